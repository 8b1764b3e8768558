"""Turns a genome's calls into the tables that users get."""

import numpy as np

from fragchain.differences import settings
from fragchain.differences.account import Account
from fragchain.differences.spans import count_covered
from fragchain.differences.variants.calling import Calls
from fragchain.differences.variants.records import gather, spell
from fragchain.native.arrays import NONE
from fragchain.tables.events import EVENTS
from fragchain.tables.frames import Texts
from fragchain.tables.genomes import Genomes
from fragchain.tables.sequences import Sequences
from fragchain.tables.variants import CallableStretches, VariantTable


def list_variants(calls: Calls, genome: str, targets: Sequences) -> VariantTable:
    """Return the records of a genome with this name."""
    records = calls.records
    target = targets.locate(records.start)
    refs = gather(targets.codes, records.start, records.end)
    large = np.flatnonzero(records.flag_structural())
    return VariantTable(
        target=target,
        tstart=records.start - targets.start[target],
        ref=Texts(spell(refs.data), refs.offsets),
        alt=gather(records.letters, records.alt_start, records.alt_end),
        genotypes=np.where(calls.is_conflict, NONE, 1).astype(np.int8)[:, None],
        structures=dict(zip(large.tolist(), records.structure[large], strict=True)),
        genomes=[genome],
        target_names=targets.names,
        target_lengths=targets.lengths,
    )


def list_callable(calls: Calls, genome: str, targets: Sequences) -> CallableStretches:
    """Return the stretches of the target at which a genome with this name has a call."""
    start, end = calls.callable.T
    target = targets.locate(start)
    origin = targets.start[target]
    number = np.zeros(len(target), np.int64)
    return CallableStretches(target, start - origin, end - origin, number, targets.names, [genome])


def sum_up_genome(account: Account, calls: Calls, genome: str, length: int) -> Genomes:
    """Return the one row that tells how a genome of this name and length differs."""
    records = calls.records
    lost, gained = records.end - records.start, records.alt_end - records.alt_start
    is_small = np.maximum(lost, gained) - records.is_padded < settings.LEAST_SITE
    is_counted = is_small & ~calls.is_conflict & ~records.flag_structural()
    aligned, _, identity = account.totals()
    segments = (segment for backbone in account.backbones for segment in backbone.query.segments)
    return Genomes(
        genome=[genome],
        length=np.array([length]),
        aligned=np.array([aligned]),
        target_aligned=np.array([count_covered(segment.span() for segment in segments)]),
        identity=np.array([round(identity, 6) if aligned else np.nan]),
        snps=np.array([np.count_nonzero(is_counted & (lost == 1) & (gained == 1))]),
        indels=np.array([np.count_nonzero(is_counted & (lost != gained))]),
        events=np.bincount(account.events.event, minlength=len(EVENTS))[None],
    )

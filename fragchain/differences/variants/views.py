"""Turns a genome's calls into the tables that users get."""

from collections.abc import Iterable

import numpy as np

from fragchain.differences.account import Account
from fragchain.differences.spans import count_covered
from fragchain.differences.variants.calls import Calls, Region
from fragchain.differences.variants.letters import copy_stretches, spell_target
from fragchain.native.arrays import NONE
from fragchain.tables.events import EVENTS
from fragchain.tables.genomes import Genomes
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.variants import CallableStretches, VariantTable


def list_variants(region: Region, genome: str, targets: PackedSequences) -> VariantTable:
    """Return the records that a genome with this name has in a region."""
    records = region.records
    target = targets.locate(records.start)
    return VariantTable(
        target=target,
        tstart=records.start - targets.start[target],
        ref=spell_target(targets.codes, records.start, records.end),
        alt=copy_stretches(records.letters, records.alt_start, records.alt_end),
        genotypes=np.where(region.is_conflict, NONE, 1).astype(np.int16)[:, None],
        structures=records.structures,
        genomes=[genome],
        target_names=targets.names,
        target_lengths=targets.lengths,
    )


def list_callable(
    calls: Iterable[Region], genome: str, targets: PackedSequences
) -> CallableStretches:
    """Return the stretches of the target at which a genome with this name has a call."""
    start, end = np.concatenate([region.callable for region in calls]).T
    target = targets.locate(start)
    origin = targets.start[target]
    number = np.zeros(len(target), np.int64)
    return CallableStretches(target, start - origin, end - origin, number, targets.names, [genome])


def sum_up_genome(account: Account, calls: Calls, genome: str, length: int) -> Genomes:
    """Return the one row that tells how a genome of this name and length differs."""
    snps, indels = np.sum([_count_small_variants(region) for region in calls], axis=0)
    aligned, _, identity = account.totals()
    segments = (segment for backbone in account.backbones for segment in backbone.query.segments)
    return Genomes(
        genome=[genome],
        length=np.array([length]),
        aligned=np.array([aligned]),
        target_aligned=np.array([count_covered(segment.span() for segment in segments)]),
        identity=np.array([round(identity, 6) if aligned else np.nan]),
        snps=np.array([snps]),
        indels=np.array([indels]),
        events=np.bincount(account.events.event, minlength=len(EVENTS))[None],
    )


def _count_small_variants(region: Region) -> tuple[int, int]:
    """Return the counts of a region's called SNPs, and of its called indels under 50 bases."""
    records = region.records
    is_counted = ~records.flag_large() & ~region.is_conflict
    is_indel = records.end - records.start != records.alt_end - records.alt_start
    return int((is_counted & records.flag_snps()).sum()), int((is_counted & is_indel).sum())

"""Turns what `fragchain align` has found into the bytes of an output."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from fragchain.cli.common.job import Job
from fragchain.cli.common.output_files import Pieces
from fragchain.model.output import Output
from fragchain.native.pace import NOTE

if TYPE_CHECKING:
    from fragchain import GenomeAlignment
    from fragchain.differences.cohort.core import Core
    from fragchain.tables.genome_alignment import AlignedBatch
    from fragchain.tables.variants import VariantTable
    from fragchain.writers.render import Sheet

#: These formats are written from the bases of the genomes, by the modules of `writers.bases`.
BASE_LEVEL_FORMATS = ("paf", "sam", "maf")

_log = logging.getLogger(__name__)


def format_batch(job: Job, batch: AlignedBatch, output: Output, is_first: bool) -> Pieces:
    """Return the PAF, SAM or MAF of one batch. The first batch of a file has the header."""
    blocks, given = batch.members, job.given
    if given["along"] == "query":
        lengths = blocks.qend - blocks.qstart
    else:
        lengths = blocks.tend - blocks.tstart
    rows = (lengths >= output.min_block).nonzero()[0]
    writer = import_module(f"fragchain.writers.bases.{output.to}")
    return writer.write(batch, rows, output.header and is_first, given["cs"], given["threads"])


def make_sheet(job: Job, alignment: GenomeAlignment, output: Output, paths: Sequence[str]) -> Sheet:
    """Return one genome's rows for an output that is written neither by batch nor in parts.

    `paths` name the files of the target and the query, for the header of a delta file. They are
    empty if there is no one file to name.
    """
    from fragchain.writers import sheet_of_table

    if output.emit == "callable":
        return sheet_of_table(alignment.callable().table(), output)
    if output.emit == "genomes":
        return sheet_of_table(alignment.genomes(output.min_event).table(), output)
    return job.make_sheet(alignment, output, paths)


def format_variants(job: Job, parts: Iterable[VariantTable], output: Output) -> Pieces:
    """Yield the header, and then the records of all the parts."""
    from fragchain.writers import sheet_of_variants
    from fragchain.writers.render import render

    for number, variants in enumerate(parts):
        yield from render(sheet_of_variants(variants, output, number == 0), job.given["threads"])


def format_core(job: Job, core: Core) -> Pieces:
    """Yield the core as FASTA, and report the counts of its sites in a note and in --stats."""
    job.stats.more["core"] = {"variable": core.variable_sites, "constant": core.constant_sites}
    if not job.given["all_sites"]:
        counts = ",".join(map(str, core.constant_sites.values()))
        message = "the core has %s variable sites; for its constant ones, give IQ-TREE -fconst %s"
        _log.log(NOTE, message, f"{core.variable_sites:,}", counts)
        if not core.variable_sites:
            _log.warning("the core is empty: no SNP lies where enough genomes have a base")
    for row, name in enumerate(core.names):
        yield f">{name}\n".encode(errors="surrogateescape")
        yield from core.spell_row(row)
        yield b"\n"

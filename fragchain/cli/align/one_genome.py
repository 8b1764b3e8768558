"""Aligns one genome, and writes its outputs. PAF, SAM and MAF are written as each batch is done."""

from __future__ import annotations

import sys
from contextlib import nullcontext
from functools import partial
from typing import IO

from fragchain.api.alignment_result import GenomeAlignment
from fragchain.api.alignment_run import AlignmentRun
from fragchain.cli.align import formatting
from fragchain.cli.align.formatting import BASE_LEVEL_FORMATS
from fragchain.cli.common.job import Job
from fragchain.cli.common.output_files import Pieces
from fragchain.cli.common.parameters import mark_as_file
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.model.output import Output
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.stored_sequences import open_store
from fragchain.writers.render import render


def run(job: Job, terminal: Terminal) -> None:
    """Align the second of the job's files to the first, and write all that was asked for."""
    with open_store() if _needs_bases(job, terminal) else nullcontext() as store:
        compute = partial(_align, job, terminal, store)
        alignment = job.run(terminal, compute, partial(_format_alignment, job))
        if terminal.is_interactive:
            blocks = format_count(len(alignment.anchors), "block")
            sequences = format_count(len(alignment), "sequence")
            terminal.summarise(f"{blocks} on {sequences}", *job.describe_findings(alignment))


def _needs_bases(job: Job, terminal: Terminal) -> bool:
    """Tell whether the run may ask for events or variants, which need the queries' bases again."""
    is_streamed = all(output.to in BASE_LEVEL_FORMATS for output in job.outputs)
    return not is_streamed or job.plot is not None or terminal.is_interactive


def _align(job: Job, terminal: Terminal, store: IO[bytes] | None) -> GenomeAlignment:
    """Align the genomes, write each batch, and return the whole alignment."""
    streamed = [output for output in job.outputs if output.to in BASE_LEVEL_FORMATS]
    is_first = True

    def write_batch(batch: AlignedBatch) -> bool:
        """Write a batch, and tell whether anybody wants the next one."""
        nonlocal is_first
        has_reader = True
        for output in streamed:
            if output.path == "-" and sys.stdout and sys.stdout.isatty():
                terminal.show_writing("-")
            has_reader = job.writers[output](formatting.format_batch(job, batch, output, is_first))
        is_first = False
        return has_reader or job.has_side_outputs()

    with job.stats.time_stage("align"):
        target, query = map(mark_as_file, job.files)
        keywords = {name: job.given[name] for name in ("anchors", "along", "shard", "threads")}
        aligning = AlignmentRun(target, query, store, **keywords, progress=terminal.show_bases)
        aligning.align(write_batch)
        return aligning.finish()


def _format_alignment(job: Job, alignment: GenomeAlignment, output: Output) -> Pieces:
    """Return what is left to write of one output once all queries are aligned."""
    given = job.given
    if output.to in BASE_LEVEL_FORMATS:
        return ()
    if output.emit == "variants":
        return formatting.format_variants(job, alignment.variants_in_parts(), output)
    if output.emit == "core":
        return formatting.format_core(job, alignment.core(given["core_share"], given["all_sites"]))
    return render(formatting.make_sheet(job, alignment, output, job.files), given["threads"])

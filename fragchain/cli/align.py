"""Defines `fragchain align`, which aligns two genomes base by base."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from typing import IO, TYPE_CHECKING, Any

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.job import Job
from fragchain.cli.common.output_files import Pieces
from fragchain.cli.common.parameters import INPUT, OUTPUT
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.model.output import Output

if TYPE_CHECKING:
    from fragchain.tables.genome_alignment import AlignedBatch

#: The bases of a query, and its variants, go to a temporary file if they take more bytes than this.
_MOST_STORED_IN_MEMORY = 1 << 26
#: These formats are written from the bases of the genomes, by the modules of `writers.bases`.
_BASE_LEVEL_FORMATS = ("paf", "sam", "maf")
_FORMATS = (*_BASE_LEVEL_FORMATS, "tsv", "delta", "chain", "bed", "vcf")
_EXAMPLES = """\b
Examples:
  fragchain align ref.fa assembly.fa -o out.paf --plot out.png
  fragchain align ref.fa assembly.fa --emit events
  fragchain align ref.fa assembly.fa --emit variants -o calls.vcf.gz --write callable=seen.bed
  fragchain align ref.fa contigs.fa.gz --emit summary
  fragchain align old.fa new.fa --along target -o old-to-new.chain
"""


@click.command(cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("target", type=parameters.PATH)
@click.argument("query", type=parameters.PATH)
@INPUT.file("--anchors", help="Start from these anchors, in any format that chain reads.")
@INPUT.choice("--along", values=options.ALONG, help="Whose bases are each aligned at most once.")
@OUTPUT.option(
    "--emit",
    type=click.Choice(options.ALIGN_EMITS, case_sensitive=False),
    help="A table of the blocks, events, queries, chains or genomes; a VCF of the variants; or a "
    "BED of the stretches that have a call. Each block is one anchor.",
)
@OUTPUT.option(
    "--write",
    metavar="WHAT=FILE",
    multiple=True,
    help="Also write this value of --emit, in the format of the file's suffix. May be repeated.",
)
@OUTPUT.option(
    "--to",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="The output's format.  [default: by the suffix of -o, else by --emit, else paf]",
)
@OUTPUT.option("--cs", is_flag=True, help="Add minimap2's cs tag to PAF or SAM.")
@parameters.add_job_options
def align(target: str, query: str, quiet: bool, **given: Any) -> None:
    """Align the genome QUERY to TARGET, base by base, through its rearrangements.

    Reads FASTA or GenBank, plain or compressed; one may be -, for standard input. It needs no
    options, from strains of one species to human and mouse.
    """
    # The first format in the list is the default. That is TSV if --emit is given, and else PAF.
    formats = ["tsv", *(name for name in _FORMATS if name != "tsv")] if given["emit"] else _FORMATS
    given["emit"] = given["emit"] or "blocks"
    job = Job((target, query), [given["anchors"]], given, formats)
    if given["cs"] and not any(output.to in ("paf", "sam") for output in job.outputs):
        raise UsageError("--cs applies to --to paf and sam")

    with Terminal(quiet) as terminal, ExitStack() as stack:
        store = stack.enter_context(_open_store()) if _needs_bases(job, terminal) else None
        compute = partial(_align, job, terminal, store)
        alignment = job.run(terminal, compute, partial(_format_alignment, job))
        if terminal.is_interactive:
            blocks = format_count(len(alignment.anchors), "block")
            sequences = format_count(len(alignment), "sequence")
            terminal.summarise(f"{blocks} on {sequences}", *job.describe_findings(alignment))


def _needs_bases(job: Job, terminal: Terminal) -> bool:
    """Tell whether the run may ask for events or variants, which need the queries' bases again."""
    is_streamed = all(output.to in _BASE_LEVEL_FORMATS for output in job.outputs)
    return not is_streamed or job.plot is not None or terminal.is_interactive


def _open_store() -> IO[bytes]:
    """Return a stream that moves from memory to a temporary file when it grows large."""
    from tempfile import SpooledTemporaryFile

    return SpooledTemporaryFile(_MOST_STORED_IN_MEMORY)


def _align(job: Job, terminal: Terminal, store: IO[bytes] | None) -> fragchain.GenomeAlignment:
    """Align the genomes and return the result. Write PAF, SAM and MAF as each batch is done."""
    from fragchain.api.alignment_run import AlignmentRun

    given = job.given
    streamed = [output for output in job.outputs if output.to in _BASE_LEVEL_FORMATS]
    has_more_to_write = len(job.outputs) > 1 or given["plot"] or given["stats"]
    is_first = True

    def write_batch(batch: AlignedBatch) -> bool:
        """Write a batch, and tell whether anybody wants the next one."""
        nonlocal is_first
        has_reader = True
        for output in streamed:
            if output.path == "-" and sys.stdout and sys.stdout.isatty():
                terminal.show_writing("-")
            has_reader = job.writers[output](_format_batch(batch, output, is_first, given))
        is_first = False
        return has_reader or bool(has_more_to_write)

    with job.stats.time_stage("align"):
        target, query = map(parameters.mark_as_file, job.files)
        keywords = {name: given[name] for name in ("anchors", "along", "shard", "threads")}
        run = AlignmentRun(target, query, **keywords, progress=terminal.show_bases, store=store)
        run.align(write_batch)
        return run.finish()


def _format_batch(
    batch: AlignedBatch, output: Output, is_first: bool, given: dict[str, Any]
) -> Pieces:
    """Return the PAF, SAM or MAF of one batch. The first one has the header."""
    blocks = batch.members
    if given["along"] == "query":
        lengths = blocks.qend - blocks.qstart
    else:
        lengths = blocks.tend - blocks.tstart
    rows = (lengths >= output.min_block).nonzero()[0]
    writer = import_module(f"fragchain.writers.bases.{output.to}")
    return writer.write(batch, rows, output.header and is_first, given["cs"], given["threads"])


def _format_alignment(job: Job, alignment: fragchain.GenomeAlignment, output: Output) -> Pieces:
    """Yield what is left to write of one output once all queries are aligned."""
    from fragchain import writers
    from fragchain.writers.render import render

    threads = job.given["threads"]
    if output.emit == "variants":
        for number, variants in enumerate(alignment.variants_in_parts()):
            sheet = writers.sheet_of_variants(variants, output)
            yield from render(sheet._replace(header=b"") if number else sheet, threads)
    elif output.emit == "callable":
        yield from render(writers.sheet_of_table(alignment.callable().table(), output))
    elif output.emit == "genomes":
        yield from render(
            writers.sheet_of_table(alignment.genomes(output.min_event).table(), output)
        )
    elif output.to not in _BASE_LEVEL_FORMATS:
        yield from job.format_chains(alignment, output, genome_paths=job.files)

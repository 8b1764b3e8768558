"""Defines `fragchain align`, which aligns two genomes base by base."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from importlib import import_module
from typing import Any

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.job import Job
from fragchain.cli.common.parameters import INPUT, OUTPUT
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.model.output import Output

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
    # The first format is the default, and --emit asks for a table.
    formats = ["tsv", *(name for name in _FORMATS if name != "tsv")] if given["emit"] else _FORMATS
    given["emit"] = given["emit"] or "blocks"
    job = Job((target, query), [given["anchors"]], given, formats)
    if given["cs"] and not any(output.to in ("paf", "sam") for output in job.outputs):
        raise UsageError("--cs applies to --to paf and sam")

    def compute() -> fragchain.GenomeAlignment:
        """Read the two genomes, and return their alignment."""
        with job.stats.time_stage("align"):
            return fragchain.align(
                parameters.mark_as_file(target),
                parameters.mark_as_file(query),
                anchors=given["anchors"],
                along=given["along"],
                shard=given["shard"],
                threads=given["threads"],
                progress=terminal.show_progress,
            )

    with Terminal(quiet) as terminal:
        alignment = job.run(terminal, compute, partial(_format_alignment, job))
        if terminal.is_interactive:
            blocks = format_count(len(alignment.anchors), "block")
            sequences = format_count(len(alignment), "sequence")
            terminal.summarise(f"{blocks} on {sequences}", *job.describe_findings(alignment))


def _format_alignment(
    job: Job, alignment: fragchain.GenomeAlignment, output: Output
) -> Iterable[bytes | memoryview]:
    """Return one output of the alignment, as pieces of bytes."""
    given, blocks = job.given, alignment.members
    if output.emit in options.CALLED:
        return _format_calls(alignment, output, given["threads"])
    if output.to not in _BASE_LEVEL_FORMATS:
        return job.format_chains(alignment, output, genome_paths=job.files)
    if given["along"] == "query":
        lengths = blocks.qend - blocks.qstart
    else:
        lengths = blocks.tend - blocks.tstart
    rows = (lengths >= output.min_block).nonzero()[0]
    writer = import_module(f"fragchain.writers.bases.{output.to}")
    return writer.write(alignment, rows, output.header, given["cs"], given["threads"])


def _format_calls(
    alignment: fragchain.GenomeAlignment, output: Output, threads: int
) -> Iterable[memoryview]:
    """Return the variants, the callable stretches or the table of genomes, as pieces of bytes."""
    from fragchain import writers
    from fragchain.writers.render import render

    if output.emit == "variants":
        sheet = writers.sheet_of_variants(alignment.variants(), output)
    elif output.emit == "callable":
        sheet = writers.sheet_of_table(alignment.callable().table(), output)
    else:
        sheet = writers.sheet_of_table(alignment.genomes(output.min_event).table(), output)
    return render(sheet, threads)

"""`fragchain align`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.job import Job
from fragchain.cli.common.parameters import INPUT, OUTPUT
from fragchain.cli.common.terminal import Terminal, count
from fragchain.errors import UsageError
from fragchain.model import options

if TYPE_CHECKING:
    from fragchain import GenomeAlignment

_OF_BASES = ("paf", "sam", "maf")
_FORMATS = (*_OF_BASES, "tsv", "delta", "chain", "bed", "vcf")
_EXAMPLES = """\b
Examples:
  fragchain align ref.fa assembly.fa -o out.paf --plot out.png
  fragchain align ref.fa assembly.fa --emit events
  fragchain align ref.fa contigs.fa.gz --emit summary
  fragchain align old.fa new.fa --along target -o old-to-new.chain
"""


@click.command(cls=parameters.Command, epilog=_EXAMPLES)
@click.argument("target", type=click.Path(readable=False))
@click.argument("query", type=click.Path(readable=False))
@INPUT.file("--anchors", help="Start from these anchors, in any format that chain reads.")
@INPUT.one_of("--along", values=options.ALONG, help="Whose bases are each aligned at most once.")
@OUTPUT(
    "--emit",
    type=click.Choice(["blocks", "events", "summary", "chains", "anchors"], case_sensitive=False),
    help="A table of the blocks, events, queries or chains. Each block is one anchor.",
)
@OUTPUT(
    "--to",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="The output's format.  [default: by the suffix of -o, else tsv with --emit, else paf]",
)
@OUTPUT("--cs", is_flag=True, help="Add minimap2's cs tag to PAF or SAM.")
@parameters.results
def align(target: str, query: str, quiet: bool, **given: Any) -> None:
    """Align the genome QUERY to TARGET, base by base, through its rearrangements.

    Reads FASTA or GenBank, plain or compressed; one may be -, for standard input. It needs no
    options, from strains of one species to human and mouse.
    """
    formats = sorted(_FORMATS, key=lambda name: name != "tsv") if given["emit"] else _FORMATS
    given["emit"] = given["emit"] or "blocks"
    job = Job((target, query), [given["anchors"]], given, formats)
    if given["cs"] and job.output.to not in ("paf", "sam"):
        raise UsageError("--cs applies to --to paf and sam")

    def compute() -> GenomeAlignment:
        with job.stats.stage("align"):
            keywords = {name: given[name] for name in ("anchors", "along", "shard", "threads")}
            # A bare name such as "cat" would pass for bases.
            files = (name if name == "-" else Path(name) for name in (target, query))
            return fragchain.align(*files, progress=terminal.progress, **keywords)

    def write(alignment: GenomeAlignment) -> Iterable[bytes | memoryview]:
        output, members = job.output, alignment.members
        if output.to not in _OF_BASES:
            return job.render(alignment, tuple(map(os.path.abspath, (target, query))))
        spans = (
            members.qend - members.qstart
            if given["along"] == "query"
            else members.tend - members.tstart
        )
        rows = (spans >= output.min_block).nonzero()[0]
        writer = import_module(f"fragchain.writers.bases.{output.to}")
        return writer.write(alignment, rows, output.header, given["cs"], given["threads"])

    with Terminal(quiet) as terminal:
        alignment = job.run(terminal, compute, write)
        if terminal.is_chatty:
            outcome = (
                f"{count(len(alignment.anchors), 'block')} on {count(len(alignment), 'sequence')}"
            )
            terminal.summarise(outcome, *job.findings(alignment))

"""`fragchain anchors`."""

from pathlib import Path

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.output import open_output, refuse_if_input
from fragchain.cli.common.parameters import Section
from fragchain.cli.common.terminal import Terminal, count
from fragchain.model.options import thread_count
from fragchain.model.output import Output

_MATCHES = Section("Which matches")
_EXAMPLES = """\b
Examples:
  fragchain anchors -l 20 ref.fa assembly.fa | fragchain chain --gap distant
  fragchain anchors -l 20 --max-copies 1 ref.fa strain.fa -o strain.tsv.gz
"""


@click.command(cls=parameters.Command, epilog=_EXAMPLES)
@click.argument("target", type=click.Path(readable=False))
@click.argument("query", type=click.Path(readable=False))
@_MATCHES(
    "-l",
    "--min-length",
    type=click.IntRange(min=1),
    metavar="N",
    help="Every match of at least N bases.  [default: those that a sample of seeds finds]",
)
@_MATCHES(
    "--max-copies",
    type=click.IntRange(min=1),
    metavar="N",
    help="Leave out matches whose seed occurs more often in TARGET.  [default: no limit with -l]",
)
@parameters.output_file("-o", "--output")
@parameters.no_header
@parameters.threads
@parameters.quiet("-q", "--quiet")
def anchors(
    target: str,
    query: str,
    output: str,
    no_header: bool,
    threads: int | None,
    quiet: bool,
    **limits: int | None,
) -> None:
    """Find the maximal exact matches of QUERY and TARGET, on both strands, for fragchain chain.

    Reads FASTA or GenBank, plain or compressed, and writes a TSV, or PAF if -o ends in .paf.
    """
    threads, wanted = (
        thread_count(threads),
        Output(output, "anchors", None, ("tsv", "paf", "bed"), no_header),
    )
    refuse_if_input(output, (target, query))
    with Terminal(quiet) as terminal:
        with open_output(output) as stream:
            from fragchain.writers import sheet_of_anchors
            from fragchain.writers.render import render

            terminal.progress("matching")
            files = (name if name == "-" else Path(name) for name in (target, query))
            found = fragchain.find_anchors(*files, threads=threads, **limits)
            terminal.writing(output)
            stream.writelines(render(sheet_of_anchors(found, wanted), threads))
        terminal.summarise(count(len(found), "anchor"))

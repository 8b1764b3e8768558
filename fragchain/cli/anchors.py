"""Defines `fragchain anchors`, which lists the exact matches between two genomes."""

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.output_files import open_writer, refuse_if_input
from fragchain.cli.common.parameters import Section
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.model.options import resolve_threads
from fragchain.model.output import Output

_MATCHES = Section("Which matches")
_EXAMPLES = """\b
Examples:
  fragchain anchors -l 20 ref.fa assembly.fa | fragchain chain --gap distant
  fragchain anchors -l 20 --max-copies 1 ref.fa strain.fa -o strain.tsv.gz
"""


@click.command(cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("target", type=parameters.PATH)
@click.argument("query", type=parameters.PATH)
@_MATCHES.option(
    "-l",
    "--min-length",
    type=click.IntRange(min=1),
    metavar="N",
    help="Every match of at least N bases.  [default: those that a sample of seeds finds]",
)
@_MATCHES.option(
    "--max-copies",
    type=click.IntRange(min=1),
    metavar="N",
    help="Leave out matches whose seed occurs more often in TARGET.  [default: no limit with -l]",
)
@parameters.make_output_option("-o", "--output")
@parameters.no_header
@parameters.threads
@parameters.quiet
def anchors(
    target: str,
    query: str,
    min_length: int | None,
    max_copies: int | None,
    output: str,
    no_header: bool,
    threads: int | None,
    quiet: bool,
) -> None:
    """Find the maximal exact matches of QUERY and TARGET, on both strands, for fragchain chain.

    Reads FASTA or GenBank, plain or compressed, and writes a TSV, or PAF if -o ends in .paf.
    """
    threads = resolve_threads(threads)
    wanted = Output(output, "anchors", to=None, formats=("tsv", "paf", "bed"), no_header=no_header)
    refuse_if_input(output, (target, query))
    with Terminal(quiet) as terminal:
        with open_writer(wanted, threads) as write:
            from fragchain.writers import sheet_of_anchors
            from fragchain.writers.render import render

            terminal.show_progress("matching")
            found = fragchain.find_anchors(
                parameters.mark_as_file(target),
                parameters.mark_as_file(query),
                min_length=min_length,
                max_copies=max_copies,
                threads=threads,
            )
            terminal.show_writing(output)
            write(render(sheet_of_anchors(found, wanted), threads))
        terminal.summarise(format_count(len(found), "anchor"))

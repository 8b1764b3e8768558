"""Defines `fragchain anchors`, which lists the exact matches between genomes."""

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.output_files import open_writer, refuse_if_input
from fragchain.cli.common.parameters import Section
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.model.options import refuse_stdin_twice, resolve_threads
from fragchain.model.output import Output

_MATCHES = Section("Which matches")
_EXAMPLES = """\b
Examples:
  fragchain anchors -l 20 ref.fa assembly.fa | fragchain chain --gap distant
  fragchain anchors -l 20 --max-copies 1 ref.fa strain.fa -o strain.tsv.gz
  fragchain anchors ref.fa strains/*.fa | fragchain chain --algo multi-k
"""


@click.command(cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("target", type=parameters.PATH)
@click.argument("query", type=parameters.PATH, nargs=-1, metavar="QUERY...")
@parameters.queries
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
    query: tuple[str, ...],
    queries: str | None,
    min_length: int | None,
    max_copies: int | None,
    output: str,
    no_header: bool,
    threads: int | None,
    quiet: bool,
) -> None:
    """Find the maximal exact matches of QUERY and TARGET, on both strands, for fragchain chain.

    Reads FASTA or GenBank, plain or compressed, and writes a TSV, or PAF if -o ends in .paf. With
    several genomes it writes what all of them match, as a TSV for chain --algo multi-k.
    """
    threads = resolve_threads(threads)
    has_many = parameters.has_many_genomes(query, queries)
    formats = ("tsv",) if has_many else ("tsv", "paf", "bed")
    wanted = Output(output, "anchors", to=None, formats=formats, no_header=no_header)
    refuse_stdin_twice([target, queries])
    genomes = parameters.list_genomes(query, queries) if has_many else {}
    refuse_if_input(output, (target, queries, *query, *map(str, genomes.values())))
    source = parameters.mark_as_file(target)
    limits = {"min_length": min_length, "max_copies": max_copies, "threads": threads}
    with Terminal(quiet) as terminal:
        with open_writer(wanted, threads) as write:
            from fragchain.writers import sheet_of_anchors, sheet_of_k_way_anchors
            from fragchain.writers.render import render

            terminal.show_progress("matching")
            if has_many:
                shared = fragchain.find_multi_anchors(source, genomes, **limits)
                count, sheet = len(shared), sheet_of_k_way_anchors(shared, wanted)
            else:
                found = fragchain.find_anchors(source, parameters.mark_as_file(query[0]), **limits)
                count, sheet = len(found), sheet_of_anchors(found, wanted)
            terminal.show_writing(output)
            write(render(sheet, threads))
        terminal.summarise(format_count(count, "anchor"))

"""Defines `fragchain tree`, which chains seeds between ordered trees such as RNA structures."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.output_files import open_output, refuse_if_input
from fragchain.cli.common.parameters import OUTPUT, Section
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.model import options

_SEEDS = Section("Seeds")
_EXAMPLES = """\b
Examples:
  fragchain tree a.dbn b.dbn
  RNAfold --noPS < query.fa | fragchain tree --emit chains --top 10 - families.sto
  fragchain tree --seeds seeds.tsv query.nwk target.nwk
"""

_log = logging.getLogger(__name__)


@click.command(cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@click.argument("query", type=parameters.PATH)
@click.argument("target", type=parameters.PATH)
@_SEEDS.file("--seeds", help="A TSV with the columns seed, score and pairs, such as 2:10,3:11.")
@_SEEDS.option(
    "--min-size",
    type=click.IntRange(min=1),
    metavar="N",
    help="Without --seeds, use the exact patterns of N nodes or more.  "
    f"[default: {options.DEFAULT_MIN_SIZE}]",
)
@parameters.decimal_mark
@OUTPUT.choice(
    "--emit", values=options.TREE_EMITS, help="A row for each chained seed, or for each chain."
)
@OUTPUT.option(
    "--top", metavar="N|all", default="all", show_default=True, help="Targets for each query."
)
@parameters.make_output_option("-o", "--output")
@parameters.no_header
@parameters.threads
@parameters.quiet
def tree(
    query: str,
    target: str,
    seeds: str | None,
    min_size: int | None,
    decimal_mark: str,
    emit: str,
    top: str,
    output: str,
    no_header: bool,
    threads: int | None,
    quiet: bool,
) -> None:
    """Chain seeds between each tree of QUERY and each of TARGET, best target first.

    Reads RNA structures as dot-bracket or as Stockholm with SS_cons, and other ordered trees as
    Newick or NEXUS. One file may be -, for standard input. Nodes count from 0, in postorder.
    """
    targets_per_query = options.parse_top(top)
    threads = options.resolve_threads(threads)
    options.refuse_stdin_twice([query, target, seeds])
    refuse_if_input(output, [query, target, seeds])
    with Terminal(quiet) as terminal:
        with open_output(output) as stream:
            from fragchain.writers.trees import write_tree_chains

            terminal.show_progress("reading")
            queries = fragchain.read_trees(query)
            targets = queries if target == query else fragchain.read_trees(target)
            chains = fragchain.chain_trees(
                queries,
                targets,
                seeds=seeds,
                min_size=min_size,
                threads=threads,
                decimal_mark=decimal_mark,
            )
            terminal.show_writing(output)
            # Chains are computed as they are written, and a bar would garble them on a terminal.
            bar = None if output == "-" else terminal
            best = _keep_best_targets(chains, targets_per_query, len(queries), bar)
            stream.writelines(write_tree_chains(best, emit, not no_header))
        terminal.summarise(f"chained {format_count(len(queries) * len(targets), 'pair')} of trees")


def _keep_best_targets(
    chains: Iterable[fragchain.TreeChain],
    targets_per_query: int | None,
    query_count: int,
    terminal: Terminal | None,
) -> Iterator[fragchain.TreeChain]:
    """Yield the first `targets_per_query` chains of each query, or all of them if that is None.

    `chains` come query by query, with the best target first. Show progress on `terminal` if there
    is one, and warn at the end if there were chains but none of them held a seed.
    """
    chain_sizes = set()
    for query, ranked in groupby(chains, lambda chain: chain.query_index):
        for chain in islice(ranked, targets_per_query):
            chain_sizes.add(len(chain))
            yield chain
        if terminal:
            terminal.show_progress("chaining", query + 1, query_count)
    if chain_sizes == {0}:
        _log.warning("every chain is empty, as no seed scores above 0 or reaches --min-size")

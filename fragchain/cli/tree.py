"""`fragchain tree`."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import TYPE_CHECKING

import click

import fragchain
from fragchain.cli.common import parameters
from fragchain.cli.common.output import open_output, refuse_if_input
from fragchain.cli.common.parameters import OUTPUT, Section
from fragchain.cli.common.terminal import Terminal, count
from fragchain.model import options

if TYPE_CHECKING:
    from fragchain import TreeChain

_SEEDS = Section("Seeds")
_EXAMPLES = """\b
Examples:
  fragchain tree a.dbn b.dbn
  RNAfold --noPS < query.fa | fragchain tree --emit chains --top 10 - families.sto
  fragchain tree --seeds seeds.tsv query.nwk target.nwk
"""

_log = logging.getLogger(__name__)


@click.command(cls=parameters.Command, epilog=_EXAMPLES)
@click.argument("query", type=click.Path(readable=False))
@click.argument("target", type=click.Path(readable=False))
@_SEEDS.file("--seeds", help="A TSV with the columns seed, score and pairs, such as 2:10,3:11.")
@_SEEDS(
    "--min-size",
    type=click.IntRange(min=1),
    metavar="N",
    help="Without --seeds, use the exact patterns of N nodes or more.  "
    f"[default: {options.DEFAULT_MIN_SIZE}]",
)
@parameters.decimal_mark
@OUTPUT.one_of(
    "--emit", values=options.TREE_EMITS, help="A row for each chained seed, or for each chain."
)
@OUTPUT("--top", metavar="N|all", default="all", show_default=True, help="Targets for each query.")
@parameters.output_file("-o", "--output")
@parameters.no_header
@parameters.threads
@parameters.quiet("-q", "--quiet")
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
    shown, threads = options.top_count(top), options.thread_count(threads)
    options.refuse_stdin_twice([query, target, seeds])
    refuse_if_input(output, filter(None, [query, target, seeds]))
    with Terminal(quiet) as terminal:
        with open_output(output) as stream:
            from fragchain.writers.trees import as_tsv

            terminal.progress("reading")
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
            terminal.writing(output)
            best = _best(chains, shown, len(queries), terminal if output != "-" else None)
            stream.writelines(as_tsv(best, emit, not no_header))
        terminal.summarise(f"chained {count(len(queries) * len(targets), 'pair')} of trees")


def _best(
    chains: Iterable[TreeChain], shown: int | None, queries: int, terminal: Terminal | None
) -> Iterator[TreeChain]:
    has_seeds = None
    for query, ranked in groupby(chains, lambda chain: chain.query_index):
        for chain in islice(ranked, shown):
            has_seeds = has_seeds or len(chain) > 0
            yield chain
        if terminal:
            terminal.progress("chaining", query + 1, queries)
    if has_seeds is False:
        _log.warning("every chain is empty, as no seed scores above 0 or reaches --min-size")

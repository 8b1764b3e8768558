"""Chains between trees as TSV, with a row for each seed, as here, or for each chain.

query  target  seed  score  pairs        qbases   tbases
a      b       1     4      0:3,1:4,2:5  1-5      6-10
"""

from collections.abc import Iterable, Iterator
from itertools import islice

from fragchain.tables.seeds import TreeChain, tabulate_tree_chains
from fragchain.writers.render import render
from fragchain.writers.tsv import format_table

#: Chains are printed in batches as they are found, so that they need not all be in memory.
_CHAINS_PER_BATCH = 1 << 12


def write_tree_chains(chains: Iterable[TreeChain], emit: str, header: bool) -> Iterator[memoryview]:
    """Yield the bytes of `--emit seeds` or `chains`. A header is written even with no chain."""
    chains = iter(chains)
    while (batch := list(islice(chains, _CHAINS_PER_BATCH))) or header:
        yield from render(format_table(tabulate_tree_chains(batch, emit), header))
        header = False

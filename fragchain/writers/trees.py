"""Tree chains as TSV."""

from collections.abc import Iterable, Iterator
from itertools import islice

from fragchain.tables.rows.trees import table_of
from fragchain.tables.seeds import TreeChain
from fragchain.writers.render import render
from fragchain.writers.tsv import format_table

_CHAINS_PER_BLOCK = 1 << 12


def as_tsv(chains: Iterable[TreeChain], emit: str, header: bool) -> Iterator[memoryview]:
    chains = iter(chains)
    while (block := list(islice(chains, _CHAINS_PER_BLOCK))) or header:
        yield from render(format_table(table_of(block, emit), header))
        header = False

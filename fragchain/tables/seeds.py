"""Seeds between two trees, chains of them, and the columns in which those chains are shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Ints
from fragchain.tables.checks import LIMIT
from fragchain.tables.frames import Column, Table, text_column, to_pandas
from fragchain.tables.trees import Trees


class Seed(NamedTuple):
    """Matches some nodes of a query tree with as many nodes of a target tree, for a score."""

    name: str
    score: float
    pairs: Sequence[tuple[int, int]]  #: Each is a query and a target node, in postorder from 0.


@dataclass(frozen=True)
class Seeds:
    """Holds the seeds between two trees as arrays.

    Seed i has the `pairs` from `offsets[i]` up to `offsets[i + 1]`, sorted by query node.
    """

    names: Sequence[str]
    score: Floats
    offsets: Ints
    pairs: Ints  #: Each row is a query node and a target node.
    #: Error messages name this file and each seed's line in it.
    file: str | None = None
    lines: Sequence[int] | None = None

    @classmethod
    def of(
        cls, seeds: Iterable[Seed], file: str | None = None, lines: Sequence[int] | None = None
    ) -> Seeds:
        """Return a table of the seeds, or raise `DataError` for one that is malformed."""
        rows = [Seed(*seed) for seed in seeds]
        pairs = np.array([pair for seed in rows for pair in sorted(map(tuple, seed.pairs))])
        if len(pairs) and (pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu"):
            raise DataError("a seed's pairs must each be two whole numbers")
        table = cls(
            names=[str(seed.name) for seed in rows],
            score=np.array([seed.score for seed in rows], np.float64),
            offsets=np.cumsum([0, *(len(seed.pairs) for seed in rows)]),
            pairs=pairs.astype(np.int64).reshape(-1, 2),
            file=file,
            lines=lines,
        )
        for is_bad, fault in (
            (np.diff(table.offsets) == 0, "it has no pairs"),
            (~(np.abs(table.score) < LIMIT), "its score is NaN or too large"),
        ):
            if is_bad.any():
                table.fail(int(np.argmax(is_bad)), fault)
        return table

    def __getitem__(self, index: int) -> Seed:
        """Return one seed."""
        pairs = self.pairs[self.offsets[index] : self.offsets[index + 1]]
        return Seed(self.names[index], float(self.score[index]), list(map(tuple, pairs.tolist())))

    def fail(self, seed: int, cause: str) -> NoReturn:
        """Raise a `DataError` that names the seed with this index, and its line."""
        line = self.lines[seed] if self.lines else None
        raise DataError(f"seed {self.names[seed]}: {cause}", self.file, line)

    def require(self, holds: Bools, fault: str) -> None:
        """Raise `DataError` with `fault` for the first pair for which `holds` is false."""
        if not holds.all():
            pair = int(np.argmin(holds))
            seed = int(np.searchsorted(self.offsets, pair, "right")) - 1
            query_node, target_node = self.pairs[pair]
            self.fail(seed, f"the pair {query_node}:{target_node} {fault}")


@dataclass(frozen=True, eq=False, slots=True)
class TreeChain:
    """Holds the best chain of seeds between one query tree and one target tree."""

    query: str
    target: str
    query_index: int
    target_index: int
    score: float
    #: This has an entry for each seed, in a compact form that only `_spell` need understand.
    _ids: Ints = field(repr=False)
    #: This turns `_ids` into `Seed`s. That is slow, so it is done only on request.
    _spell: Callable[[Ints], list[Seed]] = field(repr=False)
    #: These are the tables of queries and of targets that the two indexes point into.
    _trees: Sequence[Trees] = field(default=(), repr=False)

    def __len__(self) -> int:
        """Return the number of seeds."""
        return len(self._ids)

    def seeds(self) -> list[Seed]:
        """Return the chain's seeds, in postorder of their roots."""
        return self._spell(self._ids)

    def to_pandas(self) -> Any:
        """Return a data frame with this chain's rows of `--emit seeds`."""
        return to_pandas(tabulate_tree_chains([self], "seeds"))


def tabulate_tree_chains(chains: Sequence[TreeChain], emit: str) -> Table:
    """Return a row for each chain if `emit` is "chains", and otherwise a row for each seed."""
    if emit == "chains":
        return {
            "query": text_column([chain.query for chain in chains]),
            "target": text_column([chain.target for chain in chains]),
            "seeds": Column(np.array([len(chain) for chain in chains])),
            "score": Column(np.array([chain.score for chain in chains])),
        }
    rows = [(chain, seed) for chain in chains for seed in chain.seeds()]
    query_bases, target_bases = [], []
    for chain, seed in rows:
        queries, targets = chain._trees
        query_bases.append(_list_bases(queries, chain.query_index, [q for q, _ in seed.pairs]))
        target_bases.append(_list_bases(targets, chain.target_index, [t for _, t in seed.pairs]))
    return {
        "query": text_column([chain.query for chain, _ in rows]),
        "target": text_column([chain.target for chain, _ in rows]),
        "seed": text_column([seed.name for _, seed in rows]),
        "score": Column(np.array([seed.score for _, seed in rows])),
        "pairs": text_column([",".join(f"{q}:{t}" for q, t in seed.pairs) for _, seed in rows]),
        "qbases": text_column(query_bases),
        "tbases": text_column(target_bases),
    }


def _list_bases(trees: Trees, tree: int, nodes: list[int]) -> str:
    """Return the bases that some nodes of one RNA stand for, as half-open runs: "0-4,20-24".

    Return "." if the tree is no RNA, or if the nodes stand for no base.
    """
    if trees.bases is None:
        return "."
    bases_of_node = trees.bases[trees.offsets[tree] :]
    bases = set(bases_of_node[nodes].ravel().tolist()) - {NONE}
    starts = sorted(base for base in bases if base - 1 not in bases)
    ends = sorted(base + 1 for base in bases if base + 1 not in bases)
    return ",".join(f"{start}-{end}" for start, end in zip(starts, ends, strict=True)) or "."

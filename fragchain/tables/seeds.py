"""Seeds between two trees, and chains of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.tables import frames
from fragchain.tables.checks import LIMIT
from fragchain.tables.rows.trees import table_of
from fragchain.tables.trees import Trees


class Seed(NamedTuple):
    name: str
    score: float
    pairs: Sequence[tuple[int, int]]  #: a query node and a target node, in postorder from 0


@dataclass(frozen=True)
class Seeds:
    """Seed i has the `pairs` from `offsets[i]` up to `offsets[i + 1]`, sorted by query node."""

    names: Sequence[str]
    score: Floats
    offsets: Ints
    pairs: Ints
    file: str | None = None
    lines: Sequence[int] | None = None

    @classmethod
    def of(
        cls, seeds: Iterable[Seed], file: str | None = None, lines: Sequence[int] | None = None
    ) -> Seeds:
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
        pairs = self.pairs[self.offsets[index] : self.offsets[index + 1]]
        return Seed(self.names[index], float(self.score[index]), list(map(tuple, pairs.tolist())))

    def fail(self, seed: int, cause: str) -> NoReturn:
        line = self.lines[seed] if self.lines else None
        raise DataError(f"seed {self.names[seed]}: {cause}", self.file, line)

    def require(self, holds: Bools, fault: str) -> None:
        """`holds` has a value for each pair."""
        if not holds.all():
            at = int(np.argmin(holds))
            seed = int(np.searchsorted(self.offsets, at, "right")) - 1
            self.fail(seed, f"the pair {self.pairs[at, 0]}:{self.pairs[at, 1]} {fault}")


@dataclass(frozen=True, eq=False, slots=True)
class TreeChain:
    query: str
    target: str
    query_index: int
    target_index: int
    score: float
    _ids: Ints = field(repr=False)
    _spell: Callable[[Ints], list[Seed]] = field(repr=False)
    _trees: Sequence[Trees] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self._ids)

    def seeds(self) -> list[Seed]:
        """In postorder of their roots."""
        return self._spell(self._ids)

    def to_pandas(self) -> Any:
        """Its rows of `--emit seeds`."""
        return TreeChains(iter([self])).to_pandas()


class TreeChains(Iterator[TreeChain]):
    """They are found as they are asked for."""

    def __init__(self, chains: Iterator[TreeChain]) -> None:
        self._chains = chains

    def __next__(self) -> TreeChain:
        return next(self._chains)

    def to_pandas(self, emit: str = "seeds") -> Any:
        """A data frame of those that are left, with the columns of that `--emit`."""
        return frames.to_pandas(table_of(list(self), emit))

"""Rows of a table in groups that are chained apart, and those groups in batches."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, NamedTuple, Self

import numpy as np

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.native.arrays import Bools, Codes, Floats, Indexes, Ints, offsets_of
from fragchain.native.sorting import sort_packed

#: Small groups share a batch of about this many anchors, so that Python's cost per call vanishes.
_BATCH_SIZE = 1 << 15


class Labels(NamedTuple):
    """What groups compete by, as numbers that sort in output order."""

    query: Codes
    target: Codes
    strand: Codes | Bools


@dataclass(frozen=True)
class Grouping(ABC):
    """Whole groups of a table. Group g is its rows `rows[bounds[g]:bounds[g + 1]]`, not empty."""

    rows: Indexes
    bounds: Ints
    #: A batch of fewer anchors would take longer to set up than to chain.
    least_batch: ClassVar[int] = 1

    def __len__(self) -> int:
        return len(self.rows)

    @abstractmethod
    def sort(self) -> None:
        """Put each group in an order that depends on its anchors alone, predecessors first."""

    @abstractmethod
    def labels(self, rows: Indexes) -> Labels:
        """Those of the groups that these rows of the table are in."""

    def start_trace(self, score: Floats) -> Trace:
        """Return a trace in which each anchor of the batch is a chain of its own."""
        return unlinked(score)

    def batches(self, threads: int) -> list[Self]:
        """Runs of groups, the largest run first."""
        size = min(_BATCH_SIZE, max(len(self) // (2 * threads) + 1, self.least_batch))
        runs = [self.bounds[first : last + 1] for first, last in cut_runs(self.bounds, size)]
        batches = [replace(self, rows=self.rows[b[0] : b[-1]], bounds=b - b[0]) for b in runs]
        return sorted(batches, key=len, reverse=True)

    def select(self, keep: Bools) -> Self:
        """The batch of some anchors, in the same order. Groups left empty are dropped."""
        kept_before = offsets_of(keep)[self.bounds]
        return replace(self, rows=self.rows[keep], bounds=np.unique(kept_before))


def cut_runs(bounds: Ints, size: int) -> list[tuple[int, int]]:
    """The first part and the stop of runs that hold about `size`. A large part stands alone."""
    is_cut = np.diff(bounds // size, prepend=-1) > 0
    is_cut[:-1] |= np.diff(bounds) >= size
    is_cut[-1] = True
    return list(pairwise(np.flatnonzero(is_cut).tolist()))


def group_rows(key: Codes) -> tuple[Indexes, Ints]:
    """The `rows` and `bounds` that make a group of each key."""
    if (key[1:] >= key[:-1]).all():
        rows = np.arange(len(key), dtype=np.int32)
    else:
        rows = sort_packed(key.astype(np.int64), np.array([0, len(key)])).order()
        key = key[rows]
    is_border = np.ones(len(key) + 1, np.bool_)
    is_border[1:-1] = key[1:] != key[:-1]
    return rows, np.flatnonzero(is_border)

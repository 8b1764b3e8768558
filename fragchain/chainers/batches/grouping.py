"""The anchors of a table fall into groups, and groups are packed into batches.

A group is a set of anchors that may be chained together, such as those of one query, target and
strand. A batch is a run of whole groups that one thread chains in one call. Each family of
chainers has a subclass of `Grouping`, which serves both for the whole table and for a batch.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import ClassVar, NamedTuple, Self

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.native.arrays import NONE, Bools, Codes, Floats, Indexes, Ints, offsets_of
from fragchain.native.sorting import sort_packed

#: Small groups share a batch of about this many anchors, so that Python's cost per call vanishes.
BATCH_SIZE = 1 << 15
#: A small table is cut into this many batches for each thread, which evens out their work.
_BATCHES_PER_THREAD = 2
#: A batch gets a further thread only for this many anchors, which take some 20 ms to chain.
_ANCHORS_PER_THREAD = 1 << 18


class Labels(NamedTuple):
    """These numbers identify groups, and sort in the order in which their chains are written."""

    query: Codes
    target: Codes
    strand: Codes | Bools


@dataclass(frozen=True)
class Grouping(ABC):
    """This lists some rows of a table of anchors, group by group.

    A chainer knows an anchor by its index in `rows`, and calls it a box.
    """

    rows: Indexes
    #: Group g has the rows `rows[bounds[g]:bounds[g + 1]]`. No group is empty.
    bounds: Ints
    #: `start_trace` hands each new trace to this function, so that progress can be watched.
    on_new_trace: Callable[[Trace], None] | None = field(default=None, kw_only=True)
    #: A chainer may use this many threads on the batch.
    threads: int = field(default=1, kw_only=True)
    #: A batch of fewer anchors than this would take longer to set up than to chain.
    least_batch: ClassVar[int] = 1

    def __len__(self) -> int:
        """Return the number of anchors."""
        return len(self.rows)

    @abstractmethod
    def sort(self) -> None:
        """Sort each group in place, so that every anchor comes after all that may precede it.

        The order must depend only on the anchors, and not on the order of the table's rows.
        """

    @abstractmethod
    def labels(self, rows: Indexes) -> Labels:
        """Return the labels of the group that each of these rows of the table is in."""

    def start_trace(self, score: Floats) -> Trace:
        """Return a trace in which each anchor of the batch is a chain of its own.

        The trace takes over the array `score`, and a chainer will overwrite it.
        """
        trace = Trace(score, np.full(len(score), NONE, np.int32))
        if self.on_new_trace:
            self.on_new_trace(trace)
        return trace

    def batches(self, threads: int) -> list[Self]:
        """Cut the groups into batches, and return them with the largest first.

        The `rows` of a batch are a view of ours, so sorting a batch sorts them here too. A batch
        that holds a large share of all anchors gets that share of the threads.
        """
        even_share = len(self) // (_BATCHES_PER_THREAD * threads) + 1
        size = min(BATCH_SIZE, max(even_share, self.least_batch))
        batches = [self.slice_groups(first, stop) for first, stop in cut_runs(self.bounds, size)]
        batches = [batch._share_threads(threads * len(batch) / len(self)) for batch in batches]
        return sorted(batches, key=len, reverse=True)

    def _share_threads(self, share: float) -> Self:
        """Return the batch with about `share` threads, if it is one group with enough work."""
        threads = min(round(share), len(self) // _ANCHORS_PER_THREAD)
        return replace(self, threads=threads) if threads > 1 and len(self.bounds) == 2 else self

    def slice_groups(self, first: int, stop: int) -> Self:
        """Return a batch of the groups from `first` up to `stop`."""
        bounds = self.bounds[first : stop + 1]
        return replace(self, rows=self.rows[bounds[0] : bounds[-1]], bounds=bounds - bounds[0])

    def is_one_large_group(self) -> bool:
        """Return True if the batch is a single group of at least `BATCH_SIZE` anchors.

        Such a group is always a batch of its own, so the answer does not depend on other groups.
        """
        return len(self.bounds) == 2 and len(self) >= BATCH_SIZE

    def with_rows(self, rows: Indexes) -> Self:
        """Return a batch of one group that has these rows of the table."""
        return replace(self, rows=rows, bounds=np.array([0, len(rows)]))

    def select(self, keep: Bools) -> Self:
        """Return a batch of the anchors marked in `keep`, in order. Emptied groups are dropped."""
        kept_before_bound = offsets_of(keep)[self.bounds]
        return replace(self, rows=self.rows[keep], bounds=np.unique(kept_before_bound))


def cut_runs(bounds: Ints, size: int) -> list[tuple[int, int]]:
    """Cut a row of parts into runs of about `size` items, and return each run's range of parts.

    Part p has the items from `bounds[p]` up to `bounds[p + 1]`. A part of `size` items or more is
    a run of its own. The bounds [0, 2, 4, 20, 21] and the size 10 give (0, 2), (2, 3) and (3, 4).
    """
    # Cut at the first bound that reaches each multiple of the size.
    is_cut = np.diff(bounds // size, prepend=-1) > 0
    # Cut before each large part, and at the very end.
    is_cut[:-1] |= np.diff(bounds) >= size
    is_cut[-1] = True
    return list(pairwise(np.flatnonzero(is_cut).tolist()))


def group_rows(key: Codes) -> tuple[Indexes, Ints]:
    """Return the `rows` and `bounds` of a `Grouping` that has a group for each distinct key."""
    if (key[1:] >= key[:-1]).all():
        rows = np.arange(len(key), dtype=np.int32)
    else:
        rows = sort_packed(key.astype(np.int64), np.array([0, len(key)])).order()
        key = key[rows]
    is_bound = np.ones(len(key) + 1, np.bool_)
    np.not_equal(key[1:], key[:-1], out=is_bound[1:-1])
    return rows, np.flatnonzero(is_bound)

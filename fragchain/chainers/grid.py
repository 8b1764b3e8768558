"""The compact instance that `dp`, `sweep` and `hybrid` share.

Only the order of the borders matters when gaps are free. A row is a distinct y end. A column is
a run of x ends together with the run of x starts that follows it, so the boxes that start in a
column may follow those that end in it or before.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.arrays import NONE, Floats, Indexes, Ints
from fragchain.chainers.batch import Batch, Trace
from fragchain.jit import helper, kernel
from fragchain.ranks import rank_within
from fragchain.sorting import sort_packed


class Grid(NamedTuple):
    bounds: Ints
    by_start: Indexes  # the boxes in order of x start
    ended: Indexes  # the boxes before `ended[i]` end no later than box `by_start[i]` starts
    start_row: Indexes
    end_row: Indexes
    rows: Ints  # of each group, which numbers them from 1
    columns: Ints


class Column(NamedTuple):
    """Boxes `first_end` to `stop_end` end here; places `first_start` to `stop_start` start."""

    first_end: int
    stop_end: int
    first_start: int
    stop_start: int


def compact(batch: Batch) -> Grid:
    by_start, ended, columns = order_borders(batch.xstart, batch.xend, batch.bounds)
    start_row, end_row, rows = rank_within(batch.ystart, batch.yend, batch.bounds)
    return Grid(batch.bounds, by_start, ended, start_row, end_row, rows, columns)


def order_borders(
    xstart: Callable[[], Ints], xend: Callable[[], Ints], bounds: Ints
) -> tuple[Indexes, Indexes, Ints]:
    """`by_start`, `ended` and `columns` of a `Grid`. Each call must return a new array."""
    by_start = sort_packed(xstart(), bounds).order()
    ended, columns = np.empty_like(by_start), np.zeros(len(bounds) - 1, np.int64)
    _count_ended(xstart(), xend(), by_start, bounds, ended, columns)
    return by_start, ended, columns


@kernel
def _count_ended(
    xstart: Ints, xend: Ints, by_start: Indexes, bounds: Ints, ended: Indexes, columns: Ints
) -> None:
    for group in range(len(bounds) - 1):
        end = bounds[group]
        for i in range(bounds[group], bounds[group + 1]):
            while xend[end] <= xstart[by_start[i]]:  # stops at the box itself at the latest
                end += 1
            ended[i] = end
            columns[group] += i == bounds[group] or end != ended[i - 1]


def unlinked(batch: Batch) -> Trace:
    """Each box as a chain of its own, for `extend` to improve."""
    return Trace(batch.score(), np.full(len(batch), NONE, np.int32))


@helper
def before_first_column(grid: Grid, group: int) -> Column:
    first = grid.bounds[group]
    return Column(first, first, first, first)


@helper
def next_column(grid: Grid, group: int, column: Column) -> Column:
    first = column.stop_start
    stop = first + 1
    while stop < grid.bounds[group + 1] and grid.ended[uint64(stop)] == grid.ended[first]:
        stop += 1
    # Adding 0 widens the index to the 64 bits of the other fields.
    return Column(column.stop_end, grid.ended[first] + 0, first, stop)


@helper
def outranks(best: Floats, one: int, other: int) -> bool:
    """The tie rule of all three: of equally good predecessors, the later in canonical order."""
    first, second = best[uint64(one)], best[uint64(other)]
    return (first > second) | ((first == second) & (one > other))


@helper
def extend(trace: Trace, box: int, before: int) -> None:
    if before != NONE:
        trace.best[uint64(box)] += trace.best[uint64(before)]
        trace.prev[uint64(box)] = before

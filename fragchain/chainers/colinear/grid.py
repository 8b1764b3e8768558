"""The compact instance in which the table of `dp` and `hybrid` is laid out.

Only the order of the borders matters when gaps are free. A row is a distinct y end. A column is
a run of x ends together with the run of x starts that follows it, so the boxes that start in a
column may follow those that end in it or before.
"""

from typing import NamedTuple

from numpy import uint64

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.colinear.groups import Groups
from fragchain.native.arrays import Indexes, Ints
from fragchain.native.jit import helper
from fragchain.native.ranks import rank_within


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


def compact(batch: Groups) -> Grid:
    by_start, ended, columns = order_borders(batch.xstart(), batch.xend(), batch.bounds)
    start_row, end_row, rows = rank_within(batch.ystart, batch.yend, batch.bounds)
    return Grid(batch.bounds, by_start, ended, start_row, end_row, rows, columns)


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

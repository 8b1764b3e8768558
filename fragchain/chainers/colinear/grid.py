"""The grid numbers the rows and the columns of the table that `dp` and `hybrid` fill.

When gaps are free, only the order of the boxes' (anchors') starts and ends matters. So the table
does not need a row and a column for each base:

- There is a row for each distinct y at which a box ends. They count from 1, and row 0 is below all.
- A column is a run of boxes that end on x, together with the run of boxes that start next.

A box may then follow any box that ends in the column where it starts or before, and in the row
where it starts or below. `dp.py` has a worked example.
"""

from typing import NamedTuple

from numpy import uint64

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.colinear.groups import Groups
from fragchain.native.arrays import Indexes, Ints
from fragchain.native.jit import helper
from fragchain.native.ranks import rank_within


class Grid(NamedTuple):
    """This places the boxes of a batch in the table. Boxes are numbered in order of x end."""

    #: Group g has the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints
    #: This lists each group's boxes in order of x start.
    by_start: Indexes
    #: When box `by_start[i]` starts, its group's boxes before number `ended[i]` have ended.
    ended: Indexes
    #: This is the highest row at or below each box's start.
    start_row: Indexes
    #: This is the row in which each box ends.
    end_row: Indexes
    #: This is the number of rows of each group, not counting row 0.
    rows: Ints
    #: This is the number of columns of each group.
    columns: Ints


class Column(NamedTuple):
    """This says which boxes end and which start in one column."""

    #: The boxes from `first_end` up to `stop_end` end here.
    first_end: int
    stop_end: int
    #: The boxes `by_start[first_start:stop_start]` start here.
    first_start: int
    stop_start: int


def build_grid(batch: Groups) -> Grid:
    """Return the rows and columns for each group of a sorted batch."""
    by_start, ended, columns = order_borders(batch.xstart(), batch.xend(), batch.bounds)
    start_row, end_row, rows = rank_within(batch.ystart, batch.yend, batch.bounds)
    return Grid(batch.bounds, by_start, ended, start_row, end_row, rows, columns)


@helper
def start_columns(grid: Grid, group: int) -> Column:
    """Return an empty column, from which `find_next_column` leads to the group's first."""
    first = grid.bounds[group]
    return Column(first, first, first, first)


@helper
def find_next_column(grid: Grid, group: int, column: Column) -> Column:
    """Return the column after `column`. Its starts run on until another box has ended."""
    first = column.stop_start
    stop = first + 1
    while stop < grid.bounds[group + 1] and grid.ended[uint64(stop)] == grid.ended[first]:
        stop += 1
    # Adding 0 widens the index to the 64 bits of the other fields.
    return Column(column.stop_end, grid.ended[first] + 0, first, stop)

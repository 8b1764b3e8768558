"""The dynamic programming table, column by column, in O(k + columns · rows) time and O(k) space.

Cell (c, r) holds the best chain that ends in column c or before and in row r or below:

    cell(c, r) = the best of  cell(c - 1, r),  cell(c, r - 1),  the boxes that end at (c, r)

Only the current column is kept. A cell stores its chain's last box, whose score is in `best`.
"""

import numpy as np

from fragchain.arrays import NONE, Indexes
from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.grid import (
    Column,
    Grid,
    before_first_column,
    compact,
    extend,
    next_column,
    outranks,
    unlinked,
)
from fragchain.chainers.link import Link
from fragchain.errors import UsageError
from fragchain.jit import helper, kernel

#: The largest table that we fill for one group. It takes about half a minute.
MAX_CELLS = 10**10


def chain(batch: Batch, link: Link) -> Trace:
    grid = compact(batch)
    if (cells := int((grid.rows * grid.columns).max())) > MAX_CELLS:
        raise UsageError(
            f"--algo dp would fill a table of {cells:.2g} cells, and its limit is "
            f"{MAX_CELLS:.0e}; --algo hybrid gives the same chain without the table"
        )
    trace = unlinked(batch)
    _fill_tables(grid, np.empty(grid.rows.max() + 1, np.int32), trace)
    return trace


@helper
def fill_column(grid: Grid, column: Column, cells: Indexes, trace: Trace) -> None:
    """Turn the column before into this one. `cells` has one cell for each row, from row 0."""
    best = trace.best
    for box in range(column.first_end, column.stop_end):
        row = grid.end_row[box]
        if best[box] > 0 and (cells[row] == NONE or outranks(best, box, cells[row])):
            cells[row] = box
    left = below = cells[0]
    for row in range(len(cells)):
        if cells[row] != left:  # else the cell below has made this very comparison
            left = cells[row]
            if left != NONE and (below == NONE or outranks(best, left, below)):
                below = left
        cells[row] = below
    for i in range(column.first_start, column.stop_start):
        box = grid.by_start[i]
        extend(trace, box, cells[grid.start_row[box]])


@kernel
def _fill_tables(grid: Grid, space: Indexes, trace: Trace) -> None:
    for group in range(len(grid.rows)):
        cells = space[: grid.rows[group] + 1]
        for row in range(len(cells)):
            cells[row] = NONE
        column = before_first_column(grid, group)
        for _ in range(grid.columns[group]):
            column = next_column(grid, group, column)
            fill_column(grid, column, cells, trace)

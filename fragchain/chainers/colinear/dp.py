"""The dynamic programming table, column by column, in O(k + columns · rows) time and O(k) space.

Cell (c, r) holds the best chain that ends in column c or before and in row r or below:

    cell(c, r) = the best of  cell(c - 1, r),  cell(c, r - 1),  the boxes that end at (c, r)

Only the current column is kept. A cell has its chain's score and last box side by side, so no
step looks anything up or takes a branch.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear.grid import Column, Grid, before_first_column, compact, next_column
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Floats, Indexes
from fragchain.native.jit import helper, kernel

#: The largest table that we fill for one group. It takes about half a minute.
MAX_CELLS = 10**10


class Cells(NamedTuple):
    """One for each row, from row 0. With no chain above 0, a cell has 0 and NONE."""

    score: Floats
    box: Indexes


def chain(batch: Groups, link: Link) -> Trace:
    grid = compact(batch)
    if (size := int((grid.rows * grid.columns).max())) > MAX_CELLS:
        raise UsageError(
            f"--algo dp would fill a table of {size:.2g} cells, and its limit is "
            f"{MAX_CELLS:.0e}; --algo hybrid gives the same chain without the table"
        )
    trace = unlinked(batch.score())
    cells = grid.rows.max() + 1
    _fill_tables(grid, Cells(np.empty(cells), np.empty(cells, np.int32)), trace)
    return trace


@helper
def fill_column(grid: Grid, column: Column, cells: Cells, rows: int, trace: Trace) -> None:
    """Turn the column before into this one. Of equals, the later box wins."""
    for box in range(column.first_end, column.stop_end):
        row, best = uint64(grid.end_row[uint64(box)]), trace.best[uint64(box)]
        wins = (best >= cells.score[row]) & (best > 0)
        cells.box[row] = max(cells.box[row], box * wins - (not wins))
        cells.score[row] = max(cells.score[row], best)
    score, last = 0.0, NONE
    for index in range(rows + 1):
        row = uint64(index)
        wins = (cells.score[row] > score) | ((cells.score[row] == score) & (cells.box[row] > last))
        score, last = max(score, cells.score[row]), last + (cells.box[row] - last) * wins
        cells.score[row], cells.box[row] = score, last
    for i in range(column.first_start, column.stop_start):
        at = uint64(grid.by_start[uint64(i)])
        row = uint64(grid.start_row[at])
        trace.best[at] += cells.score[row]
        trace.prev[at] = cells.box[row]


@kernel
def _fill_tables(grid: Grid, cells: Cells, trace: Trace) -> None:
    for group in range(len(grid.rows)):
        for row in range(grid.rows[group] + 1):
            cells.score[row], cells.box[row] = 0.0, NONE
        column = before_first_column(grid, group)
        for _ in range(grid.columns[group]):
            column = next_column(grid, group, column)
            fill_column(grid, column, cells, grid.rows[group], trace)

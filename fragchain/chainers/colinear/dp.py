"""`--algo dp` finds the best chain that ends in each box (anchor) by filling a table.

Gaps are free. The table's rows are the distinct y ends, and a column is a run of x ends with the
run of x starts after it (see `grid`). Cell (c, r) holds the best chain that ends in column c or
before, and in row r or below:

    cell(c, r) = the best of cell(c - 1, r), cell(c, r - 1), and the boxes that end at (c, r)

A box follows the chain in the cell where it starts. Here A, C and D score 2, and B scores 3:

    y                                     column     1      2      3
    8 │ . . . . . . D D                   ends              A     B C
    7 │ . . . . . . D D                   starts    A B     C      D
    6 │ . B B B . . . .
    5 │ . B B B . . . .           row 4 (y = 9)      0     2 A    4 C
    4 │ . B B B . . . .           row 3 (y = 7)      0     2 A   [4 C]  ← D starts here: 4 + 2
    3 │ . . . C C . . .           row 2 (y = 4)     [0]    2 A    4 C   ← B starts here: 0 + 3
    2 │ . . . C C . . .           row 1 (y = 2)      0    [2 A]   2 A   ← C starts here: 2 + 2
    1 │ A A . . . . . .           row 0             [0]     0      0    ← A starts here: 0 + 2
    0 │ A A . . . . . .
      └──────────────── x         The best chain is A, C, D, and scores 6.
        0 1 2 3 4 5 6 7

Only the current column is kept, so k boxes take O(k + columns · rows) time and O(k) memory. This is
the table of Allali, Chauve and Bourgeade, "Chaining fragments in sequences: to sweep or not".
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.grid import (
    Column,
    Grid,
    build_grid,
    find_next_column,
    start_columns,
)
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Floats, Indexes
from fragchain.native.jit import helper, kernel

#: A group whose table has more cells than this is refused. So many take about half a minute.
MAX_CELLS = 10**10


class Cells(NamedTuple):
    """This is one column of the table, from row 0 up."""

    #: This is the score of the cell's chain, or 0 if no chain there scores more than 0.
    score: Floats
    #: This is the last box of that chain, or NONE.
    box: Indexes


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box. `link` is unused, because gaps are free."""
    grid = build_grid(batch)
    if (size := int((grid.rows * grid.columns).max())) > MAX_CELLS:
        raise UsageError(
            f"--algo dp would fill a table of {size:.2g} cells, and its limit is "
            f"{MAX_CELLS:.0e}; --algo hybrid gives the same chain without the table"
        )
    trace = batch.start_trace(batch.score())
    height = grid.rows.max() + 1
    _fill_tables(grid, Cells(np.empty(height), np.empty(height, np.int32)), trace)
    return trace


@helper
def fill_column(grid: Grid, column: Column, cells: Cells, rows: int, trace: Trace) -> None:
    """Turn `cells` from the previous column into this one, and link the boxes that start in it.

    Of two chains with equal scores, the one that ends in the later box wins. Which one wins is
    unpredictable, so the loops multiply by the flag `wins` instead of branching on it.
    """
    # Each box that ends here competes for the cell in its row.
    for box in range(column.first_end, column.stop_end):
        row, best = uint64(grid.end_row[uint64(box)]), trace.best[uint64(box)]
        wins = (best >= cells.score[row]) & (best > 0)
        # The second term is `box` if it wins, and else NONE. All boxes in the cells are earlier.
        cells.box[row] = max(cells.box[row], box * wins - (not wins))
        cells.score[row] = max(cells.score[row], best)
    # Carry the best chain so far upwards through the rows.
    score, last = 0.0, NONE
    for index in range(rows + 1):
        row = uint64(index)
        wins = (cells.score[row] > score) | ((cells.score[row] == score) & (cells.box[row] > last))
        score = max(score, cells.score[row])
        last += (cells.box[row] - last) * wins
        cells.score[row], cells.box[row] = score, last
    # Each box that starts here follows the chain in the cell at its row.
    for place in range(column.first_start, column.stop_start):
        starting = uint64(grid.by_start[uint64(place)])
        row = uint64(grid.start_row[starting])
        trace.best[starting] += cells.score[row]
        trace.prev[starting] = cells.box[row]


@kernel
def _fill_tables(grid: Grid, cells: Cells, trace: Trace) -> None:
    """Fill each group's table from left to right. The trace must start with the boxes' scores."""
    for group in range(len(grid.rows)):
        for row in range(grid.rows[group] + 1):
            cells.score[row], cells.box[row] = 0.0, NONE
        column = start_columns(grid, group)
        for _ in range(grid.columns[group]):
            column = find_next_column(grid, group, column)
            fill_column(grid, column, cells, grid.rows[group], trace)

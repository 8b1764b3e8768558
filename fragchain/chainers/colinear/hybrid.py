"""`--algo hybrid` fills a table where boxes (anchors) are crowded, and sweeps everywhere else.

Gaps are free. The work goes through the columns of `grid` from left to right, and always knows the
best chain that ends in each row or below. There is a row for each distinct y at which a box ends.
The table of `dp` keeps that chain in a cell for each row. The sweep keeps only the "steps", which
are the rows at which the best chain changes:

    row     cells       steps
     4       4 C                    These are two forms of the last column of the example in `dp`.
     3       4 C                    A chain of score 2 ends in box A in row 1, and one of score 4
     2       4 C         4 C        in box C in row 2. Both forms keep their boxes in the same
     1       2 A         2 A        array, so a switch between them is one pass over the rows.
     0       0

A "border" is the start or the end of a box. A table column costs O(rows), and next to nothing for
each border in it. A swept column costs O(log k) for each border. So each column is done in the
cheaper way, and k boxes take O(k log k) at worst. With 100 rows, a column is "crowded" if it has
over 150 borders, but it needs over 600 to pay for a switch on its own:

    borders     20      200     200     30      700     30
    method      sweep   sweep   table   sweep   table   sweep

The idea is from Allali, Chauve and Bourgeade, "Chaining fragments in sequences: to sweep or not".

Numbering the rows takes as long as a whole sweep. So a batch in which no column can be crowded, as
in most pairs of whole genomes, goes to the module `sweep`, which needs no rows.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Paths, Trace
from fragchain.chainers.colinear import sweep
from fragchain.chainers.colinear.dp import Cells, fill_column
from fragchain.chainers.colinear.grid import (
    Column,
    Grid,
    build_grid,
    find_next_column,
    start_columns,
)
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.chainers.colinear.view import View, get_row, measure_depths
from fragchain.chainers.structures import bitset, staircase
from fragchain.chainers.structures.staircase import Staircase
from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel

#: A column is crowded if it has more borders than this for each row. In a run of crowded columns,
#: the table breaks even with the sweep at 0.5 to 2, as `make bench-threshold` measures.
DENSITY_THRESHOLD = 1.5
#: A crowded column after a sparse one may have to pay for switching to the table and back. It is
#: filled as a table only if it has this many times more borders than the threshold. Such a
#: column breaks even at 4 to 8 borders for each row.
_SWITCH_FACTOR = 4
#: A group's "depth" bounds how many of its boxes overlap at one x. Up to this depth, the table
#: never saves enough to pay for numbering the rows.
_SHALLOW_DEPTH = 64
#: Rows are counted roughly in a hash table of 2^16 slots. The multiplier is 2^32 over the golden
#: ratio, which scatters nearby values of y.
_HASH_BITS, _HASH_MULTIPLIER = 16, 0x9E3779B1


class Tally(NamedTuple):
    """This counts what a run did, so that tests can see that both methods were used."""

    table_columns: int
    swept_columns: int
    switches_to_table: int
    switches_to_sweep: int


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box."""
    if not _may_be_crowded(batch, measure_depths(batch.view())):
        return sweep.chain(batch, link)
    grid = build_grid(batch)
    trace = batch.start_trace(batch.score())
    solve_grid(grid, trace)
    return trace


def find_best_chains(batch: Groups, link: Link) -> Paths | None:
    """Return each group's best chain from the plain sweep, or None if a column may be crowded."""
    depths = measure_depths(batch.view())
    return None if _may_be_crowded(batch, depths) else sweep.find_best_chains(batch, link, depths)


def _may_be_crowded(batch: Groups, depths: Ints) -> bool:
    """Return False if a quick test shows that the table would not pay in any group of the batch."""
    if depths.max() <= _SHALLOW_DEPTH:
        return False
    seen_by = np.full(1 << _HASH_BITS, NONE, np.int32)
    return _has_deep_group_of_few_rows(batch.view(), depths, seen_by)


@kernel
def _has_deep_group_of_few_rows(view: View, depths: Ints, seen_by: Indexes) -> bool:
    """Return True if some group that is not shallow has so few rows that a column may be crowded.

    A column has at most `depth` ends and as many starts. We count a group's distinct y ends until
    there are too many for such a column to be crowded. `seen_by` is a hash table that holds the
    last group to have hit each slot. A collision makes the count too low, which is the safe side.

    `view` reads the boxes straight from the input, so `get_row` gives a box's place among the
    anchors, and has nothing to do with the rows of the grid.
    """
    for group in range(len(depths)):
        grid_rows, box = 0, view.bounds[group]
        while depths[group] > _SHALLOW_DEPTH and grid_rows * DENSITY_THRESHOLD < 2 * depths[group]:
            if box == view.bounds[group + 1]:
                return True
            yend = view.positions.tend[get_row(view, box)]
            slot = ((yend * _HASH_MULTIPLIER) >> (32 - _HASH_BITS)) & (len(seen_by) - 1)
            grid_rows += seen_by[slot] != group  # Adding the flag avoids a branch.
            seen_by[slot] = group
            box += 1
    return False


def solve_grid(grid: Grid, trace: Trace, threshold: float = DENSITY_THRESHOLD) -> Tally:
    """Fill a trace that starts with the boxes' own scores, and return a count of what was done."""
    stairs = staircase.allocate(grid.rows.max())
    cell_scores = np.empty(len(stairs.holder))
    return Tally(*_solve_columns(grid, threshold, stairs, cell_scores, trace))


@helper
def _outranks(best: Floats, one: int, other: int) -> bool:
    """Return True if box `one` ends the better chain. The later box wins a tie, as in `dp`."""
    score, other_score = best[uint64(one)], best[uint64(other)]
    return (score > other_score) | ((score == other_score) & (one > other))


_add_step = staircase.make_add_helper(_outranks)


@helper
def _sweep_column(grid: Grid, column: Column, stairs: Staircase, trace: Trace) -> None:
    """Offer the boxes that end in a column as steps, and then link the boxes that start in it."""
    for box in range(column.first_end, column.stop_end):
        if trace.best[uint64(box)] > 0:
            _add_step(stairs, grid.end_row[uint64(box)], box, trace.best)
    for place in range(column.first_start, column.stop_start):
        starting = uint64(grid.by_start[uint64(place)])
        before = trace.prev[starting] = staircase.best_at_most(stairs, grid.start_row[starting])
        if before != NONE:
            trace.best[starting] += trace.best[uint64(before)]


@helper
def _turn_steps_into_cells(stairs: Staircase, cell_scores: Floats, rows: int, trace: Trace) -> None:
    """Copy each step's box and score into the rows up to the next step, and remove the steps."""
    stop = rows + 1
    while stop > 0:
        step = bitset.at_most(stairs.steps, stop - 1)
        box = stairs.holder[step]
        score = 0.0 if box == NONE else trace.best[box]
        for row in range(step, stop):
            stairs.holder[row], cell_scores[row] = box, score
        if step > 0:  # Row 0 is the sentinel of the bitset, and stays.
            bitset.remove(stairs.steps, step)
        stop = step


@helper
def _turn_cells_into_steps(stairs: Staircase, rows: int) -> None:
    """Make a step of each row whose cell holds another box than the cell below it."""
    box_below = NONE
    for row in range(1, rows + 1):
        if stairs.holder[row] != box_below:
            box_below = stairs.holder[row]
            bitset.add(stairs.steps, row)


@kernel
def _solve_columns(
    grid: Grid, threshold: float, stairs: Staircase, cell_scores: Floats, trace: Trace
) -> tuple[int, int, int, int]:
    """Fill or sweep each column of each group, and return the fields of a `Tally`."""
    filled = swept = to_table = to_sweep = 0
    for group in range(len(grid.rows)):
        rows = grid.rows[group]
        was_table = was_crowded = False
        column = start_columns(grid, group)
        for _ in range(grid.columns[group]):
            column = find_next_column(grid, group, column)
            borders = column.stop_end - column.first_end + column.stop_start - column.first_start
            is_table = borders > threshold * rows * (1 if was_crowded else _SWITCH_FACTOR)
            if is_table:
                if not was_table:
                    _turn_steps_into_cells(stairs, cell_scores, rows, trace)
                    to_table += 1
                fill_column(grid, column, Cells(cell_scores, stairs.holder), rows, trace)
                filled += 1
            else:
                if was_table:
                    _turn_cells_into_steps(stairs, rows)
                    to_sweep += 1
                _sweep_column(grid, column, stairs, trace)
                swept += 1
            was_table, was_crowded = is_table, borders > threshold * rows
        bitset.clear(stairs.steps)
    return filled, swept, to_table, to_sweep

"""The table for crowded columns and the sweep for the rest, after Allali, Chauve and Bourgeade.

A table column costs O(rows) and next to nothing for each border in it; a swept column costs
O(log k) for each border. Both keep their state in one array indexed by row, the table in every
cell and the sweep only at its steps, so a switch is one pass over that array.

Numbering the rows takes as long as a sweep. So a batch in which no column can be crowded, as in
any pair of whole genomes, goes to the plain `sweep`, which needs no rows.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Paths, Trace, unlinked
from fragchain.chainers.colinear import sweep
from fragchain.chainers.colinear.dp import Cells, fill_column
from fragchain.chainers.colinear.grid import Column, Grid, before_first_column, compact, next_column
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.chainers.colinear.plane import Plane, depths, row_of
from fragchain.chainers.structures import bitset, staircase
from fragchain.chainers.structures.staircase import Staircase
from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel

#: A column is crowded if it has more borders than this for each row. `make bench-threshold`
#: measures it, and the next.
DENSITY_THRESHOLD = 1.5
#: A crowded column after a sparse one may have to pay for both switches, so it must be this many
#: times as crowded.
_ALONE = 4
#: No table pays for the rows of a group in which at most this many boxes overlap on x.
_SHALLOW = 64
_SEEN_BITS = 16


class Tally(NamedTuple):
    """What a run did."""

    table_columns: int
    swept_columns: int
    switches_to_table: int
    switches_to_sweep: int


def best_chains(batch: Groups, link: Link) -> Paths | None:
    depth = depths(batch.plane())
    return None if _may_be_crowded(batch, depth) else sweep.best_chains(batch, link, depth)


def _may_be_crowded(batch: Groups, depth: Ints) -> bool:
    if depth.max() <= _SHALLOW:
        return False
    return _has_few_rows(batch.plane(), depth, np.full(1 << _SEEN_BITS, NONE, np.int32))


@kernel
def _has_few_rows(plane: Plane, depth: Ints, seen: Indexes) -> bool:
    """A column has at most `depth` ends and as many starts. Hashing can only undercount rows."""
    for group in range(len(depth)):
        rows, box = 0, plane.bounds[group]
        while depth[group] > _SHALLOW and rows * DENSITY_THRESHOLD < 2 * depth[group]:
            if box == plane.bounds[group + 1]:
                return True
            slot = (plane.at.tend[row_of(plane, box)] * 0x9E3779B1 >> 16) & (len(seen) - 1)
            rows += seen[slot] != group
            seen[slot] = group
            box += 1
    return False


def chain(batch: Groups, link: Link) -> Trace:
    if not _may_be_crowded(batch, depths(batch.plane())):
        return sweep.chain(batch, link)
    grid = compact(batch)
    trace = unlinked(batch.score())
    solve(grid, trace)
    return trace


def solve(grid: Grid, trace: Trace, threshold: float = DENSITY_THRESHOLD) -> Tally:
    stairs = staircase.allocate(grid.rows.max())
    return Tally(*_hybrid(grid, threshold, stairs, np.empty(len(stairs.holder)), trace))


@helper
def _outranks(best: Floats, one: int, other: int) -> bool:
    """The tie rule of all three: of equally good predecessors, the later in canonical order."""
    first, second = best[uint64(one)], best[uint64(other)]
    return (first > second) | ((first == second) & (one > other))


_add = staircase.adder(_outranks)


@helper
def _sweep_column(grid: Grid, column: Column, stairs: Staircase, trace: Trace) -> None:
    for box in range(column.first_end, column.stop_end):
        if trace.best[uint64(box)] > 0:
            _add(stairs, grid.end_row[uint64(box)], box, trace.best)
    for i in range(column.first_start, column.stop_start):
        at = uint64(grid.by_start[uint64(i)])
        before = trace.prev[at] = staircase.best_at_most(stairs, grid.start_row[at])
        if before != NONE:
            trace.best[at] += trace.best[uint64(before)]


@helper
def _steps_to_cells(stairs: Staircase, scores: Floats, rows: int, trace: Trace) -> None:
    """Spread each step over the rows above it, and empty the set of steps."""
    stop = rows + 1
    while stop > 0:
        step = bitset.at_most(stairs.steps, stop - 1)
        box = stairs.holder[step]
        score = 0.0 if box == NONE else trace.best[box]
        for row in range(step, stop):
            stairs.holder[row], scores[row] = box, score
        if step > 0:
            bitset.remove(stairs.steps, step)
        stop = step


@helper
def _cells_to_steps(stairs: Staircase, rows: int) -> None:
    below = NONE
    for row in range(1, rows + 1):
        if stairs.holder[row] != below:
            below = stairs.holder[row]
            bitset.add(stairs.steps, row)


@kernel
def _hybrid(
    grid: Grid, threshold: float, stairs: Staircase, scores: Floats, trace: Trace
) -> tuple[int, int, int, int]:
    filled = swept = to_table = to_sweep = 0
    for group in range(len(grid.rows)):
        rows = grid.rows[group]
        in_table = was_crowded = False
        column = before_first_column(grid, group)
        for _ in range(grid.columns[group]):
            column = next_column(grid, group, column)
            borders = column.stop_end - column.first_end + column.stop_start - column.first_start
            fills = borders > threshold * rows * (1 if was_crowded else _ALONE)
            if fills:
                if not in_table:
                    _steps_to_cells(stairs, scores, rows, trace)
                    to_table += 1
                fill_column(grid, column, Cells(scores, stairs.holder), rows, trace)
                filled += 1
            else:
                if in_table:
                    _cells_to_steps(stairs, rows)
                    to_sweep += 1
                _sweep_column(grid, column, stairs, trace)
                swept += 1
            in_table, was_crowded = fills, borders > threshold * rows
        bitset.clear(stairs.steps)
    return filled, swept, to_table, to_sweep

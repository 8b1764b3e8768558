"""The line sweep, in O(k log k).

A vertical line passes over the boxes. Where one ends, its chain joins a staircase indexed by
row. Where one starts, the staircase gives the best chain that ends at or below it.
"""

from numpy import uint64

from fragchain.chainers import bitset, staircase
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
from fragchain.chainers.staircase import Staircase
from fragchain.jit import helper, kernel

_add = staircase.adder(outranks)


def chain(batch: Batch, link: Link) -> Trace:
    grid = compact(batch)
    trace = unlinked(batch)
    _sweep(grid, staircase.allocate(grid.rows.max()), trace)
    return trace


@helper
def sweep_column(grid: Grid, column: Column, stairs: Staircase, trace: Trace) -> None:
    for box in range(column.first_end, column.stop_end):
        if trace.best[uint64(box)] > 0:
            _add(stairs, grid.end_row[uint64(box)], box, trace.best)
    for i in range(column.first_start, column.stop_start):
        box = grid.by_start[uint64(i)]
        extend(trace, box, staircase.best_at_most(stairs, grid.start_row[uint64(box)]))


@kernel
def _sweep(grid: Grid, stairs: Staircase, trace: Trace) -> None:
    for group in range(len(grid.rows)):
        column = before_first_column(grid, group)
        for _ in range(grid.columns[group]):
            column = next_column(grid, group, column)
            sweep_column(grid, column, stairs, trace)
        bitset.clear(stairs.steps)

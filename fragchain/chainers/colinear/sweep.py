"""The line sweep, in O(k log k).

A vertical line passes over the boxes. Where one ends, its chain joins a staircase indexed by
row. Where one starts, the staircase gives the best chain that ends at or below it.
"""

from numpy import uint64

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear.grid import (
    Column,
    Grid,
    before_first_column,
    compact,
    extend,
    next_column,
    outranks,
)
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.chainers.structures import bitset, staircase
from fragchain.chainers.structures.staircase import Staircase
from fragchain.native.intrinsics import prefetch
from fragchain.native.jit import helper, kernel

#: Past this many rows the staircase outgrows the processor's caches, and we fetch ahead.
_CACHED_ROWS = 4_000_000
_LEAD = 4

_add = staircase.adder(outranks)


def chain(batch: Groups, link: Link) -> Trace:
    grid = compact(batch)
    trace = unlinked(batch.score())
    _sweep(grid, staircase.allocate(grid.rows.max()), trace)
    return trace


@helper
def _fetch_ahead(grid: Grid, i: int, stairs: Staircase, trace: Trace) -> None:
    """A step takes three loads in a row. Start each of them for a box that is yet to come."""
    far, middle, near = (
        grid.start_row[uint64(grid.by_start[uint64(i + 3 * _LEAD)])],
        grid.start_row[uint64(grid.by_start[uint64(i + 2 * _LEAD)])],
        grid.start_row[uint64(grid.by_start[uint64(i + _LEAD)])],
    )
    bitset.fetch(stairs.steps, far)
    prefetch(stairs.holder, bitset.at_most(stairs.steps, middle))
    prefetch(stairs.holder, bitset.above(stairs.steps, middle))
    prefetch(trace.best, staircase.best_at_most(stairs, near))
    above = bitset.above(stairs.steps, near)
    if above < len(stairs.holder):
        prefetch(trace.best, stairs.holder[uint64(above)])


@helper
def sweep_column(grid: Grid, column: Column, stairs: Staircase, trace: Trace) -> None:
    for box in range(column.first_end, column.stop_end):
        if trace.best[uint64(box)] > 0:
            _add(stairs, grid.end_row[uint64(box)], box, trace.best)
    for i in range(column.first_start, column.stop_start):
        if len(stairs.holder) > _CACHED_ROWS and i + 3 * _LEAD < len(grid.by_start):
            _fetch_ahead(grid, i, stairs, trace)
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

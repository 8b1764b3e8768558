"""A batch as a kernel sees it in the table itself, with no column gathered, and its two orders.

Aligners write in the order of the query, or nearly. An insertion sort is then the fastest, and
needs no room. Both sorts here give up, in linear time, on any other input.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from fragchain.native.arrays import Bools, Coordinates, Indexes, Ints, Scores
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import FIRST_CREDIT, MEAN_MOVE, comes_before
from fragchain.tables.anchors import Positions


class Plane(NamedTuple):
    at: Positions
    rows: Indexes
    bounds: Ints
    is_mirrored: Bools  # of each group


class XAxis(NamedTuple):
    """One group's. A box starts at `sign * start[row]`."""

    start: Coordinates
    end: Coordinates
    sign: np.int64


@helper
def x_axis(plane: Plane, group: int) -> XAxis:
    at = plane.at
    if plane.is_mirrored[group]:
        return XAxis(at.qend, at.qstart, int64(-1))
    return XAxis(at.qstart, at.qend, int64(1))


@helper
def row_of(plane: Plane, box: int) -> np.uint64:
    return uint64(plane.rows[uint64(box)])


@helper
def xstart(plane: Plane, x: XAxis, box: int) -> int:
    return x.start[row_of(plane, box)] * x.sign


@helper
def xend(plane: Plane, x: XAxis, box: int) -> int:
    return x.end[row_of(plane, box)] * x.sign


@kernel
def sort_by_end(plane: Plane, score: Scores) -> bool:
    """Put the rows in canonical order. Returns whether it did."""
    rows, at, credit = plane.rows, plane.at, FIRST_CREDIT
    keys = at.tend, at.tstart, at.qstart, at.qend
    for group in range(len(plane.is_mirrored)):
        x, first = x_axis(plane, group), plane.bounds[group]
        for box in range(first + 1, plane.bounds[group + 1]):
            row, place, end = rows[uint64(box)], box, xend(plane, x, box)
            top = at.tend[uint64(row)]
            while place > first:
                other = row_of(plane, place - 1)
                lead, rise = x.sign * x.end[other] - end, at.tend[other] - top
                is_after = (lead > 0) | ((lead == 0) & (rise > 0))
                if lead | rise == 0:
                    is_after = comes_before(keys, score, row, int(other))
                if not is_after:
                    break
                rows[uint64(place)] = other
                place -= 1
            rows[uint64(place)] = row
            credit += MEAN_MOVE - (box - place)
            if credit < 0:
                return False
    return True


@helper
def _restore_order(plane: Plane, x: XAxis, first: int, stop: int, order: Indexes) -> bool:
    """The table's own order serves if the group is one run of its rows, in order of start."""
    low = high = plane.rows[first]
    for box in range(first, stop):
        low, high = min(low, plane.rows[uint64(box)]), max(high, plane.rows[uint64(box)])
    rises = high - low == stop - first - 1
    for box in range(first, stop if rises else first):
        order[uint64(first + plane.rows[uint64(box)] - low)] = box
    for row in range(low, high if rises else low):
        rises &= x.sign * x.start[uint64(row)] <= x.sign * x.start[uint64(row + 1)]
    return rises


@kernel
def order_by_start(plane: Plane, order: Indexes) -> bool:
    """Fill `order` with the boxes in order of their x starts. Returns whether it did."""
    credit = FIRST_CREDIT
    for group in range(len(plane.is_mirrored)):
        x, first = x_axis(plane, group), plane.bounds[group]
        if _restore_order(plane, x, first, plane.bounds[group + 1], order):
            continue
        for box in range(first, plane.bounds[group + 1]):
            place, start = box, xstart(plane, x, box)
            while place > first and xstart(plane, x, order[uint64(place - 1)]) > start:
                order[uint64(place)] = order[uint64(place - 1)]
                place -= 1
            order[uint64(place)] = box
            credit += MEAN_MOVE - (box - place)
            if credit < 0:
                return False
    return True


def depths(plane: Plane) -> Ints:
    """For each group a power of two, d. A box starts only when the one d before it has ended."""
    found = np.empty(len(plane.is_mirrored), np.int64)
    _find_depths(plane, found)
    return found


@kernel
def _find_depths(plane: Plane, found: Ints) -> None:
    for group in range(len(found)):
        x, first, depth = x_axis(plane, group), plane.bounds[group], 1
        for box in range(first, plane.bounds[group + 1]):
            while box - depth >= first and xend(plane, x, box - depth) > xstart(plane, x, box):
                depth *= 2
        found[group] = depth

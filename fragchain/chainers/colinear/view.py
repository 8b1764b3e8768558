"""A view lets kernels read and sort the boxes (anchors) of a batch straight in the table.

Gathering columns would cost 8 bytes for each box and column. A view needs only the list of rows.
Its x runs along the query, and is negated on the minus strand so that chains always run towards
higher x. Its y runs along the target.

Aligners write anchors in the order of the query, or nearly so. An insertion sort is then the
fastest, and needs no memory. The two sorts here have a budget of moves that grows with each box.
If the input is far from sorted they give up, in linear time, and the caller uses a general sort.
"""

from bisect import bisect_left, bisect_right
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from fragchain.native.arrays import Bools, Coordinates, Indexes, Ints, Scores
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import FIRST_CREDIT, MEAN_MOVE, comes_before
from fragchain.native.threads import cut_range, map_in_order
from fragchain.tables.anchors import Positions


class View(NamedTuple):
    """This leads from the boxes of a batch to their coordinates in the table."""

    #: These are the columns of the whole table.
    positions: Positions
    #: Box b is the anchor in row `rows[b]`.
    rows: Indexes
    #: Group g has the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints
    #: This is set for each group that is on the minus strand.
    is_mirrored: Bools


class XAxis(NamedTuple):
    """The boxes of one group start at `sign * start[row]` on x, and end at `sign * end[row]`."""

    start: Coordinates
    end: Coordinates
    sign: np.int64


@helper
def get_x_axis(view: View, group: int) -> XAxis:
    """Return the columns and the sign that give x in a group. Mirroring swaps starts and ends."""
    if view.is_mirrored[group]:
        return XAxis(view.positions.qend, view.positions.qstart, int64(-1))
    return XAxis(view.positions.qstart, view.positions.qend, int64(1))


@helper
def get_row(view: View, box: int) -> np.uint64:
    """Return the row of the table that holds a box."""
    return uint64(view.rows[uint64(box)])


@helper
def get_xstart(view: View, axis: XAxis, box: int) -> int:
    """Return where a box starts on the x axis of its group."""
    return axis.start[get_row(view, box)] * axis.sign


@helper
def get_xend(view: View, axis: XAxis, box: int) -> int:
    """Return where a box ends on the x axis of its group."""
    return axis.end[get_row(view, box)] * axis.sign


def try_sort_by_end(view: View, score: Scores, threads: int) -> bool:
    """Sort each group's rows in place by x end, then by y end, and then by the other columns.

    Return False if the sort gave up. `score` is the table's column of scores, or is empty.

    With several threads the view must have one group. Each thread sorts a piece of it. After that,
    only the boxes near each seam are out of order: those that end among the other side's boxes.
    """
    if threads == 1:
        return _try_insertion_by_end(view, score)

    def try_sort_piece(piece: tuple[int, int]) -> bool:
        """Sort the boxes of a piece, given as its first and its stop. Return False on giving up."""
        rows = view.rows[slice(*piece)]
        return _try_insertion_by_end(
            view._replace(rows=rows, bounds=np.array([0, len(rows)])), score
        )

    pieces = cut_range(len(view.rows), threads)
    if not all(list(map_in_order(try_sort_piece, pieces, threads))):
        return False
    xend = partial(get_xend, view, get_x_axis(view, 0))
    boxes = range(len(view.rows))
    for seam, stop in pieces[1:]:
        first_mixed = bisect_left(boxes, xend(seam), 0, seam, key=xend)
        stop_mixed = bisect_right(boxes, xend(seam - 1), seam, stop, key=xend)
        if not try_sort_piece((first_mixed, stop_mixed)):
            return False
    return True


@kernel
def _try_insertion_by_end(view: View, score: Scores) -> bool:
    """Do the work of `try_sort_by_end` on one thread."""
    rows, positions, budget = view.rows, view.positions, FIRST_CREDIT
    tie_breakers = positions.tend, positions.tstart, positions.qstart, positions.qend
    for group in range(len(view.is_mirrored)):
        axis, first = get_x_axis(view, group), view.bounds[group]
        for box in range(first + 1, view.bounds[group + 1]):
            row, place = rows[uint64(box)], box
            xend, yend = get_xend(view, axis, box), positions.tend[uint64(row)]
            # Move the row towards the front, past all rows that belong after it.
            while place > first:
                other = get_row(view, place - 1)
                dx, dy = axis.sign * axis.end[other] - xend, positions.tend[other] - yend
                other_is_later = (dx > 0) | ((dx == 0) & (dy > 0))
                if (dx | dy) == 0:  # Both boxes end at the same point.
                    other_is_later = comes_before(tie_breakers, score, row, int(other))
                if not other_is_later:
                    break
                rows[uint64(place)] = other
                place -= 1
            rows[uint64(place)] = row
            budget += MEAN_MOVE - (box - place)
            if budget < 0:
                return False
    return True


@helper
def _try_table_order(view: View, axis: XAxis, first: int, stop: int, order: Indexes) -> bool:
    """Fill `order[first:stop]` with a group's boxes in the order of their rows in the table.

    Return True if that is also their order by x start. This is tried only if the group's rows are
    consecutive, so that a box's place follows from its row without any sorting.
    """
    low = high = view.rows[first]
    for box in range(first, stop):
        low, high = min(low, view.rows[uint64(box)]), max(high, view.rows[uint64(box)])
    if high - low != stop - first - 1:
        return False
    for box in range(first, stop):
        order[uint64(first + view.rows[uint64(box)] - low)] = box
    is_sorted = True
    for row in range(low, high):
        is_sorted &= axis.sign * axis.start[uint64(row)] <= axis.sign * axis.start[uint64(row + 1)]
    return is_sorted


@kernel
def try_order_by_start(view: View, order: Indexes) -> bool:
    """Fill `order` with each group's boxes in order of x start. Return False on giving up."""
    budget = FIRST_CREDIT
    for group in range(len(view.is_mirrored)):
        axis, first = get_x_axis(view, group), view.bounds[group]
        if _try_table_order(view, axis, first, view.bounds[group + 1], order):
            continue
        for box in range(first, view.bounds[group + 1]):
            place, xstart = box, get_xstart(view, axis, box)
            while place > first and get_xstart(view, axis, order[uint64(place - 1)]) > xstart:
                order[uint64(place)] = order[uint64(place - 1)]
                place -= 1
            order[uint64(place)] = box
            budget += MEAN_MOVE - (box - place)
            if budget < 0:
                return False
    return True


def measure_depths(view: View) -> Ints:
    """Return the "depth" of each sorted group, which bounds how many boxes overlap at one x.

    The depth is the least power of two, d, such that box b - d has always ended when box b starts.
    So a sweep can keep its unfinished boxes in a ring of d slots, and find a slot with a bit mask.
    """
    depths = np.empty(len(view.is_mirrored), np.int64)
    _fill_depths(view, depths)
    return depths


@kernel
def _fill_depths(view: View, depths: Ints) -> None:
    """Fill in each group's depth, by doubling it whenever a box overlaps the one that far back."""
    for group in range(len(depths)):
        axis, first, depth = get_x_axis(view, group), view.bounds[group], 1
        for box in range(first, view.bounds[group + 1]):
            xstart = get_xstart(view, axis, box)
            while box - depth >= first and get_xend(view, axis, box - depth) > xstart:
                depth *= 2
        depths[group] = depth

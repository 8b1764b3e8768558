"""Links each box (alignment) as `link.py` says, by searching a tree of the active boxes.

The tree's leaves hold the boxes in order of x end, or as a k-d tree for both axes. Each node sums
up its active boxes, which bounds the score, the distance and the rank that they can offer. The
search skips a node only if no box in it can win, so it is exact. It takes O(k²) time at worst for
k boxes. Repeats make ties the rule, so the bound on the distance matters as much as that on the
score.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.filter.link import (
    Boxes,
    Trace,
    compute_gain,
    find_active_from,
    find_max_overlap,
    is_better,
    measure_length,
    offer,
    start_alone,
)
from fragchain.chainers.structures import heap
from fragchain.chainers.structures.kdtree import LEAF, MAX_DEPTH, lay_out, leaf_count
from fragchain.native.arrays import Bools, Floats, Floats2D, Indexes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import argsort_within, gather_in_place, order_by

#: This exceeds the rounding error of any sum here, since positions stay within 10^12.
_ROUNDING = 0.01
#: The median weight is kept within these limits, since a bound divides by it and by 1 less it.
_LOWEST_MEDIAN, _HIGHEST_MEDIAN = 0.01, 0.9999

#: A node is a row of numbers about its active boxes. It starts with their least x end, y end and
#: rank, and with their highest score - median weight · x end, and the same for the y end.
_LEAST_XEND, _LEAST_YEND, _LEAST_RANK, _AT_MEDIAN_X, _AT_MEDIAN_Y = range(5)
#: Three records follow, which start at these cells. Each is about the boxes that have the highest
#: value of one key: the score, the score less the x end, or the score less the y end.
_BY_SCORE, _BY_X, _BY_Y, _NODE_WIDTH = 5, 10, 15, 20
#: A record holds that highest value, and then one number for each corner, which is a direction in
#: which the next box may lie. `_bound_distance` explains those numbers.
_CORNERS = 4


class _Search(NamedTuple):
    """Holds the trace, and the tree of the current group."""

    trace: Trace
    median_weight: float
    #: The leaves are runs of slots. These give the box in each slot and the slot of each box.
    box_at: Indexes
    slot_of: Indexes
    is_active: Bools
    #: Each node has a row. Node 1 is the root, and node n has the children 2n and 2n + 1.
    nodes: Floats2D
    #: The linked boxes wait here, each under the x at which it becomes active.
    pending: heap.Heap
    #: These form the stack of nodes that a search has yet to open, with the bounds of each.
    stack_node: Ints
    stack_score: Floats
    stack_distance: Floats


def link_groups(boxes: Boxes, groups: Ints, trace: Trace, done: Ints) -> None:
    """Fill the trace for the listed groups. `done[0]` counts their boxes as they are linked."""
    count, largest = len(boxes.rank), int(np.diff(boxes.bounds).max())
    box_at = _fill_leaves(boxes)
    slot_of = np.empty_like(box_at)
    slot_of[box_at] = np.arange(count)
    median = np.partition(boxes.weight, count // 2)[count // 2]
    search = _Search(
        trace=trace,
        median_weight=float(np.clip(median, _LOWEST_MEDIAN, _HIGHEST_MEDIAN)),
        box_at=box_at,
        slot_of=slot_of,
        is_active=np.zeros(count, np.bool_),
        nodes=np.empty((2 * leaf_count(largest, LEAF), _NODE_WIDTH)),
        pending=heap.allocate(largest),
        stack_node=np.empty(MAX_DEPTH, np.int64),
        stack_score=np.empty(MAX_DEPTH),
        stack_distance=np.empty(MAX_DEPTH),
    )
    _sweep(boxes, search, groups, done)


def _fill_leaves(boxes: Boxes) -> Indexes:
    """Return each group's boxes in the order in which they stand in the leaves of its tree."""
    by_end = order_by([boxes.xend.take, boxes.ystart.take], boxes.bounds)
    if not boxes.on_both_axes:
        return by_end
    xend, yend = boxes.xend[by_end].astype(np.int64), boxes.yend[by_end].astype(np.int64)
    by_y = argsort_within(yend, boxes.bounds)
    point_at = np.empty_like(by_end)
    _lay_out_kd_trees(xend, yend, boxes.bounds, by_y, np.empty_like(by_end), point_at)
    return gather_in_place(by_end, point_at)


@kernel
def _lay_out_kd_trees(
    xend: Ints, yend: Ints, bounds: Ints, by_y: Indexes, scratch: Indexes, point_at: Indexes
) -> None:
    """Fill `point_at` with each group's points, in the order of the leaves of a k-d tree.

    Each group is sorted by x. `by_y` lists its points in order of y, and is overwritten.
    """
    for group in range(len(bounds) - 1):
        first, stop = bounds[group], bounds[group + 1]
        lay_out(xend, yend, first, point_at[first:stop], by_y[first:stop], scratch)


@helper
def _activate(boxes: Boxes, search: _Search, box: int, node: int) -> None:
    """Offer a linked box to later searches, by entering it in its leaf `node` and all above it."""
    search.is_active[box] = True
    score, xend, yend = search.trace.score[box], boxes.xend[box], boxes.yend[box]
    records = (_BY_SCORE, score), (_BY_X, score - xend), (_BY_Y, score - yend)
    # These are the predecessor's terms of the bounds in `_bound_distance`.
    x_terms = 1.0 - xend, 0.0 if boxes.on_both_axes else xend - 1.0
    y_terms = 1.0 - yend, float(boxes.ystart[box])
    while node > 0:
        cells = search.nodes[node]
        cells[_LEAST_XEND] = min(cells[_LEAST_XEND], xend)
        cells[_LEAST_YEND] = min(cells[_LEAST_YEND], yend)
        cells[_LEAST_RANK] = min(cells[_LEAST_RANK], boxes.rank[box])
        cells[_AT_MEDIAN_X] = max(cells[_AT_MEDIAN_X], score - search.median_weight * xend)
        cells[_AT_MEDIAN_Y] = max(cells[_AT_MEDIAN_Y], score - search.median_weight * yend)
        # A box that equals a record's key joins the record, and one that beats it replaces it.
        for record, key in records:
            if key >= cells[record]:
                for corner in range(_CORNERS):
                    own = search.trace.distance[box] + x_terms[corner >> 1] + y_terms[corner & 1]
                    known = cells[record + 1 + corner] if key == cells[record] else math.inf
                    cells[record + 1 + corner] = min(known, own)
                cells[record] = key
        node >>= 1


@helper
def _bound_distance(boxes: Boxes, search: _Search, record: Floats, box: int) -> float:
    """Return a lower bound on the distance of a chain that reaches `box` from a record's boxes.

    On each axis, a link's distance has two lower bounds. Each is a term of `box` plus a term of
    the predecessor p:

        on x:   box.xstart - (p.xend - 1)    and    (p.xend - 1) - box.xstart
        on y:   box.ystart - (p.yend - 1)    and    p.ystart - (box.yend - 1)

    The second on x holds only along one axis, where p never ends after `box`; on both axes, 0
    takes its place. A corner is a choice of one bound on x and one on y. For each corner, the
    record holds the least sum of a chain's distance and its two terms.
    """
    xstart = float(boxes.xstart[box])
    x_terms = xstart, 0.0 if boxes.on_both_axes else -xstart
    y_terms = float(boxes.ystart[box]), 1.0 - boxes.yend[box]
    least = 0.0
    for corner in range(_CORNERS):
        least = max(least, record[1 + corner] + x_terms[corner >> 1] + y_terms[corner & 1])
    return least


@helper
def _bound_by_chord(
    boxes: Boxes, search: _Search, box: int, cells: Floats, at_median: int, at_one: int, start: int
) -> float:
    """Return an upper bound on the score that a node gives `box`, from the overlap on one axis.

    After a predecessor with some score and end, a box of weight w that starts at `start` scores at
    most (score - w · end) + w · (length + start). The node's highest value of the first bracket is
    a convex function of w. The node knows it at w = 0, at the median weight (in the cell
    `at_median`) and at w = 1 (in the cell `at_one`). Between those, it lies below the chord.
    """
    weight, median = boxes.weight[box], search.median_weight
    outer = at_one if weight > median else _BY_SCORE
    outer_share = (weight - median) / (1 - median) if weight > median else 1 - weight / median
    chord = (1 - outer_share) * cells[at_median] + outer_share * cells[outer]
    return chord + weight * (measure_length(boxes, box) + start) + _ROUNDING


@helper
def _bound_node(boxes: Boxes, search: _Search, cells: Floats, box: int) -> tuple[float, float]:
    """Return two bounds on what the node with these cells can offer `box`.

    No predecessor there gives a higher score than the first, which is -inf if none is allowed. No
    predecessor that gives exactly that score gives a lower distance than the second.
    """
    top_score, xstart, ystart = cells[_BY_SCORE], boxes.xstart[box], boxes.ystart[box]
    least_overlap = cells[_LEAST_XEND] - xstart
    if top_score == -math.inf or (
        least_overlap > find_max_overlap(boxes, box) and not boxes.on_both_axes
    ):
        return -math.inf, 0.0

    # A base of overlap costs at most 1. So if a chain falls short of the top score by s, count that
    # as s more bases of overlap. On each axis, every chain then overlaps by at least this much.
    x_overlap, y_overlap = top_score - cells[_BY_X] - xstart, -math.inf
    if boxes.on_both_axes:
        least_overlap = max(least_overlap, cells[_LEAST_YEND] - ystart)
        y_overlap = top_score - cells[_BY_Y] - ystart
    length, weight = measure_length(boxes, box), boxes.weight[box]
    gain = compute_gain(length, weight, max(x_overlap, y_overlap))

    # Find the record whose boxes alone can reach that bound. If no box allows a higher gain, it
    # takes the top score. Otherwise, at a weight of 1, it takes the top score less the end.
    record = _BY_SCORE
    if gain < compute_gain(length, weight, least_overlap):
        if weight < 1:
            # No record fits, so the distance has no bound. The score has a second one, though.
            most = _bound_by_chord(boxes, search, box, cells, _AT_MEDIAN_X, _BY_X, xstart)
            if boxes.on_both_axes:  # A gain may be negative here, and truncating adds up to 1.
                on_y = _bound_by_chord(boxes, search, box, cells, _AT_MEDIAN_Y, _BY_Y, ystart)
                most = min(most, on_y) + 1
            return min(top_score + gain, np.floor(most)), 0.0
        record = _BY_X if x_overlap >= y_overlap else _BY_Y
    return top_score + gain, _bound_distance(boxes, search, cells[record:], box)


@helper
def _link_box(boxes: Boxes, search: _Search, box: int, leaves: int, first: int, stop: int) -> None:
    """Give `box` its best active predecessor, by a depth-first search of the tree.

    The tree has this many `leaves`, and holds the boxes from `first` up to `stop`.
    """
    stack, scores, distances = search.stack_node, search.stack_score, search.stack_distance
    stack[0], scores[0], depth = 1, math.inf, 1  # The root is always opened.
    while depth > 0:
        depth -= 1
        node = stack[depth]
        least_rank = search.nodes[node, _LEAST_RANK]
        if not is_better(boxes, search.trace, box, scores[depth], distances[depth], least_rank):
            continue
        if node >= leaves:
            first_slot = first + (node - leaves) * LEAF
            for before in search.box_at[first_slot : min(first_slot + LEAF, stop)]:
                if search.is_active[before]:
                    offer(boxes, search.trace, box, before)
        else:
            # Push both children. The one with the higher score, or else the lower distance, goes
            # on top, so that it is opened first.
            left_score, left_distance = _bound_node(boxes, search, search.nodes[2 * node], box)
            right_score, right_distance = _bound_node(
                boxes, search, search.nodes[2 * node + 1], box
            )
            left_on_top = int((left_score, right_distance) >= (right_score, left_distance))
            for at, child, score, distance in (
                (depth + left_on_top, 2 * node, left_score, left_distance),
                (depth + 1 - left_on_top, 2 * node + 1, right_score, right_distance),
            ):
                stack[at], scores[at], distances[at] = child, score, distance
            depth += 2


@kernel
def _sweep(boxes: Boxes, search: _Search, groups: Ints, done: Ints) -> None:
    """Link the boxes of these groups in order, and count them in `done[0]`."""
    pending = search.pending
    for group in groups:
        # Empty the tree and the heap. The minima of a node come first, and its maxima after them.
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        leaves = leaf_count(stop - first, LEAF)
        for node in range(1, 2 * leaves):
            for cell in range(_NODE_WIDTH):
                search.nodes[node, cell] = math.inf if cell <= _LEAST_RANK else -math.inf
        pending.size[0] = 0

        for box in range(first, stop):
            # Activate the boxes that may precede one that starts here.
            while pending.size[0] > 0 and pending.keys[0] <= boxes.xstart[box]:
                before = pending.items[0]
                heap.pop(pending)
                _activate(boxes, search, before, leaves + (search.slot_of[before] - first) // LEAF)

            # Start the box as a chain of its own, and look for a better one.
            start_alone(boxes, search.trace, box)
            _link_box(boxes, search, box, leaves, first, stop)
            heap.push(pending, find_active_from(boxes, search.trace, box), box)
            done[0] += 1

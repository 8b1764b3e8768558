"""Finds the chains of MUMmer's delta-filter, searching a tree where that program tries every pair.

A box is an alignment in the (x, y) plane, and its weight is its identity squared. The boxes are
linked in order of x start. A box of length n that overlaps its predecessor by o adds a gain of
trunc((n - o) · weight) to the chain's score:

    x   0         100       200       300
        ├────── a ──────────┤                 a has the identity 1, and gains 200
                  ├────────── b ──────┤       b has the identity 0.9, and gains 100 · 0.81 = 81

A box takes the predecessor that gives it the highest score. Ties go to the chain with the least
distance, which is the sum over its links of the distances on x and on y, and then to the
predecessor of the lowest rank. A box that does as well alone takes none.

There are two rules. Along one axis, n and o are measured on x. A predecessor may be overlapped only
so far, and its own predecessor not at all, so it becomes active in the tree only when the sweep has
come far enough. On both axes, n is the shorter span, o is the larger overlap, and every earlier box
is active.

The tree's leaves hold the boxes in order of x end, or as a k-d tree for both axes. Each node sums
up its active boxes, which bounds the score, the distance and the rank that they can offer. The
search skips a node only if no box in it can win, so it is exact. It takes O(k²) time at worst for
k boxes. Repeats make ties the rule, so the bound on the distance matters as much as that on the
score.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.structures import heap
from fragchain.chainers.structures.kdtree import LEAF, MAX_DEPTH, lay_out, leaf_count
from fragchain.native.arrays import NONE, Bools, Floats, Floats2D, Indexes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.paths import mark_paths
from fragchain.native.sorting import argsort_within, order_by

#: A product that is whole in decimals may fall just short in binary. This factor lifts it back
#: before it is truncated.
_LIFT = 1 + 2.0**-48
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


class Boxes(NamedTuple):
    """Holds the alignments. Each group is sorted by x end, and then by y start."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    #: The weight is the identity squared.
    weight: Floats
    #: The box with the lower rank wins a tie that the score and the distance leave.
    rank: Indexes
    #: Group g consists of the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints


class _Search(NamedTuple):
    """Holds the rule, the best chain that ends in each box, and the tree of the current group."""

    on_both_axes: bool
    median_weight: float
    #: Each box has the length here from which its gain is worked out.
    length: Ints
    #: Along one axis, each box allows an overlap of up to this many bases.
    max_overlap: Ints
    #: Each box has its best chain's score and distance here, and its predecessor or NONE.
    score: Floats
    distance: Floats
    prev: Indexes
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


def mark_best_chains(boxes: Boxes, contest: Ints, max_overlap: float | None, done: Ints) -> Bools:
    """Chain each group, and return a mask of the boxes in the best chain of each contest.

    `contest` gives each box a number that never falls; the groups with the same number compete.
    `max_overlap` is a percentage and chains along x, while None chains on both axes. `done[0]`
    counts the boxes as they are linked.
    """
    count, largest = len(boxes.rank), int(np.diff(boxes.bounds).max())
    length, box_at = boxes.xend - boxes.xstart, np.arange(count, dtype=np.int32)
    if max_overlap is None:
        length = np.minimum(length, boxes.yend - boxes.ystart)
        _lay_out_kd_trees(
            boxes, argsort_within(boxes.yend, boxes.bounds), np.empty_like(box_at), box_at
        )
    slot_of = np.empty_like(box_at)
    slot_of[box_at] = np.arange(count)
    median = np.partition(boxes.weight, count // 2)[count // 2]
    search = _Search(
        on_both_axes=max_overlap is None,
        median_weight=float(np.clip(median, _LOWEST_MEDIAN, _HIGHEST_MEDIAN)),
        length=length,
        max_overlap=(length * ((max_overlap or 0) / 100 * _LIFT)).astype(np.int64),
        score=np.empty(count),
        distance=np.empty(count),
        prev=np.empty(count, np.int32),
        box_at=box_at,
        slot_of=slot_of,
        is_active=np.zeros(count, np.bool_),
        nodes=np.empty((2 * leaf_count(largest, LEAF), _NODE_WIDTH)),
        pending=heap.allocate(largest),
        stack_node=np.empty(MAX_DEPTH, np.int64),
        stack_score=np.empty(MAX_DEPTH),
        stack_distance=np.empty(MAX_DEPTH),
    )
    # Of two boxes that start together, delta-filter links the one with the higher gain first.
    gain = ((boxes.xend - boxes.xstart) * boxes.weight * _LIFT).astype(np.int64)
    by_start = order_by([boxes.xstart, -gain, boxes.rank.astype(np.int64)], boxes.bounds)
    _sweep(boxes, search, by_start, done)
    is_chained = np.zeros(count, np.bool_)
    mark_paths(_find_winners(boxes, search, contest), search.prev, is_chained)
    return is_chained


def _find_winners(boxes: Boxes, search: _Search, contest: Ints) -> Ints:
    """Return the last box of each contest's best chain, by score, then distance, then rank."""
    firsts = np.flatnonzero(np.diff(contest, prepend=-1))
    top_score = np.maximum.reduceat(search.score, firsts)
    tied = np.flatnonzero(search.score == top_score.repeat(np.diff(firsts, append=len(contest))))
    tied = tied[np.lexsort((boxes.rank[tied], search.distance[tied], contest[tied]))]
    return tied[np.diff(contest[tied], prepend=-1) > 0]


@kernel
def _lay_out_kd_trees(boxes: Boxes, by_y: Indexes, scratch: Indexes, box_at: Indexes) -> None:
    """Fill `box_at` with each group's boxes, in the order of the leaves of a k-d tree of the ends.

    `by_y` lists each group's boxes in order of y end, and is overwritten.
    """
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        lay_out(boxes.xend, boxes.yend, first, box_at[first:stop], by_y[first:stop], scratch)


@helper
def _gain(boxes: Boxes, search: _Search, box: int, overlap: float) -> float:
    """Return what the box adds to a chain that it overlaps by this much. A gap is no overlap."""
    return float(int((search.length[box] - max(overlap, 0.0)) * boxes.weight[box] * _LIFT))


@helper
def _distance(start: Ints, end: Ints, box: int, before: int) -> int:
    """Return the distance between two boxes on one axis, as delta-filter measures it.

    It runs from the last base of the one that starts first to the first base of the other.
    """
    if start[before] < start[box]:
        return abs(end[before] - 1 - start[box])
    return abs(end[box] - 1 - start[before])


@helper
def _activate(boxes: Boxes, search: _Search, box: int, node: int) -> None:
    """Offer a linked box to later searches, by entering it in its leaf `node` and all above it."""
    search.is_active[box] = True
    score, xend, yend = search.score[box], boxes.xend[box], boxes.yend[box]
    records = (_BY_SCORE, score), (_BY_X, score - xend), (_BY_Y, score - yend)
    # These are the predecessor's terms of the bounds in `_bound_distance`.
    x_terms = 1 - xend, 0 if search.on_both_axes else xend - 1
    y_terms = 1 - yend, boxes.ystart[box]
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
                    own = search.distance[box] + x_terms[corner >> 1] + y_terms[corner & 1]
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
    x_terms = boxes.xstart[box], 0 if search.on_both_axes else -boxes.xstart[box]
    y_terms = boxes.ystart[box], 1 - boxes.yend[box]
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
    return chord + weight * (search.length[box] + start) + _ROUNDING


@helper
def _bound_node(boxes: Boxes, search: _Search, cells: Floats, box: int) -> tuple[float, float]:
    """Return two bounds on what the node with these cells can offer `box`.

    No predecessor there gives a higher score than the first, which is -inf if none is allowed. No
    predecessor that gives exactly that score gives a lower distance than the second.
    """
    top_score, xstart, ystart = cells[_BY_SCORE], boxes.xstart[box], boxes.ystart[box]
    least_overlap = cells[_LEAST_XEND] - xstart
    if top_score == -math.inf or (
        least_overlap > search.max_overlap[box] and not search.on_both_axes
    ):
        return -math.inf, 0.0

    # A base of overlap costs at most 1. So if a chain falls short of the top score by s, count that
    # as s more bases of overlap. On each axis, every chain then overlaps by at least this much.
    x_overlap, y_overlap = top_score - cells[_BY_X] - xstart, -math.inf
    if search.on_both_axes:
        least_overlap = max(least_overlap, cells[_LEAST_YEND] - ystart)
        y_overlap = top_score - cells[_BY_Y] - ystart
    gain = _gain(boxes, search, box, max(x_overlap, y_overlap))

    # Find the record whose boxes alone can reach that bound. If no box allows a higher gain, it
    # takes the top score. Otherwise, at a weight of 1, it takes the top score less the end.
    record = _BY_SCORE
    if gain < _gain(boxes, search, box, least_overlap):
        if boxes.weight[box] < 1:
            # No record fits, so the distance has no bound. The score has a second one, though.
            most = _bound_by_chord(boxes, search, box, cells, _AT_MEDIAN_X, _BY_X, xstart)
            if search.on_both_axes:  # A gain may be negative here, and truncating adds up to 1.
                on_y = _bound_by_chord(boxes, search, box, cells, _AT_MEDIAN_Y, _BY_Y, ystart)
                most = min(most, on_y) + 1
            return min(top_score + gain, np.floor(most)), 0.0
        record = _BY_X if x_overlap >= y_overlap else _BY_Y
    return top_score + gain, _bound_distance(boxes, search, cells[record:], box)


@helper
def _is_better(
    boxes: Boxes, search: _Search, box: int, score: float, distance: float, rank: float
) -> bool:
    """Return whether a predecessor of this rank, giving this score and distance, improves `box`."""
    if score != search.score[box]:
        return score > search.score[box]
    if distance != search.distance[box]:
        return distance < search.distance[box]
    return search.prev[box] != NONE and rank < boxes.rank[search.prev[box]]


@helper
def _offer(boxes: Boxes, search: _Search, box: int, before: int) -> None:
    """Make the active box `before` the predecessor of `box` if that is allowed and better."""
    overlap = boxes.xend[before] - boxes.xstart[box]
    if search.on_both_axes:
        overlap = max(overlap, boxes.yend[before] - boxes.ystart[box])
    elif overlap > search.max_overlap[box]:
        return
    score = search.score[before] + _gain(boxes, search, box, float(overlap))
    distance = (
        search.distance[before]
        + _distance(boxes.xstart, boxes.xend, box, before)
        + _distance(boxes.ystart, boxes.yend, box, before)
    )
    if _is_better(boxes, search, box, score, distance, float(boxes.rank[before])):
        search.score[box], search.distance[box], search.prev[box] = score, distance, before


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
        if not _is_better(boxes, search, box, scores[depth], distances[depth], least_rank):
            continue
        if node >= leaves:
            first_slot = first + (node - leaves) * LEAF
            for before in search.box_at[first_slot : min(first_slot + LEAF, stop)]:
                if search.is_active[before]:
                    _offer(boxes, search, box, before)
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
def _sweep(boxes: Boxes, search: _Search, by_start: Indexes, done: Ints) -> None:
    """Link the boxes of each group in the order of `by_start`, and count them in `done[0]`."""
    pending = search.pending
    for group in range(len(boxes.bounds) - 1):
        # Empty the tree and the heap. The minima of a node come first, and its maxima after them.
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        leaves = leaf_count(stop - first, LEAF)
        for node in range(1, 2 * leaves):
            for cell in range(_NODE_WIDTH):
                search.nodes[node, cell] = math.inf if cell <= _LEAST_RANK else -math.inf
        pending.size[0] = 0

        for box in by_start[first:stop]:
            # Activate the boxes that may precede one that starts here.
            while pending.size[0] > 0 and pending.keys[0] <= boxes.xstart[box]:
                before = pending.items[0]
                heap.pop(pending)
                _activate(boxes, search, before, leaves + (search.slot_of[before] - first) // LEAF)

            # Start the box as a chain of its own, and look for a better one.
            search.score[box] = _gain(boxes, search, box, 0.0)
            search.distance[box], search.prev[box] = 0, NONE
            _link_box(boxes, search, box, leaves, first, stop)

            # Along one axis, a later box may not overlap this one too far, nor its predecessor.
            active_from = boxes.xstart[box]
            if not search.on_both_axes:
                active_from = boxes.xend[box] - search.max_overlap[box]
                if search.prev[box] != NONE:
                    active_from = max(active_from, boxes.xend[search.prev[box]])
            heap.push(pending, active_from, box)
            done[0] += 1

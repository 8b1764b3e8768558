"""A k-d tree finds the best predecessor of a box (anchor) under any costs, by branch and bound.

The tree holds the end points of one group's boxes. A box is "active" while searches may find it.
Each node knows the rectangle and the range of diagonals that its points lie in. It also knows three
"peaks" over the chains of its active boxes:

    y                       • start      plain   This is the best score of those chains.
    │   ┌───────────○                    flat    This is the best score after paying for a link to
    │   │  •     •  │ ← top right                the corner ○ by the formula for dx ≥ dy.
    │   │     •     │   corner           steep   This is the same by the formula for dy ≥ dx.
    │   └───────────┘
    └───────────────────────── x

Both formulas are linear, so the cost from a point to a box's start is the cost to the corner plus
the cost from there on. The peaks therefore bound what any chain of the node can offer that box. A
search skips a node only if its bound cannot beat the best link so far, so the result is exact.

Building takes O(k log k) for k boxes. A search usually opens few nodes, but may open all of them.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import (
    Boxes,
    Link,
    boxes_of,
    compute_gain,
    measure_span,
    price_shift,
    start_alone,
)
from fragchain.chainers.structures.kdtree import (
    LEAF,
    Stack,
    lay_out,
    leaf_count,
    new_stack,
    put_higher_bound_on_top,
)
from fragchain.native.arrays import Floats, Floats2D, Indexes, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import argsort_within

#: These are the columns of `Tree.extent`: the least and the greatest x, y and diagonal (y - x).
#: Axis a has the columns 2a and 2a + 1.
_X_LOW, _X_HIGH, _Y_LOW, _Y_HIGH, _DIAGONAL_LOW, _DIAGONAL_HIGH = range(6)
#: These are the columns of `Tree.peak`, and those of `Tree.point`.
_PLAIN, _FLAT, _STEEP = range(3)
_X, _Y = range(2)
_AXES = _PEAKS = 3
#: This lies beyond any coordinate.
_FAR = 2**62
_ROOT = 1


class Tree(NamedTuple):
    """Node n has the children 2n and 2n + 1. Each leaf has `LEAF` slots, with a box in each."""

    #: `leaves[0]` is the number of leaves, which is also the node number of the first leaf.
    leaves: Ints
    #: This has a row for each node, and covers inactive boxes too.
    extent: Ints2D
    #: This has a row for each node. The peaks are -inf if no box under the node is active.
    peak: Floats2D
    #: These give the box in each slot, its end point, and its chain's score or -inf if inactive.
    box: Indexes
    point: Ints2D
    best: Floats
    #: This gives the slot of each box.
    slot: Indexes
    #: This lists each group's boxes in order of y end. `build` overwrites its group's part.
    by_y: Indexes
    #: These two are working memory, for `build` and for `improve`.
    spare: Indexes
    stack: Stack


class Query(NamedTuple):
    """This describes the box for which a predecessor is sought."""

    #: The box starts at this point.
    x: int
    y: int
    #: At most this many bases may be trimmed off the box, and each loses `score_per_base`.
    max_trim: int
    score_per_base: float


def allocate(boxes: Boxes) -> Tree:
    """Return a tree with room for the largest of the groups. Call `build` for each group."""
    largest = int(np.diff(boxes.bounds).max())
    nodes = 2 * leaf_count(largest, LEAF)
    return Tree(
        leaves=np.zeros(1, np.int64),
        extent=np.empty((nodes, 2 * _AXES), np.int64),
        peak=np.empty((nodes, _PEAKS)),
        box=np.empty(largest, np.int32),
        point=np.empty((largest, 2), np.int64),
        best=np.empty(largest + LEAF),
        slot=np.empty(len(boxes.score), np.int32),
        by_y=argsort_within(boxes.yend, boxes.bounds),
        spare=np.empty(largest, np.int32),
        stack=new_stack(),
    )


@helper
def build(tree: Tree, boxes: Boxes, first: int, stop: int) -> None:
    """Lay out the boxes from `first` up to `stop` in the tree, with none of them active."""
    count = stop - first
    leaves = tree.leaves[0] = leaf_count(count, LEAF)
    lay_out(boxes.xend, boxes.yend, first, tree.box[:count], tree.by_y[first:stop], tree.spare)
    # Start with empty nodes and slots. The last leaf may have slots beyond the last box.
    for node in range(_ROOT, 2 * leaves):
        for axis in range(_AXES):
            tree.extent[node, 2 * axis], tree.extent[node, 2 * axis + 1] = _FAR, -_FAR
        _clear_peaks(tree, node)
    for slot in range(count + LEAF):
        tree.best[slot] = -math.inf
    # Each leaf grows to cover its points, and then each parent to cover its children.
    for slot in range(count):
        box = tree.box[slot]
        x, y = boxes.xend[box], boxes.yend[box]
        tree.slot[box], tree.point[slot, _X], tree.point[slot, _Y] = slot, x, y
        for axis, position in enumerate((x, y, y - x)):
            _widen_extent(tree, leaves + slot // LEAF, axis, position, position)
    for node in range(2 * leaves - 1, _ROOT, -1):
        for axis in range(_AXES):
            low, high = tree.extent[node, 2 * axis], tree.extent[node, 2 * axis + 1]
            _widen_extent(tree, node >> 1, axis, low, high)


@helper
def _widen_extent(tree: Tree, node: int, axis: int, low: int, high: int) -> None:
    """Widen a node's extent on one axis so that it includes `low` and `high`."""
    tree.extent[node, 2 * axis] = min(tree.extent[node, 2 * axis], low)
    tree.extent[node, 2 * axis + 1] = max(tree.extent[node, 2 * axis + 1], high)


@helper
def _price_linear(link: Link, dx: int, dy: int) -> tuple[float, float]:
    """Return a link's `mismatch` and `indel` costs by the flat formula and by the steep one.

    The flat formula is the true one if dx ≥ dy, and the steep one if dy ≥ dx.
    """
    indels = link.indel * (dx - dy)
    return link.mismatch * dy + indels, link.mismatch * dx - indels


@helper
def _get_peaks(tree: Tree, node: int) -> tuple[float, float, float]:
    """Return the plain, flat and steep peaks of a node."""
    return tree.peak[node, _PLAIN], tree.peak[node, _FLAT], tree.peak[node, _STEEP]


@helper
def _clear_peaks(tree: Tree, node: int) -> None:
    """Set a node's peaks as if no box under it were active."""
    tree.peak[node, _PLAIN] = tree.peak[node, _FLAT] = tree.peak[node, _STEEP] = -math.inf


@helper
def _raise_peaks(
    tree: Tree, link: Link, node: int, x: int, y: int, peaks: tuple[float, float, float]
) -> bool:
    """Raise a node's peaks to cover `peaks`, which hold at (x, y). Return True if any rose."""
    dx, dy = tree.extent[node, _X_HIGH] - x, tree.extent[node, _Y_HIGH] - y
    flat_cost, steep_cost = _price_linear(link, dx, dy)
    at_corner = (peaks[_PLAIN], peaks[_FLAT] - flat_cost, peaks[_STEEP] - steep_cost)
    rose = False
    for kind in range(_PEAKS):
        rose |= at_corner[kind] > tree.peak[node, kind]
        tree.peak[node, kind] = max(tree.peak[node, kind], at_corner[kind])
    return rose


@helper
def activate(tree: Tree, link: Link, box: int, best: float) -> None:
    """Let later searches find an inactive box, whose best chain scores `best`."""
    slot = tree.slot[box]
    tree.best[slot] = best
    node = tree.leaves[0] + slot // LEAF
    x, y = tree.point[slot, _X], tree.point[slot, _Y]
    # Once a node's peaks do not rise, those of its ancestors cannot either.
    while node > 0 and _raise_peaks(tree, link, node, x, y, (best, best, best)):
        node >>= 1


@helper
def deactivate(tree: Tree, link: Link, box: int) -> None:
    """Hide a box from later searches, and recompute the peaks from its leaf upwards."""
    tree.best[tree.slot[box]] = -math.inf
    leaves = tree.leaves[0]
    node = leaves + tree.slot[box] // LEAF
    while node > 0:
        old_peaks = _get_peaks(tree, node)
        _clear_peaks(tree, node)
        # A leaf takes its peaks from its active boxes, and any other node from its two children.
        if node >= leaves:
            for slot in range((node - leaves) * LEAF, (node - leaves + 1) * LEAF):
                best = tree.best[slot]
                if best > -math.inf:
                    x, y = tree.point[slot, _X], tree.point[slot, _Y]
                    _raise_peaks(tree, link, node, x, y, (best, best, best))
        else:
            for child in range(2 * node, 2 * node + 2):
                if tree.peak[child, _PLAIN] > -math.inf:
                    x, y = tree.extent[child, _X_HIGH], tree.extent[child, _Y_HIGH]
                    _raise_peaks(tree, link, node, x, y, _get_peaks(tree, child))
        if old_peaks == _get_peaks(tree, node):
            return
        node >>= 1


@helper
def _bound_node(tree: Tree, link: Link, node: int, query: Query, to_beat: float) -> float:
    """Return the most that a chain of the node can add to the score of the query's box.

    That is the chain's score, less the link's cost and what trimming takes from the box. Once the
    bound is down to `to_beat`, the node will be skipped anyway, so no logarithm is computed.
    """
    if tree.peak[node, _PLAIN] == -math.inf:
        return -math.inf
    # Every link from the node needs at least this trim, spans at least dx and dy, and shifts by at
    # least `shift` diagonals. `above` is not negative if the whole node is on or above the query's
    # diagonal, and `below` likewise.
    least_trim = max(0, tree.extent[node, _X_LOW] - query.x, tree.extent[node, _Y_LOW] - query.y)
    dx, dy = query.x - tree.extent[node, _X_HIGH], query.y - tree.extent[node, _Y_HIGH]
    diagonal = query.y - query.x
    above = tree.extent[node, _DIAGONAL_LOW] - diagonal
    below = diagonal - tree.extent[node, _DIAGONAL_HIGH]
    shift = max(0, above, below)
    if least_trim > query.max_trim or max(dx, dy, shift) > link.max_gap:
        return -math.inf

    # The first bound carries the flat and steep peaks on from the corner to the query.
    flat_cost, steep_cost = _price_linear(link, dx, dy)
    flat, steep = tree.peak[node, _FLAT] - flat_cost, tree.peak[node, _STEEP] - steep_cost
    if link.mismatch <= 2 * link.indel:
        # The true cost is always the larger of the two formulas, so each gives a bound.
        linear = min(flat, steep)
    else:
        # The true cost is the smaller. Links from above the diagonal are flat, from below steep.
        linear = flat if above >= 0 else steep if below >= 0 else max(flat, steep)
    # The second bound is the best chain, less the cheapest link that any point could have.
    plain = tree.peak[node, _PLAIN] - link.mismatch * max(0, min(dx, dy)) - link.indel * shift

    # Each trimmed base loses its share of the box's score. The linear formulas also credited it
    # with `mismatch`, as a negative distance. If the loss is negative, most trim is the best case.
    most_trim = min(query.max_trim, max(0, -dx, -dy))
    plain_loss, linear_loss = query.score_per_base, query.score_per_base + link.mismatch
    plain -= plain_loss * (least_trim if plain_loss >= 0 else most_trim)
    linear -= linear_loss * (least_trim if linear_loss >= 0 else most_trim)
    bound = min(plain, linear)
    return bound if bound <= to_beat else bound - price_shift(link, shift)


@helper
def improve(tree: Tree, link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    """Link `box` to the best active box, if that scores more than the trace has for it."""
    score, span = boxes.score[box], measure_span(boxes, box)
    max_trim = span - 1 if link.overlap else 0
    query = Query(boxes.xstart[box], boxes.ystart[box], max_trim, score / span)
    best, leaves, stack = trace.best[box], tree.leaves[0], tree.stack
    stack.node[0], stack.bound[0] = _ROOT, math.inf
    depth = 1
    while depth > 0:
        depth -= 1
        node = stack.node[depth]
        if stack.bound[depth] <= best:
            continue
        if node >= leaves:
            # Try each box of the leaf, unless it could not win even with a free link.
            for slot in range((node - leaves) * LEAF, (node - leaves + 1) * LEAF):
                if tree.best[slot] + max(score, 0) > best:
                    dx, dy = query.x - tree.point[slot, _X], query.y - tree.point[slot, _Y]
                    linked = tree.best[slot] + compute_gain(link, dx, dy, score, span)
                    if linked > best:
                        best, trace.prev[box] = linked, tree.box[slot]
        else:
            # Push both children, so that the one with the higher bound is opened next.
            for side in range(2):
                child = stack.node[depth + side] = 2 * node + side
                stack.bound[depth + side] = (
                    _bound_node(tree, link, child, query, best - score) + score
                )
            depth = put_higher_bound_on_top(stack, depth)
    trace.best[box] = best


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box, under any rules for a link."""
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())
    _search_groups(link, boxes, allocate(boxes), trace)
    return trace


@kernel
def _search_groups(link: Link, boxes: Boxes, tree: Tree, trace: Trace) -> None:
    """Fill the trace. Each box in turn searches among the earlier ones, and then joins them."""
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        build(tree, boxes, first, stop)
        for box in range(first, stop):
            start_alone(link, boxes, trace, box)
            improve(tree, link, boxes, trace, box)
            activate(tree, link, box, trace.best[box])

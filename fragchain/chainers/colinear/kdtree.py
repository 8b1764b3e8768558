"""A k-d tree over the ends of one group's boxes, for an exact branch-and-bound search.

It serves every link rule. Each node knows how far its ends reach in x, y and diagonal, and the
best of their chains, both as it is and carried to the node's top right corner at the two linear
rates. That bounds from above what any of them can offer a box, and the search skips a node only
when the bound cannot beat the best link found so far.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import (
    Boxes,
    Link,
    boxes_of,
    gain,
    shift_cost,
    shorter_span,
    start_alone,
)
from fragchain.chainers.structures.kdtree import (
    LEAF,
    Stack,
    lay_out,
    leaf_count,
    new_stack,
    promising_on_top,
)
from fragchain.native.arrays import Floats, Floats2D, Indexes, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import argsort_within

_XLOW, _XHIGH, _YLOW, _YHIGH, _DLOW, _DHIGH = range(6)
_PLAIN, _FLAT, _STEEP = range(3)


class Tree(NamedTuple):
    leaves: Ints  # one element: the number of the first leaf, a power of two
    extent: Ints2D  # for each node, _XLOW to _DHIGH
    peak: Floats2D  # for each node, _PLAIN to _STEEP; -inf if no box in it is active
    item: Indexes  # for each slot, its box
    point: Ints2D  # for each slot, that box's end
    value: Floats  # for each slot, that box's best, or -inf
    slot: Indexes  # for each box
    by_y: Indexes  # all boxes, each group by y end; `build` uses up its group's part
    spare: Indexes
    stack: Stack


class Query(NamedTuple):
    """The start of a box that looks for a predecessor."""

    x: int
    y: int
    reach: int  # how far past (x, y) a predecessor may end
    score_per_base: float


def allocate(boxes: Boxes) -> Tree:
    """Room for any one of the groups."""
    largest = int(np.diff(boxes.bounds).max())
    leaves = leaf_count(largest, LEAF)
    return Tree(
        leaves=np.zeros(1, np.int64),
        extent=np.empty((2 * leaves, 6), np.int64),
        peak=np.empty((2 * leaves, 3)),
        item=np.empty(largest, np.int32),
        point=np.empty((largest, 2), np.int64),
        value=np.empty(largest + LEAF),
        slot=np.empty(len(boxes.score), np.int32),
        by_y=argsort_within(boxes.yend, boxes.bounds),
        spare=np.empty(largest, np.int32),
        stack=new_stack(),
    )


@helper
def build(tree: Tree, boxes: Boxes, first: int, stop: int) -> None:
    """Lay out the boxes `first` up to `stop`, none of them active, in O(k log k)."""
    count = stop - first
    leaves = tree.leaves[0] = leaf_count(count, LEAF)
    lay_out(boxes.xend, boxes.yend, first, tree.item[:count], tree.by_y[first:stop], tree.spare)
    for node in range(1, 2 * leaves):
        for axis in range(3):
            tree.extent[node, 2 * axis], tree.extent[node, 2 * axis + 1] = 2**62, -(2**62)
            tree.peak[node, axis] = -math.inf
    for slot in range(count + LEAF):
        tree.value[slot] = -math.inf
    for slot in range(count):
        box = tree.item[slot]
        x, y = boxes.xend[box], boxes.yend[box]
        tree.slot[box], tree.point[slot, 0], tree.point[slot, 1] = slot, x, y
        for axis, place in enumerate((x, y, y - x)):
            _widen(tree, leaves + slot // LEAF, axis, place, place)
    for node in range(2 * leaves - 1, 1, -1):
        for axis in range(3):
            _widen(
                tree, node >> 1, axis, tree.extent[node, 2 * axis], tree.extent[node, 2 * axis + 1]
            )


@helper
def _widen(tree: Tree, node: int, axis: int, low: int, high: int) -> None:
    tree.extent[node, 2 * axis] = min(tree.extent[node, 2 * axis], low)
    tree.extent[node, 2 * axis + 1] = max(tree.extent[node, 2 * axis + 1], high)


@helper
def _linear_costs(link: Link, dx: int, dy: int) -> tuple[float, float]:
    """The linear part of a link's cost if it is flat (dx ≥ dy), and if it is steep."""
    slant = link.indel * (dx - dy)
    return link.mismatch * dy + slant, link.mismatch * dx - slant


@helper
def _lift(tree: Tree, link: Link, node: int, x: int, y: int, peaks: tuple[float, ...]) -> bool:
    """Raise a node's peaks to those given at (x, y). Returns whether any of them rose."""
    flat, steep = _linear_costs(link, tree.extent[node, _XHIGH] - x, tree.extent[node, _YHIGH] - y)
    carried = (peaks[_PLAIN], peaks[_FLAT] - flat, peaks[_STEEP] - steep)
    rose = False
    for kind in range(3):
        rose |= carried[kind] > tree.peak[node, kind]
        tree.peak[node, kind] = max(tree.peak[node, kind], carried[kind])
    return rose


@helper
def activate(tree: Tree, link: Link, box: int, best: float) -> None:
    """Offer an inactive box to later searches."""
    slot = tree.slot[box]
    tree.value[slot] = best
    node = tree.leaves[0] + slot // LEAF
    x, y = tree.point[slot, 0], tree.point[slot, 1]
    while node > 0 and _lift(tree, link, node, x, y, (best, best, best)):
        node >>= 1


@helper
def deactivate(tree: Tree, link: Link, box: int) -> None:
    """Withdraw a box, and work out the peaks above it anew."""
    tree.value[tree.slot[box]] = -math.inf
    leaves = tree.leaves[0]
    node = leaves + tree.slot[box] // LEAF
    while node > 0:
        old = (tree.peak[node, _PLAIN], tree.peak[node, _FLAT], tree.peak[node, _STEEP])
        for kind in range(3):
            tree.peak[node, kind] = -math.inf
        if node >= leaves:
            for slot in range((node - leaves) * LEAF, (node - leaves + 1) * LEAF):
                best = tree.value[slot]
                if best > -math.inf:
                    x, y = tree.point[slot, 0], tree.point[slot, 1]
                    _lift(tree, link, node, x, y, (best, best, best))
        else:
            for child in range(2 * node, 2 * node + 2):
                peaks = (
                    tree.peak[child, _PLAIN],
                    tree.peak[child, _FLAT],
                    tree.peak[child, _STEEP],
                )
                if peaks[_PLAIN] > -math.inf:
                    x, y = tree.extent[child, _XHIGH], tree.extent[child, _YHIGH]
                    _lift(tree, link, node, x, y, peaks)
        if old == (tree.peak[node, _PLAIN], tree.peak[node, _FLAT], tree.peak[node, _STEEP]):
            return
        node >>= 1


@helper
def _bound(tree: Tree, link: Link, node: int, query: Query, enough: float) -> float:
    """No chain in the node, linked to the box, scores more than this plus the box's score.

    A bound that is down to `enough` is not tightened further.
    """
    if tree.peak[node, _PLAIN] == -math.inf:
        return -math.inf
    least_trim = max(0, tree.extent[node, _XLOW] - query.x, tree.extent[node, _YLOW] - query.y)
    dx, dy = query.x - tree.extent[node, _XHIGH], query.y - tree.extent[node, _YHIGH]
    diagonal = query.y - query.x
    above, below = tree.extent[node, _DLOW] - diagonal, diagonal - tree.extent[node, _DHIGH]
    shift = max(0, above, below)
    if least_trim > query.reach or max(dx, dy, shift) > link.max_gap:
        return -math.inf

    flat, steep = _linear_costs(link, dx, dy)
    flat, steep = tree.peak[node, _FLAT] - flat, tree.peak[node, _STEEP] - steep
    if link.mismatch <= 2 * link.indel:  # the cost is the larger of the two linear ones
        linear = min(flat, steep)
    else:
        linear = flat if above >= 0 else steep if below >= 0 else max(flat, steep)
    plain = tree.peak[node, _PLAIN] - link.mismatch * max(0, min(dx, dy)) - link.indel * shift

    # Each base of trim loses its score, and the `mismatch` that `linear` credits for it.
    most_trim = min(query.reach, max(0, -dx, -dy))
    loss = query.score_per_base
    plain -= loss * (least_trim if loss >= 0 else most_trim)
    loss += link.mismatch
    linear -= loss * (least_trim if loss >= 0 else most_trim)
    bound = min(plain, linear)
    return bound if bound <= enough else bound - shift_cost(link, shift)


@helper
def improve(tree: Tree, link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    """Link `box` to the best active box, if that is strictly better than what it has."""
    score, span = boxes.score[box], shorter_span(boxes, box)
    query = Query(
        boxes.xstart[box], boxes.ystart[box], span - 1 if link.overlap else 0, score / span
    )
    best, leaves, stack = trace.best[box], tree.leaves[0], tree.stack
    stack.node[0], stack.bound[0] = 1, math.inf
    depth = 1
    while depth > 0:
        depth -= 1
        node = stack.node[depth]
        if stack.bound[depth] <= best:
            continue
        if node >= leaves:
            for slot in range((node - leaves) * LEAF, (node - leaves + 1) * LEAF):
                if tree.value[slot] + max(score, 0) > best:
                    dx, dy = query.x - tree.point[slot, 0], query.y - tree.point[slot, 1]
                    value = tree.value[slot] + gain(link, dx, dy, score, span)
                    if value > best:
                        best = value
                        trace.prev[box] = tree.item[slot]
            continue
        for side in range(2):
            stack.node[depth + side] = 2 * node + side
            stack.bound[depth + side] = (
                _bound(tree, link, 2 * node + side, query, best - score) + score
            )
        depth = promising_on_top(stack, depth)
    trace.best[box] = best


def chain(batch: Groups, link: Link) -> Trace:
    """Chain under any link rule, by a search for each box's predecessor."""
    boxes = boxes_of(batch, link)
    trace = unlinked(boxes.score.copy())
    _search(link, boxes, allocate(boxes), trace)
    return trace


@kernel
def _search(link: Link, boxes: Boxes, tree: Tree, trace: Trace) -> None:
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        build(tree, boxes, first, stop)
        for box in range(first, stop):
            start_alone(link, boxes, trace, box)
            improve(tree, link, boxes, trace, box)
            activate(tree, link, box, trace.best[box])

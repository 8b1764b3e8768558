"""delta-filter's recurrence, with a search in a tree where that program tries every pair.

Alignments come in order of x start. One of length n that overlaps its predecessor by o gains
trunc((n - o) · weight). It takes the predecessor that gives the highest score, then the least sum
of distances, then the lowest rank, or none if it does as well alone.

Along one axis, n and o are taken on x. A predecessor then serves only from the x at which it is
not overlapped too far and its own predecessor has ended, so it enters the tree only then. On both
axes, n is the shorter span, o the larger overlap, and every earlier alignment serves.

The search is exact: it skips a node only if no alignment there can win on all three counts.
Repeats make ties the rule, so the bound on the distance matters as much as that on the score.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.structures import heap
from fragchain.chainers.structures.heap import Heap
from fragchain.chainers.structures.kdtree import LEAF, MAX_DEPTH, lay_out, leaf_count
from fragchain.native.arrays import NONE, Bools, Floats, Floats2D, Indexes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.paths import mark_paths
from fragchain.native.sorting import argsort_within, order_by

#: Lifts a product that is whole in decimals over the rounding of its factors.
_LIFT = 1 + 2.0**-48
#: More than the rounding of any sum here, as positions stay within 10^12.
_ROUNDING = 0.01
#: A node's least ends and rank; its best score less the usual weight times the x end, and the y
#: end; and three fronts. A front is about the alignments with the highest key: the score, the
#: score less the x end, or the score less the y end.
_XEND, _YEND, _RANK, _USUAL_X, _USUAL_Y, _PLAIN, _ON_X, _ON_Y, _WIDTH = 0, 1, 2, 3, 4, 5, 10, 15, 20
#: After its key, a front has the least sum of distances carried to each of four corners.
_CORNERS = 4


class Boxes(NamedTuple):
    """Each group is sorted by x end. Those that end together on x are sorted by y."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    weight: Floats  # the identity, squared
    rank: Indexes
    bounds: Ints


class Search(NamedTuple):
    on_both_axes: bool
    usual_weight: float
    length: Ints
    slack: Ints  # the longest overlap that each alignment allows
    score: Floats
    distance: Floats
    prev: Indexes
    item: Indexes  # the alignments in the order of the leaves
    slot: Indexes  # the inverse
    is_active: Bools
    nodes: Floats2D  # node 1 is the root, and node n has the children 2n and 2n + 1
    pending: Heap  # (x, alignment): it serves from there on
    waiting: Ints  # the search's stack of nodes
    waiting_bound: Floats2D


def best_chains(a: Boxes, contest: Ints, max_overlap: float | None, done: Ints) -> Bools:
    """Mark the best chain of each contest, which is a run of groups.

    No `max_overlap` chains on both axes. `done[0]` counts the alignments as they are linked.
    """
    count, largest = len(a.rank), int(np.diff(a.bounds).max())
    length, item = a.xend - a.xstart, np.arange(count, dtype=np.int32)
    if max_overlap is None:
        length = np.minimum(length, a.yend - a.ystart)
        _lay_out_in_plane(a, argsort_within(a.yend, a.bounds), np.empty_like(item), item)
    slot = np.empty_like(item)
    slot[item] = np.arange(count)
    search = Search(
        on_both_axes=max_overlap is None,
        usual_weight=float(np.clip(np.partition(a.weight, count // 2)[count // 2], 0.01, 0.9999)),
        length=length,
        slack=(length * ((max_overlap or 0) / 100 * _LIFT)).astype(np.int64),
        score=np.empty(count),
        distance=np.empty(count),
        prev=np.empty(count, np.int32),
        item=item,
        slot=slot,
        is_active=np.zeros(count, np.bool_),
        nodes=np.empty((2 * leaf_count(largest, LEAF), _WIDTH)),
        pending=heap.allocate(largest),
        waiting=np.empty(MAX_DEPTH, np.int64),
        waiting_bound=np.empty((MAX_DEPTH, 2)),
    )
    gain = ((a.xend - a.xstart) * a.weight * _LIFT).astype(np.int64)
    _solve(a, search, order_by([a.xstart, -gain, a.rank.astype(np.int64)], a.bounds), done)
    chained = np.zeros(count, np.bool_)
    mark_paths(_winners(a, search, contest), search.prev, chained)
    return chained


def _winners(a: Boxes, search: Search, contest: Ints) -> Ints:
    """The end of each contest's best chain."""
    firsts = np.flatnonzero(np.diff(contest, prepend=-1))
    best = np.maximum.reduceat(search.score, firsts)
    tied = np.flatnonzero(search.score == best.repeat(np.diff(firsts, append=len(contest))))
    tied = tied[np.lexsort((a.rank[tied], search.distance[tied], contest[tied]))]
    return tied[np.diff(contest[tied], prepend=-1) > 0]


@kernel
def _lay_out_in_plane(a: Boxes, by_y: Indexes, spare: Indexes, item: Indexes) -> None:
    for group in range(len(a.bounds) - 1):
        first, stop = a.bounds[group], a.bounds[group + 1]
        lay_out(a.xend, a.yend, first, item[first:stop], by_y[first:stop], spare)


@helper
def _gain(a: Boxes, search: Search, i: int, overlap: float) -> float:
    return float(int((search.length[i] - max(overlap, 0.0)) * a.weight[i] * _LIFT))


@helper
def _distance(start: Ints, end: Ints, i: int, j: int) -> int:
    """From the last base of the one that starts first to the first base of the other."""
    return abs(end[j] - 1 - start[i]) if start[j] < start[i] else abs(end[i] - 1 - start[j])


@helper
def _activate(a: Boxes, search: Search, j: int, leaf: int) -> None:
    search.is_active[j] = True
    x, y = a.xend[j] - 1, a.yend[j] - 1
    keys = (search.score[j], search.score[j] - a.xend[j], search.score[j] - a.yend[j])
    xs, ys = (-x, x * (not search.on_both_axes)), (-y, a.ystart[j] + 0)  # see `_least_distance`
    while leaf > 0:
        node = search.nodes[leaf]
        for cell, value in ((_XEND, x + 1), (_YEND, y + 1), (_RANK, a.rank[j] + 0)):
            node[cell] = min(node[cell], value)
        for cell, end in ((_USUAL_X, x + 1), (_USUAL_Y, y + 1)):
            node[cell] = max(node[cell], search.score[j] - search.usual_weight * end)
        for kind in range(3):
            front = _PLAIN + kind * (1 + _CORNERS)
            if keys[kind] >= node[front]:
                for corner in range(_CORNERS):
                    carried = search.distance[j] + xs[corner >> 1] + ys[corner & 1]
                    known = node[front + 1 + corner] if keys[kind] == node[front] else math.inf
                    node[front + 1 + corner] = min(known, carried)
                node[front] = keys[kind]
        leaf >>= 1


@helper
def _least_distance(a: Boxes, search: Search, front: Floats, i: int) -> float:
    """A distance is at least the gap between the two spans, whichever comes first.

    Along one axis no predecessor ends later on x, so there it is also at least the overlap.
    """
    xs = (a.xstart[i], -a.xstart[i] * (not search.on_both_axes))
    ys = (a.ystart[i], 1 - a.yend[i])
    least = 0.0
    for corner in range(_CORNERS):
        least = max(least, front[1 + corner] + xs[corner >> 1] + ys[corner & 1])
    return least


@helper
def _chord(
    a: Boxes, search: Search, i: int, node: Floats, usual: int, front: int, start: int
) -> float:
    """The best of score - weight · end is convex in the weight, and known at three of those."""
    weight, known = a.weight[i], search.usual_weight
    share = (weight - known) / (1 - known) if weight > known else 1 - weight / known
    best = (1 - share) * node[usual] + share * node[front if weight > known else _PLAIN]
    return best + weight * (search.length[i] + start) + _ROUNDING


@helper
def _bound(a: Boxes, search: Search, node: Floats, i: int) -> tuple[float, float]:
    """The most that the node can give `i`, and the least distance of those that give as much."""
    overlap, on_y = node[_XEND] - a.xstart[i], -math.inf
    if node[_PLAIN] == -math.inf or (overlap > search.slack[i] and not search.on_both_axes):
        return -math.inf, 0.0
    # A base of overlap costs at most 1, so no lower score makes up for itself by ending sooner.
    on_x = node[_PLAIN] - node[_ON_X] - a.xstart[i]
    if search.on_both_axes:
        overlap = max(overlap, node[_YEND] - a.ystart[i])
        on_y = node[_PLAIN] - node[_ON_Y] - a.ystart[i]
    gain, front = _gain(a, search, i, max(on_x, on_y)), _PLAIN
    if gain < _gain(a, search, i, overlap):
        if a.weight[i] < 1:
            most = _chord(a, search, i, node, _USUAL_X, _ON_X, a.xstart[i])
            if search.on_both_axes:  # a loss is truncated upwards
                most = min(most, _chord(a, search, i, node, _USUAL_Y, _ON_Y, a.ystart[i])) + 1
            return min(node[_PLAIN] + gain, np.floor(most)), 0.0
        front = _ON_X if on_x >= on_y else _ON_Y
    return node[_PLAIN] + gain, _least_distance(a, search, node[front:], i)


@helper
def _wins(a: Boxes, search: Search, i: int, score: float, far: float, rank: float) -> bool:
    if score != search.score[i]:
        return score > search.score[i]
    if far != search.distance[i]:
        return far < search.distance[i]
    return search.prev[i] != NONE and rank < a.rank[search.prev[i]]


@helper
def _offer(a: Boxes, search: Search, i: int, j: int) -> None:
    overlap = a.xend[j] - a.xstart[i]
    if search.on_both_axes:
        overlap = max(overlap, a.yend[j] - a.ystart[i])
    elif overlap > search.slack[i]:
        return
    score = search.score[j] + _gain(a, search, i, float(overlap))
    far = search.distance[j] + _distance(a.xstart, a.xend, i, j) + _distance(a.ystart, a.yend, i, j)
    if _wins(a, search, i, score, far, float(a.rank[j])):
        search.score[i], search.distance[i], search.prev[i] = score, far, j


@helper
def _improve(a: Boxes, search: Search, i: int, leaves: int, first: int, stop: int) -> None:
    stack, bounds = search.waiting, search.waiting_bound
    stack[0], bounds[0, 0], depth = 1, math.inf, 1
    while depth > 0:
        depth -= 1
        node = stack[depth]
        if not _wins(a, search, i, bounds[depth, 0], bounds[depth, 1], search.nodes[node, _RANK]):
            continue
        if node >= leaves:
            low = first + (node - leaves) * LEAF
            for j in search.item[low : min(low + LEAF, stop)]:
                if search.is_active[j]:
                    _offer(a, search, i, j)
            continue
        left, right = (
            _bound(a, search, search.nodes[2 * node], i),
            _bound(a, search, search.nodes[2 * node + 1], i),
        )
        left_on_top = int((left[0], right[1]) >= (right[0], left[1]))
        for place, child, bound in ((left_on_top, 0, left), (1 - left_on_top, 1, right)):
            stack[depth + place] = 2 * node + child
            bounds[depth + place, 0], bounds[depth + place, 1] = bound
        depth += 2


@kernel
def _solve(a: Boxes, search: Search, by_start: Indexes, done: Ints) -> None:
    pending = search.pending
    for group in range(len(a.bounds) - 1):
        first, stop = a.bounds[group], a.bounds[group + 1]
        leaves = leaf_count(stop - first, LEAF)
        for node in range(1, 2 * leaves):
            for cell in range(_WIDTH):
                search.nodes[node, cell] = math.inf if cell <= _RANK else -math.inf
        pending.size[0] = 0
        for i in by_start[first:stop]:
            while pending.size[0] > 0 and pending.keys[0] <= a.xstart[i]:
                j = pending.items[0]
                heap.pop(pending)
                _activate(a, search, j, leaves + (search.slot[j] - first) // LEAF)
            search.score[i], search.distance[i], search.prev[i] = _gain(a, search, i, 0.0), 0, NONE
            _improve(a, search, i, leaves, first, stop)
            serves_from = a.xstart[i]
            if not search.on_both_axes:
                serves_from = a.xend[i] - search.slack[i]
                if search.prev[i] != NONE:
                    serves_from = max(serves_from, a.xend[search.prev[i]])
            heap.push(pending, serves_from, i)
            done[0] += 1

"""A k-d tree over the ends of one group's K-way boxes, for an exact branch-and-bound search.

Each node knows the best score among its active boxes and how far their ends reach: in each
genome, and in each genome's offset from the mean position, which is the K-way diagonal. That
bounds the cost of any link from the node, and the search skips it if its best score less that
cost cannot beat the best link so far.

In many dimensions a cell holds the backbone together with chance matches from far away, and a
bound that takes its score from the one and its reach from the others prunes nothing. So each node
keeps two entries, for strong chains and for weak ones. Entries 2 and 3 are the root's, and node n
has the entries 2n and 2n + 1 and the children 2n and 2n + 1.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi.layout import lay_out
from fragchain.chainers.multi.link import Boxes, Link, has_pair_terms, link_cost
from fragchain.chainers.structures.kdtree import Stack, leaf_count, new_stack, promising_on_top
from fragchain.native.arrays import Floats, Indexes, Ints, Ints2D, Ints3D
from fragchain.native.jit import helper

_LEAF = 16
#: A chain is strong from this many times the mean score of its group's boxes.
_STRONG = 3.0
_LOW, _HIGH, _LOW_OFFSET, _HIGH_OFFSET = range(4)
_FAR = 2**62


class Tree(NamedTuple):
    leaves: Ints  # one element: the number of the first leaf, a power of two
    strong: Floats  # one element: the least score of a strong chain
    extent: Ints3D  # for each entry, _LOW to _HIGH_OFFSET, and genome
    peak: Floats  # for each entry; -inf if no box in it is active
    item: Indexes  # for each slot, its box
    point: Ints2D  # for each slot, that box's end
    value: Floats  # for each slot, that box's best, or -inf
    slot: Indexes  # for each box
    gaps: Ints2D  # room for the least and the most offset that a link may skip in each genome
    stack: Stack


def allocate(boxes: Boxes) -> Tree:
    """Room for any one of the groups."""
    largest, genomes = int(np.diff(boxes.bounds).max()), boxes.end.shape[1]
    leaves = leaf_count(largest, _LEAF)
    return Tree(
        leaves=np.zeros(1, np.int64),
        strong=np.zeros(1),
        extent=np.empty((4 * leaves, 4, genomes), np.int64),
        peak=np.empty(4 * leaves),
        item=np.empty(largest, np.int32),
        point=np.empty((largest, genomes), np.int64),
        value=np.empty(largest + _LEAF),
        slot=np.empty(len(boxes.score), np.int32),
        gaps=np.empty((2, genomes), np.int64),
        stack=new_stack(),
    )


@helper
def build(tree: Tree, boxes: Boxes, first: int, stop: int) -> None:
    """Lay out the boxes `first` up to `stop`, none of them active. Leaves fill from the left."""
    count = stop - first
    leaves = leaf_count(count, _LEAF)
    tree.leaves[0], tree.strong[0] = leaves, 0.0
    for slot in range(count):
        tree.strong[0] += abs(boxes.score[first + slot]) * _STRONG / count
    lay_out(tree.item[:count], boxes.end, first, _LEAF)

    # Later boxes first in each leaf: they tend to be the better ones, and spare us the others.
    for slot in range(count):
        box, at = tree.item[slot], slot
        while at % _LEAF and tree.item[at - 1] < box:
            tree.item[at] = tree.item[at - 1]
            at -= 1
        tree.item[at] = box
    for slot in range(count):
        tree.slot[tree.item[slot]] = slot
        for genome in range(boxes.end.shape[1]):
            tree.point[slot, genome] = boxes.end[tree.item[slot], genome]
    for slot in range(count + _LEAF):
        tree.value[slot] = -math.inf
    for entry in range(4 * leaves):
        tree.peak[entry] = -math.inf


@helper
def _mean(point: Ints) -> int:
    total = 0
    for position in point:
        total += position
    return total // len(point)


@helper
def _parent(entry: int) -> int:
    return (entry >> 2 << 1) + (entry & 1)


@helper
def _child(entry: int, side: int) -> int:
    return (entry >> 1 << 2) + 2 * side + (entry & 1)


@helper
def _entry_of(tree: Tree, slot: int) -> int:
    return 2 * (tree.leaves[0] + slot // _LEAF) + (tree.value[slot] >= tree.strong[0])


@helper
def activate(tree: Tree, link: Link, box: int, best: float) -> None:
    """Offer an inactive box to later searches. No box gains by following one that scores 0."""
    if best <= 0:
        return
    slot = tree.slot[box]
    tree.value[slot] = best
    point, entry = tree.point[slot], _entry_of(tree, slot)
    mean = _mean(point)
    while entry > 1:
        extent, is_first = tree.extent[entry], tree.peak[entry] == -math.inf
        tree.peak[entry] = max(tree.peak[entry], best)
        for genome in range(len(point)):
            for low, place in ((_LOW, point[genome]), (_LOW_OFFSET, point[genome] - mean)):
                extent[low, genome] = place if is_first else min(extent[low, genome], place)
                extent[low + 1, genome] = place if is_first else max(extent[low + 1, genome], place)
        entry = _parent(entry)


@helper
def deactivate(tree: Tree, link: Link, box: int) -> None:
    """Withdraw a box, and work out the peaks above it anew. Extents stay, which is safe."""
    slot = tree.slot[box]
    entry = _entry_of(tree, slot)
    tree.value[slot] = tree.peak[entry] = -math.inf
    for other in range(slot - slot % _LEAF, slot - slot % _LEAF + _LEAF):
        if _entry_of(tree, other) == entry:
            tree.peak[entry] = max(tree.peak[entry], tree.value[other])
    while entry > 3:
        tree.peak[_parent(entry)] = max(tree.peak[entry], tree.peak[entry ^ 2])
        entry = _parent(entry)


@helper
def _bound(tree: Tree, link: Link, entry: int, start: Ints, enough: float) -> float:
    """No chain in the entry scores more than this after the link to `start`.

    A bound that is down to `enough` is not tightened further.
    """
    if tree.peak[entry] <= enough:
        return -math.inf
    extent, genomes = tree.extent[entry], len(start)
    total = longest = 0
    shortest = room = _FAR
    for genome in range(genomes):
        skip = max(0, start[genome] - extent[_HIGH, genome])
        total, longest, shortest = total + skip, max(longest, skip), min(shortest, skip)
        room = min(room, start[genome] - extent[_LOW, genome])
    if room < 0 or longest > link.max_gap:
        return -math.inf
    bound = tree.peak[entry] - link.total * total - link.longest * longest
    bound -= link.shorter * shortest * (genomes * (genomes - 1) // 2)
    if bound <= enough or not has_pair_terms(link):
        return bound

    least, most = tree.gaps[0], tree.gaps[1]
    highest, lowest = -_FAR, _FAR
    for genome in range(genomes):
        least[genome] = start[genome] - extent[_HIGH_OFFSET, genome]
        most[genome] = start[genome] - extent[_LOW_OFFSET, genome]
        highest, lowest = max(highest, least[genome]), min(lowest, most[genome])
    if highest <= lowest:
        return bound
    # Two genomes differ by this much, and every other differs from them by as much in all.
    widest = highest - lowest
    bound -= link.log * math.log2(1.0 + widest) if link.log > 0 else 0.0
    rough = bound - (link.shift * widest + link.open) * (genomes - 1)
    if rough <= enough or genomes == 2:
        return rough
    shifts = shifted = 0
    for one in range(1, genomes):
        for other in range(one):
            shift = max(0, least[one] - most[other], least[other] - most[one])
            shifts += shift
            shifted += shift > 0
    return min(rough, bound - link.shift * shifts - link.open * shifted)


@helper
def improve(tree: Tree, link: Link, boxes: Boxes, trace: Trace, box: int) -> int:
    """Link `box`, which has no predecessor yet, to the best active box. Counts entries opened."""
    start, gained, leaves, stack = boxes.start[box], 0.0, tree.leaves[0], tree.stack
    for strong in range(2):
        stack.node[strong], stack.bound[strong] = 2 + strong, tree.peak[2 + strong]
    depth, opened = 2, 0
    while depth > 0:
        depth -= 1
        entry = stack.node[depth]
        if stack.bound[depth] <= gained:
            continue
        opened += 1
        if entry >= 2 * leaves:
            first = (entry // 2 - leaves) * _LEAF
            for slot in range(first, first + _LEAF):
                if tree.value[slot] > gained and _entry_of(tree, slot) == entry:
                    value = tree.value[slot] - link_cost(link, start, tree.point[slot])
                    if value > gained:
                        gained = value
                        trace.prev[box] = tree.item[slot]
            continue
        for side in range(2):
            stack.node[depth + side] = _child(entry, side)
            stack.bound[depth + side] = _bound(tree, link, _child(entry, side), start, gained)
        depth = promising_on_top(stack, depth)
    trace.best[box] = gained + boxes.score[box]
    return opened

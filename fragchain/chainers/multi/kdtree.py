"""Finds the best predecessor of a K-way box (anchor) by branch and bound in a k-d tree.

The tree holds the ends of one group's boxes. A box is active once the score of its best chain is
known, and only active boxes are offered as predecessors. A link skips Δ bases in each genome.

Each node knows the best score among its active boxes, which is its peak, and the extent of their
ends. The extent gives the least that any link from the node can cost. The search skips the node if
its peak less that cost cannot beat the best link so far, so the result is exact.

    genome 2
    10 ┤                   S      The node holds p with score 30 and q with score 20, and a box
     8 ┤   p ─ ─ ─ ─ ─ ┐          starts at S. No link is shorter than one from the corner (8, 8),
     6 ┤   ╎           ╎          which skips 2 + 2 bases. At a cost of 1 a base, the bound is
     4 ┤   └ ─ ─ ─ ─ ─ q          30 - 4 = 26. In truth p gives 30 - 10 and q gives 20 - 8.
       └───┬───────────┬───┬──
           2           8   10  genome 1

A node also knows the extent of its ends' offsets. An offset is the position in one genome less the
mean position over all genomes, and plays the part that the diagonal plays for two sequences. The
offsets bound the shift of each pair of genomes, which is the difference of their two Δ.

In many dimensions a node holds the true alignment together with chance matches from far away. A
bound that takes its peak from the first and its extent from the others prunes nothing. So each node
has two entries, each with its own peak and extent: one for weak chains and one for strong chains.
Node 1 is the root. Node n has the children 2n and 2n + 1, the weak entry 2n and the strong entry
2n + 1.

Activating a box takes O(K log k) time for k boxes. A search may at worst open every entry.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi.layout import index_slots, lay_out
from fragchain.chainers.multi.link import Boxes, Link, has_pair_terms, link_cost
from fragchain.chainers.structures.kdtree import (
    Stack,
    leaf_count,
    new_stack,
    put_higher_bound_on_top,
)
from fragchain.native.arrays import Floats, Indexes, Ints, Ints2D, Ints3D
from fragchain.native.jit import helper

#: A leaf has this many slots, each for one box.
_LEAF_SIZE = 16
#: A chain is strong if it scores at least this many times the mean score of its group's boxes.
_STRONG = 3.0
#: These are the rows of an entry's extent: its lowest and highest end, and likewise its offsets.
_LOW, _HIGH, _LOW_OFFSET, _HIGH_OFFSET = range(4)
#: This is beyond every position.
_FAR = 2**62


class Tree(NamedTuple):
    """Holds the tree of one group at a time. Numbers that change are arrays of one element."""

    #: The number of leaves is a power of two, and is also the node number of the first leaf.
    leaves: Ints
    #: A chain is strong from this score up.
    strong_score: Floats
    #: `extent[entry, row, genome]` has the rows `_LOW` to `_HIGH_OFFSET`.
    extent: Ints3D
    #: Each entry has the best score of its active boxes here, or -inf if it has none.
    peak: Floats
    #: Each slot has its box, that box's end, and its chain's score, or -inf while it is inactive.
    box_at: Indexes
    end_at: Ints2D
    best_at: Floats
    #: Each box has its slot here.
    slot_of: Indexes
    #: `_bound_shifts` uses these two rows, with a column for each genome, as scratch space.
    scratch: Ints2D
    #: The stack holds the entries that a search has yet to open.
    stack: Stack


def allocate(boxes: Boxes) -> Tree:
    """Return an empty tree with room for the largest group of the boxes."""
    largest, genomes = int(np.diff(boxes.bounds).max()), boxes.end.shape[1]
    entries = 4 * leaf_count(largest, _LEAF_SIZE)  # A leaf makes two nodes of two entries each.
    return Tree(
        leaves=np.zeros(1, np.int64),
        strong_score=np.zeros(1),
        extent=np.empty((entries, _HIGH_OFFSET + 1, genomes), np.int64),
        peak=np.empty(entries),
        box_at=np.empty(largest, np.int32),
        end_at=np.empty((largest, genomes), np.int64),
        best_at=np.empty(largest + _LEAF_SIZE),  # A search reads even the last leaf's empty slots.
        slot_of=np.empty(len(boxes.score), np.int32),
        scratch=np.empty((2, genomes), np.int64),
        stack=new_stack(),
    )


@helper
def build(tree: Tree, boxes: Boxes, first: int, stop: int) -> None:
    """Fill the tree with the boxes from `first` up to `stop`, all of them inactive."""
    count = stop - first
    tree.leaves[0] = leaf_count(count, _LEAF_SIZE)
    tree.strong_score[0] = 0.0
    for box in range(first, stop):
        tree.strong_score[0] += abs(boxes.score[box]) * _STRONG / count
    lay_out(tree.box_at[:count], boxes.end, first, _LEAF_SIZE)

    # Sort each leaf by insertion, later boxes first. They tend to be the better predecessors, and
    # once a search has seen them it can pass over the others.
    for slot in range(count):
        box, at = tree.box_at[slot], slot
        while at % _LEAF_SIZE and tree.box_at[at - 1] < box:
            tree.box_at[at] = tree.box_at[at - 1]
            at -= 1
        tree.box_at[at] = box
    index_slots(tree.box_at[:count], boxes.end, tree.slot_of, tree.end_at)

    tree.best_at[: count + _LEAF_SIZE] = -math.inf
    tree.peak[: 4 * tree.leaves[0]] = -math.inf


@helper
def _parent_entry(entry: int) -> int:
    """Return the entry of the same kind, weak or strong, in the parent of this entry's node."""
    return (entry >> 2 << 1) + (entry & 1)


@helper
def _child_entry(entry: int, side: int) -> int:
    """Return the entry of the same kind in the left child (side 0) or the right child (side 1)."""
    return (entry >> 1 << 2) + 2 * side + (entry & 1)


@helper
def _leaf_entry(tree: Tree, slot: int) -> int:
    """Return the entry of this slot's leaf, weak or strong, to which the slot's chain belongs."""
    leaf = tree.leaves[0] + slot // _LEAF_SIZE
    return 2 * leaf + (tree.best_at[slot] >= tree.strong_score[0])


@helper
def activate(tree: Tree, link: Link, box: int, best: float) -> None:
    """Offer an inactive box, whose best chain scores `best`, to later searches.

    A box with no positive score stays inactive, since nothing gains by following it. `link` is
    not used here; the search for further chains calls the trees of all chainers alike.
    """
    if best <= 0:
        return
    slot = tree.slot_of[box]
    tree.best_at[slot] = best
    end, entry = tree.end_at[slot], _leaf_entry(tree, slot)
    mean = end.sum() // len(end)
    # Raise the peak and widen the extent of every entry from the leaf up to the root.
    while entry > 1:
        extent, was_empty = tree.extent[entry], tree.peak[entry] == -math.inf
        tree.peak[entry] = max(tree.peak[entry], best)
        for genome in range(len(end)):
            for low, high, place in (
                (_LOW, _HIGH, end[genome]),
                (_LOW_OFFSET, _HIGH_OFFSET, end[genome] - mean),
            ):
                extent[low, genome] = place if was_empty else min(extent[low, genome], place)
                extent[high, genome] = place if was_empty else max(extent[high, genome], place)
        entry = _parent_entry(entry)


@helper
def deactivate(tree: Tree, link: Link, box: int) -> None:
    """Withdraw a box from later searches, and work out the peaks above it again.

    The extents do not shrink, which can only loosen a bound. `link` is not used, as in `activate`.
    """
    slot = tree.slot_of[box]
    entry = _leaf_entry(tree, slot)
    tree.best_at[slot] = tree.peak[entry] = -math.inf
    first_slot = slot - slot % _LEAF_SIZE
    for other in range(first_slot, first_slot + _LEAF_SIZE):
        if _leaf_entry(tree, other) == entry:
            tree.peak[entry] = max(tree.peak[entry], tree.best_at[other])
    while entry > 3:  # The root has the entries 2 and 3. An entry's sibling is `entry ^ 2`.
        tree.peak[_parent_entry(entry)] = max(tree.peak[entry], tree.peak[entry ^ 2])
        entry = _parent_entry(entry)


@helper
def _bound_entry(tree: Tree, link: Link, entry: int, start: Ints, to_beat: float) -> float:
    """Return an upper bound on what a chain of the entry scores after a link to `start`.

    The result is -inf if no link is allowed. Once the bound is down to `to_beat`, the search will
    skip the entry, so no more work is spent on its exact value.
    """
    if tree.peak[entry] <= to_beat:
        return -math.inf
    extent, genomes = tree.extent[entry], len(start)
    skip_sum = longest = 0
    shortest = room = _FAR
    for genome in range(genomes):
        skip = max(0, start[genome] - extent[_HIGH, genome])  # No link skips less than this.
        skip_sum, longest, shortest = skip_sum + skip, max(longest, skip), min(shortest, skip)
        room = min(room, start[genome] - extent[_LOW, genome])
    # With no room, there is a genome in which all the entry's boxes end after the start.
    if room < 0 or longest > link.max_gap:
        return -math.inf
    bound = tree.peak[entry] - link.sum_rate * skip_sum - link.longest_rate * longest
    bound -= link.shorter_rate * shortest * (genomes * (genomes - 1) // 2)
    if bound <= to_beat or not has_pair_terms(link):
        return bound
    return _bound_shifts(tree, link, extent, start, bound, to_beat)


@helper
def _bound_shifts(
    tree: Tree, link: Link, extent: Ints2D, start: Ints, bound: float, to_beat: float
) -> float:
    """Return `bound` less the least that a link from this extent to `start` pays for its shifts.

    Apart from an amount that is the same in all genomes, a link's Δ in a genome lies between
    `least` and `most`. Two genomes whose ranges do not meet have a shift of at least the distance
    between the ranges. The pairs are not gone through if a rough bound is down to `to_beat`.
    """
    least, most, genomes = tree.scratch[0], tree.scratch[1], len(start)
    highest, lowest = -_FAR, _FAR
    for genome in range(genomes):
        least[genome] = start[genome] - extent[_HIGH_OFFSET, genome]
        most[genome] = start[genome] - extent[_LOW_OFFSET, genome]
        highest, lowest = max(highest, least[genome]), min(lowest, most[genome])
    widest = highest - lowest
    if widest <= 0:
        return bound

    # Two genomes have a shift of at least `widest`. Each other genome has shifts against those
    # two that add up to as much, so the linear terms are paid at least K - 1 times.
    bound -= link.log * math.log2(1.0 + widest) if link.log > 0 else 0.0
    rough = bound - (link.shift_rate * widest + link.open) * (genomes - 1)
    if rough <= to_beat or genomes == 2:
        return rough

    shift_sum = shifted_pairs = 0
    for one in range(1, genomes):
        for other in range(one):
            shift = max(0, least[one] - most[other], least[other] - most[one])
            shift_sum += shift
            shifted_pairs += shift > 0
    return min(rough, bound - link.shift_rate * shift_sum - link.open * shifted_pairs)


@helper
def improve(tree: Tree, link: Link, boxes: Boxes, trace: Trace, box: int) -> int:
    """Link `box` to its best active predecessor, and return the number of entries opened.

    The box must have no predecessor yet, and gets none unless one adds to its score. The search
    goes depth first, into the more promising child first.
    """
    start, leaves, stack = boxes.start[box], tree.leaves[0], tree.stack
    gain = 0.0  # This is the most that a predecessor has been found to add, after its link.
    for kind in range(2):  # Start with the root's weak entry, and its strong entry on top.
        stack.node[kind], stack.bound[kind] = 2 + kind, tree.peak[2 + kind]
    depth, opened = 2, 0
    while depth > 0:
        depth -= 1
        entry = stack.node[depth]
        if stack.bound[depth] <= gain:
            continue
        opened += 1
        if entry >= 2 * leaves:
            # The entry belongs to a leaf, so try its boxes.
            first_slot = (entry // 2 - leaves) * _LEAF_SIZE
            for slot in range(first_slot, first_slot + _LEAF_SIZE):
                if tree.best_at[slot] > gain and _leaf_entry(tree, slot) == entry:
                    value = tree.best_at[slot] - link_cost(link, start, tree.end_at[slot])
                    if value > gain:
                        gain = value
                        trace.prev[box] = tree.box_at[slot]
        else:
            for side in range(2):
                child = stack.node[depth + side] = _child_entry(entry, side)
                stack.bound[depth + side] = _bound_entry(tree, link, child, start, gain)
            depth = put_higher_bound_on_top(stack, depth)
    trace.best[box] = gain + boxes.score[box]
    return opened

"""This kernel takes one chain after another out of a trace, and repairs the trace in between.

It finds the further chains that `--top` asks for. Several "families" of chainers share it. A family
is a folder of chainers with one rule for a link, such as `colinear` or `multi`.

A trace gives the score and the predecessor of the best chain that ends in each box (anchor). The
predecessors form a forest, in which a box is the "child" of its predecessor:

    a ── b ── c         Suppose that a-b-c is the best chain, and is taken. Its "descendants" d and
         └─── d ── e    e have lost part of their chains, so their scores are "stale". Taking boxes
    f ── g              away can only lower scores, so f and g still have their best chains.

The stale boxes are worked out again in order, each by a search of the family's k-d tree. The tree
holds, as "active", exactly the unused boxes whose scores are up to date. So taking a chain costs
one search for each descendant. If there are too many, the group is left for a rerun of its chainer.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Paths, Trace
from fragchain.chainers.structures import bitset, heap
from fragchain.chainers.structures.heap import ScoreHeap
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel


class Goal(NamedTuple):
    """This says which chains to take from the groups of a batch, and when to give up repairing."""

    #: This counts down the chains still to be found in each group. It drops to 0 if none is left.
    wanted: Ints
    #: Chains that score less than this are not wanted.
    least_score: float
    #: A chain pays this for ending in each box. The trace's scores do not include it.
    closing_costs: Floats
    #: A group is left for a rerun when a chain has more descendants than its limit.
    repair_limit: Floats


class State(NamedTuple):
    """This is the kernel's working memory."""

    #: A box is unused until it is taken in a chain.
    is_unused: Bools
    #: The children of a box form a linked list, which ends in NONE.
    first_child: Indexes
    next_sibling: Indexes
    #: This lists the boxes of the chain that was just taken, and then its descendants.
    affected: Indexes
    #: This is a bitset of the stale boxes. Its keys start at 1, so box b has the key b + 1.
    stale: Ints
    #: This holds the boxes in which a chain may end, with the negated score as key so that the best
    #: comes first. A repair does not update it, so a listed score may be too high.
    ends: ScoreHeap


def allocate(count: int) -> State:
    """Return the working memory for a batch of `count` boxes, all of them unused."""
    return State(
        is_unused=np.ones(count, np.bool_),
        first_child=np.full(count, NONE, np.int32),
        next_sibling=np.empty(count, np.int32),
        affected=np.empty(count, np.int32),
        stale=bitset.allocate(count),
        ends=ScoreHeap(np.empty(count), np.empty(count, np.int32), size=np.zeros(1, np.int64)),
    )


@helper
def _register_child(trace: Trace, state: State, box: int) -> None:
    """Add a box to the list of children of its predecessor, if it has one."""
    before = trace.prev[box]
    if before != NONE:
        state.next_sibling[box] = state.first_child[before]
        state.first_child[before] = box


@helper
def _pop_best_end(trace: Trace, goal: Goal, state: State) -> int:
    """Return the last box of the best chain that is left, or NONE if no chain scores enough."""
    ends = state.ends
    while ends.size[0] > 0:
        listed_score, box = -ends.keys[0], ends.items[0]
        heap.pop(ends)
        score = trace.best[box] - goal.closing_costs[box]
        if state.is_unused[box] and score >= listed_score:
            return box
        # If a repair has lowered the score, the box goes back in at its true place.
        if state.is_unused[box] and score >= goal.least_score:
            heap.push(ends, -score, box)
    return NONE


@helper
def _take_chain(trace: Trace, state: State, last_box: int, members: Indexes) -> int:
    """Mark the chain that ends in `last_box` as used, and return its number of boxes.

    The boxes are written to `members` in chain order, and to `state.affected` in reverse.
    """
    size, box = 0, last_box
    while box != NONE:
        state.is_unused[box] = False
        state.affected[size] = box
        size += 1
        box = trace.prev[box]
    for place in range(size):
        members[place] = state.affected[size - 1 - place]
    return size


@helper
def _list_descendants(state: State, chain_size: int, limit: float) -> int:
    """Append the descendants of the chain to `state.affected`, and return that list's length.

    Return NONE as soon as their number passes `limit`. The search is breadth-first, with the list
    as its queue. It empties each list of children that it reads, as the repair makes new ones.
    """
    visited, listed = 0, chain_size
    while visited < listed:
        child = state.first_child[state.affected[visited]]
        state.first_child[state.affected[visited]] = NONE
        visited += 1
        while child != NONE:
            if state.is_unused[child]:
                if listed - chain_size >= limit:
                    return NONE
                state.affected[listed] = child
                listed += 1
            child = state.next_sibling[child]
    return listed


def make_kernel(
    family: Any, kdtree: Any, start_alone: Callable[..., None]
) -> Callable[..., tuple[int, int]]:
    """Return the kernel `take_from_groups`, made for one family of chainers.

    `family` is the family's module `link`, which defines the types `Link` and `Boxes`. `kdtree` is
    its module of that name, with the type `Tree` and the helpers `build`, `activate`, `deactivate`
    and `improve`. The helper `start_alone` enters a box in the trace as a chain of its own.
    """

    @helper
    def repair_stale_boxes(link: Any, boxes: Any, trace: Trace, state: State, tree: Any) -> None:
        """Find each stale box's best chain anew, in order, so that its predecessors are ready."""
        key = bitset.above(state.stale, 0)
        while key != bitset.top(state.stale):
            bitset.remove(state.stale, key)
            box = key - 1
            start_alone(link, boxes, trace, box)
            kdtree.improve(tree, link, boxes, trace, box)
            kdtree.activate(tree, link, box, trace.best[box])
            _register_child(trace, state, box)
            key = bitset.above(state.stale, 0)

    def take_from_groups(
        link: Any, boxes: Any, trace: Trace, goal: Goal, state: State, tree: Any, paths: Paths
    ) -> tuple[int, int]:
        """Write chains into `paths` until each group is finished or needs a rerun.

        Return the number of chains written, and the number of their members.
        """
        chains = members = 0
        for group in range(len(goal.wanted)):
            first, stop = boxes.bounds[group], boxes.bounds[group + 1]
            # List the children of every box, and the boxes in which a good enough chain ends.
            state.ends.size[0] = 0
            for box in range(first, stop):
                _register_child(trace, state, box)
                if trace.best[box] - goal.closing_costs[box] >= goal.least_score:
                    heap.push(state.ends, goal.closing_costs[box] - trace.best[box], box)
            has_tree = False
            while True:
                # Take the best chain that is left.
                last_box = _pop_best_end(trace, goal, state)
                if last_box == NONE:
                    goal.wanted[group] = 0
                    break
                size = _take_chain(trace, state, last_box, paths.members[members:])
                paths.sizes[chains] = size
                paths.scores[chains] = trace.best[last_box] - goal.closing_costs[last_box]
                chains += 1
                members += size
                goal.wanted[group] -= 1
                if goal.wanted[group] == 0:
                    break

                # Mark its descendants as stale, or leave the group if there are too many.
                affected = _list_descendants(state, size, goal.repair_limit[group])
                if affected == NONE:
                    break
                for place in range(size, affected):
                    bitset.add(state.stale, state.affected[place] + 1)

                # Leave only the unused boxes that are not stale active in the tree. The tree is
                # not built until the first descendant needs it.
                if has_tree:
                    for place in range(affected):
                        kdtree.deactivate(tree, link, state.affected[place])
                elif affected > size:
                    has_tree = True
                    kdtree.build(tree, boxes, first, stop)
                    for box in range(stop - 1, first - 1, -1):
                        if state.is_unused[box] and bitset.at_most(state.stale, box + 1) != box + 1:
                            kdtree.activate(tree, link, box, trace.best[box])
                repair_stale_boxes(link, boxes, trace, state, tree)
        return chains, members

    return kernel(take_from_groups, link=family.Link, boxes=family.Boxes, tree=kdtree.Tree)

"""`--algo sweep` finds the best chain that ends in each box (anchor) with a line sweep.

A vertical line passes over the boxes from left to right. The chains that have ended behind it are
kept by the y of their ends. A chain is dropped when another, no higher on y, scores at least as
much. So the scores rise with y, like a staircase, and the best chain at or below any y is the
nearest step. A box takes that chain where it starts, and becomes a step where it ends.

In this example A, C and D score 2, and B scores 3:

    y                         x   the line meets                  the steps, as y: score
    8 │ . . . . . . D D       0   A's start: A scores 2
    7 │ . . . . . . D D       1   B's start: B scores 3
    6 │ . B B B . . . .       2   A's end                         2: 2 (A)
    5 │ . B B B . . . .       3   C's start: C scores 2 + 2
    4 │ . B B B . . . .       4   B's end                         2: 2 (A)   7: 3 (B)
    3 │ . . . C C . . .       5   C's end, which hides B          2: 2 (A)   4: 4 (C)
    2 │ . . . C C . . .       6   D's start: D scores 4 + 2
    1 │ A A . . . . . .       8   D's end                         2: 2 (A)   4: 4 (C)   9: 6 (D)
    0 │ A A . . . . . .
      └──────────────── x
        0 1 2 3 4 5 6 7

Each box is one search and one insertion in a B+-tree, so k boxes take O(k log k). Of equally good
predecessors the later box wins. The method is the line sweep described by Allali, Chauve and
Bourgeade, "Chaining fragments in sequences: to sweep or not".

The sweep also handles links that cost one rate for each base of dx + dy. A step then scores its
chain plus rate · (xend + yend), and a box subtracts rate · (xstart + ystart) from what it finds.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Paths, Trace, read_chains
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.chainers.colinear.view import (
    View,
    get_row,
    get_x_axis,
    get_xend,
    get_xstart,
    measure_depths,
)
from fragchain.chainers.structures import btree
from fragchain.chainers.structures.btree import BTree
from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel

#: The tree's leaves are looked up for this many starts at once, which hides the wait for memory.
_GUESSES_AT_ONCE = 16
#: This many of those leaves are remembered, as a box's end usually falls in the leaf of its start.
_GUESSES_KEPT = 256
#: This mask has all bits set, and so gives each box its own slot in the trace.
_NO_RING = -1


class _Guesses(NamedTuple):
    """This holds guesses at which leaf of the tree a box needs. A wrong one only costs time."""

    #: These two are working memory for one call of `btree.find_leaves`.
    keys: Ints
    leaves: Ints
    #: The guess for box b is at index b modulo `_GUESSES_KEPT`.
    leaf_of_box: Ints


class _Settings(NamedTuple):
    """This tells the kernel how to score boxes and links, and where in the trace each box is."""

    #: A link costs this for each base of dx + dy.
    rate: float
    #: If this is set, the trace starts out with the boxes' scores. Otherwise a box scores its
    #: shorter side times `scale`.
    has_scores: bool
    scale: float
    #: Box b uses the slot `b & slot_mask` of the trace.
    slot_mask: int


class _Results(NamedTuple):
    """This is all that is needed to read out each group's best chain."""

    #: A box's predecessor is copied here from the trace when the box ends.
    prev: Indexes
    #: This is the first box in which a best chain of the group ends.
    last_box: Ints
    #: This is the score of that chain.
    score: Floats


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box. Links cost `link.indel` times dx + dy."""
    trace, _ = _sweep_batch(batch, link, ring_size=None)
    return trace


def find_best_chains(batch: Groups, link: Link, depths: Ints | None = None) -> Paths:
    """Return only the best chain of each group, without a full trace if possible.

    A box's score is needed only while the line is inside the box. So the trace can be a small ring
    whose slots are reused, unless it must start out with the scores that the input stated.

    `depths` has a power of two for each group, which bounds how many of its boxes the line is
    inside at once. The greatest is the ring's size. They are measured here if they are not given.
    """
    ring_size = None
    if batch.anchors.stated_score is None:
        ring_size = int((measure_depths(batch.view()) if depths is None else depths).max())
    _, results = _sweep_batch(batch, link, ring_size)
    return read_chains(results.last_box, results.score, results.prev)


def _sweep_batch(batch: Groups, link: Link, ring_size: int | None) -> tuple[Trace, _Results]:
    """Run the sweep, and return its trace and results.

    The trace is a ring of `ring_size` slots, a power of two, or else has a slot for every box.
    """
    by_start = batch.order_by_start()
    has_scores = batch.anchors.stated_score is not None
    if ring_size is None:
        trace = batch.start_trace(batch.score(link.scale) if has_scores else np.empty(len(batch)))
        slot_mask, prev = _NO_RING, trace.prev
    else:
        trace = Trace(np.empty(ring_size), np.empty(ring_size, np.int32))
        # The line has always passed more starts than ends, so the predecessors can overwrite the
        # part of `by_start` that has been read.
        slot_mask, prev = ring_size - 1, by_start
    settings = _Settings(link.indel, has_scores, link.scale, slot_mask)
    groups = len(batch.bounds) - 1
    results = _Results(prev, last_box=np.empty(groups, np.int64), score=np.full(groups, -np.inf))
    guesses = _Guesses(
        keys=np.empty(_GUESSES_AT_ONCE, np.int64),
        leaves=np.empty(_GUESSES_AT_ONCE, np.int64),
        leaf_of_box=np.empty(_GUESSES_KEPT, np.int64),
    )
    stairs = btree.allocate(np.diff(batch.bounds).max())
    _sweep(batch.view(), by_start, settings, stairs, guesses, trace, results)
    return trace, results


@helper
def _guess_leaves(view: View, boxes: Indexes, stairs: BTree, guesses: _Guesses) -> None:
    """Look up and remember the leaf of the tree that covers the y start of each of these boxes."""
    for i in range(len(boxes)):
        guesses.keys[i] = view.positions.tstart[get_row(view, boxes[i])]
    btree.find_leaves(stairs, guesses.keys[: len(boxes)], guesses.leaves)
    for i in range(len(boxes)):
        guesses.leaf_of_box[uint64(boxes[i] & (_GUESSES_KEPT - 1))] = guesses.leaves[i]


@helper
def _recall_leaf(guesses: _Guesses, box: int) -> int:
    """Return the leaf that was guessed for this box, or for another that has since taken over."""
    return guesses.leaf_of_box[uint64(box & (_GUESSES_KEPT - 1))]


@kernel
def _sweep(
    view: View,
    by_start: Indexes,
    settings: _Settings,
    stairs: BTree,
    guesses: _Guesses,
    trace: Trace,
    results: _Results,
) -> None:
    """Sweep each group, and fill the trace and the results.

    Boxes are numbered in order of x end, and `by_start` lists them in order of x start.
    """
    positions, rate, slot_mask = view.positions, settings.rate, settings.slot_mask
    for group in range(len(results.score)):
        axis, first, stop = get_x_axis(view, group), view.bounds[group], view.bounds[group + 1]
        btree.clear(stairs)
        ending = first
        # The line stops at each start. One extra turn at the end passes the remaining ends.
        for place in range(first, stop + 1):
            if (place - first) & (_GUESSES_AT_ONCE - 1) == 0:
                upcoming = by_start[place : min(place + _GUESSES_AT_ONCE, stop)]
                _guess_leaves(view, upcoming, stairs, guesses)
            box = by_start[uint64(min(place, stop - 1))]
            line = get_xstart(view, axis, box)

            # Each box that ends at or before the line is recorded, and offered as a step.
            while ending < stop and (place == stop or get_xend(view, axis, ending) <= line):
                best = trace.best[uint64(ending & slot_mask)]
                yend = positions.tend[get_row(view, ending)]
                results.prev[uint64(ending)] = trace.prev[uint64(ending & slot_mask)]
                if best > results.score[group]:
                    results.score[group], results.last_box[group] = best, ending
                if best > 0:
                    height = best + rate * (get_xend(view, axis, ending) + yend)
                    btree.add(stairs, yend, height, ending, _recall_leaf(guesses, ending))
                ending += 1
            if place == stop:
                break

            # The box that starts here follows the nearest step below, if that is a gain.
            row, slot = get_row(view, box), uint64(box & slot_mask)
            ystart = positions.tstart[row]
            span = min(positions.qend[row] - positions.qstart[row], positions.tend[row] - ystart)
            own_score = trace.best[slot] if settings.has_scores else settings.scale * span
            height, before = btree.best_at_most(stairs, ystart, _recall_leaf(guesses, box))
            gain = height - rate * (line + ystart)
            trace.best[slot] = own_score + max(gain, 0.0)
            trace.prev[slot] = before if gain > 0 else NONE

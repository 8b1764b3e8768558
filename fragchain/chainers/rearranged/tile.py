"""Runs `--algo tile`, which finds the best chain along x alone, with no cost for links.

A box is an anchor, and the boxes are numbered in order of x end. Among the boxes that end before a
box starts, its best predecessor is simply the one whose chain scores most.

With `--overlap`, a box may also follow one that ends inside it, and loses score in proportion to
the overlap. Those predecessors form a run of numbers. Draw each as the point (x end, score of its
chain). The best one is where a line, whose slope is the box's score per base, touches their upper
convex hull. Here the box spans 10-20 and scores 10, so the slope is 1:

    score
    11 ┤               d        a, b, c and d leave the box 8, 6, 4 and 2 of its score,
     9 ┤       b                and give 13, 15, 12 and 13 in all.
     8 ┤           c            The hull is a, b, d. Its slope falls from 2 to 0.5 at b,
     5 ┤   a                    so b is the best.
       └───┬───┬───┬───┬── x end
           12  14  16  18

To share hulls between runs, a long run is split at the number in it that has the most trailing
zeros in binary. For example, the run from 5 to 11 is split at 8, whose lowest set bit is bit 3:

      5   6   7 │ 8   9   10  11
    ◀───────────┼───────────────▶
    left part   │   right part

All runs with one split share two hulls. The left hull is grown leftwards when the sweep reaches the
split. The right hull is grown rightwards as the sweep goes on, and only one for each bit is in use
at a time. A box joins at most two hulls for each bit, and a run takes two binary searches, so
k boxes take O(k log k) time.
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import Link, boxes_of, offer
from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.intrinsics import leading_zeros
from fragchain.native.jit import helper, kernel

#: A run of up to this many boxes is tried in full.
_SHORT_RUN = 16
#: The number of a box has at most this many bits.
_BITS = 32


class _Runs(NamedTuple):
    """Holds each box's run of overlapping predecessors, and the hulls that the runs share."""

    #: The run of box b consists of the boxes from `first[b]` up to `stop[b]`.
    first: Indexes
    stop: Indexes
    short_run: int
    #: The boxes whose runs have one split form a linked list, in order of growing left part. It
    #: starts at `waiting[split]`, goes on with `next_waiting[box]`, and ends with NONE.
    waiting: Indexes
    next_waiting: Indexes
    #: A hull is a stack of boxes. This is room for the one left hull that is needed at a time.
    left_hull: Indexes
    #: The right hull of bit b starts at index 2^b of this array.
    right_hulls: Indexes
    #: The right hull of bit b covers the boxes from `right_split[b]` up to `right_stop[b]`, and
    #: has `right_size[b]` corners.
    right_split: Ints
    right_stop: Ints
    right_size: Ints


def chain(batch: AxisGroups, link: Link) -> Trace:
    """Return each box's best score and predecessor."""
    boxes = boxes_of(batch, link)
    by_start, ended, _ = order_borders(boxes.xstart, boxes.xend, boxes.bounds)
    count, largest = len(by_start), int(np.diff(boxes.bounds).max())
    runs = _Runs(
        first=np.empty(count, np.int32),
        stop=np.empty(count, np.int32),
        short_run=_SHORT_RUN,
        waiting=np.full(count, NONE, np.int32),
        next_waiting=np.empty(count, np.int32),
        left_hull=np.empty(largest, np.int32),
        right_hulls=np.empty(2 * largest, np.int32),
        right_split=np.full(_BITS, NONE),
        right_stop=np.empty(_BITS, np.int64),
        right_size=np.empty(_BITS, np.int64),
    )
    runs.first[by_start] = ended
    trace = batch.start_trace(boxes.score.copy())
    _sweep(link, boxes, by_start, runs, np.empty(count, np.int32), trace)
    return trace


@helper
def _find_split(runs: _Runs, box: int, origin: int) -> tuple[int, int]:
    """Return the split of the box's run, which must hold two or more boxes, and the split's bit.

    That is the highest bit in which the run's first and last number differ, if the numbers are
    counted from the group's first box, `origin`.
    """
    last = runs.stop[box] - 1 - origin
    bit = 63 - leading_zeros((runs.first[box] - origin) ^ last)
    return origin + (last >> bit << bit), bit


@helper
def _slope(boxes: Boxes, trace: Trace, one: int, other: int) -> float:
    """Return the score gained per base from the end of `one` to that of `other`, either way."""
    return (trace.best[other] - trace.best[one]) / abs(boxes.xend[other] - boxes.xend[one])


@helper
def _extend_hull(boxes: Boxes, trace: Trace, hull: Indexes, size: int, box: int) -> int:
    """Add a box at the growing end of an upper hull of `size` corners, and return the new size."""
    # Of two boxes that end together, only the better one is kept.
    if size > 0 and boxes.xend[hull[size - 1]] == boxes.xend[box]:
        if trace.best[hull[size - 1]] >= trace.best[box]:
            return size
        size -= 1
    # The slopes must fall along the hull, so drop the corners at which they no longer do.
    while size > 1:
        last = hull[size - 1]
        if _slope(boxes, trace, hull[size - 2], last) > _slope(boxes, trace, last, box):
            break
        size -= 1
    hull[size] = box
    return size + 1


@helper
def _search_hull(boxes: Boxes, trace: Trace, hull: Indexes, box: int, direction: int) -> int:
    """Return the corner of the hull that is the best predecessor of `box`, by binary search.

    `direction` is 1 if the hull was grown rightwards, and -1 if it was grown leftwards. A step
    along the hull is worth taking while it gains more per base than the box loses by the overlap.
    """
    loss_per_base = direction * boxes.score[box] / (boxes.xend[box] - boxes.xstart[box])
    low, high = 0, len(hull) - 1
    while low < high:
        middle = (low + high) >> 1
        if _slope(boxes, trace, hull[middle], hull[middle + 1]) > loss_per_base:
            low = middle + 1
        else:
            high = middle
    return hull[low]


@helper
def _offer_left_parts(link: Link, boxes: Boxes, runs: _Runs, trace: Trace, split: int) -> None:
    """Offer each box whose run is split here the best predecessor in the run's left part."""
    box, hull_first, size = runs.waiting[split], split, 0
    while box != NONE:
        while hull_first > runs.first[box]:
            hull_first -= 1
            size = _extend_hull(boxes, trace, runs.left_hull, size, hull_first)
        offer(link, boxes, trace, box, _search_hull(boxes, trace, runs.left_hull[:size], box, -1))
        box = runs.next_waiting[box]


@helper
def _search_right_part(boxes: Boxes, runs: _Runs, trace: Trace, box: int, origin: int) -> int:
    """Return the best predecessor in the right part of the box's run, growing its hull that far."""
    split, bit = _find_split(runs, box, origin)
    hull = runs.right_hulls[1 << bit :]
    if runs.right_split[bit] != split:  # The sweep is done with this bit's earlier split.
        runs.right_split[bit], runs.right_stop[bit], runs.right_size[bit] = split, split, 0
    while runs.right_stop[bit] < runs.stop[box]:
        added = runs.right_stop[bit]
        runs.right_size[bit] = _extend_hull(boxes, trace, hull, runs.right_size[bit], added)
        runs.right_stop[bit] += 1
    return _search_hull(boxes, trace, hull[: runs.right_size[bit]], box, 1)


@kernel
def _sweep(
    link: Link, boxes: Boxes, by_start: Indexes, runs: _Runs, leader: Indexes, trace: Trace
) -> None:
    """Fill `trace` with every box's best score and predecessor, in order of x end.

    `by_start` lists the boxes in order of x start. `leader[b]` becomes the box with the best chain
    among the group's boxes up to b.
    """
    for group in range(len(boxes.bounds) - 1):
        origin, stop = boxes.bounds[group], boxes.bounds[group + 1]
        # A run stops at the first box that ends together with its own, as a cut must leave a base.
        for box in range(origin, stop):
            is_tied = box > origin and boxes.xend[box] == boxes.xend[box - 1]
            runs.stop[box] = runs.stop[box - 1] if is_tied else box
        # Without `--overlap` all runs are empty. With it, each long run waits at its split.
        for box in by_start[origin:stop]:
            if not link.overlap:
                runs.stop[box] = runs.first[box]
            elif runs.stop[box] - runs.first[box] > runs.short_run:
                split, _ = _find_split(runs, box, origin)
                runs.next_waiting[box], runs.waiting[split] = runs.waiting[split], box

        for box in range(origin, stop):
            # Offer the best chain that ends before the box starts.
            if runs.first[box] > origin:
                offer(link, boxes, trace, box, leader[runs.first[box] - 1])
            # All earlier boxes are final, so the left parts that stop here can be searched.
            _offer_left_parts(link, boxes, runs, trace, box)
            # Search the rest of the box's own run, after which the box is final too.
            if runs.stop[box] - runs.first[box] > runs.short_run:
                offer(link, boxes, trace, box, _search_right_part(boxes, runs, trace, box, origin))
            else:
                for before in range(runs.first[box], runs.stop[box]):
                    offer(link, boxes, trace, box, before)
            leads = box == origin or trace.best[box] > trace.best[leader[box - 1]]
            leader[box] = box if leads else leader[box - 1]

"""The one-dimensional chain, in O(k log k).

Boxes come in order of x end. Of those that end before a box starts, the best serves it. Those
that end inside it are a run of that order, and each costs it score in proportion to the overlap.
So the best of them is a point of the run's upper hull, in the plane of (x end, best).

A long run is cut at its roundest index in binary:

    first            cut            stop
      ├───────────────┼───────────────┤
        grown leftwards, grown rightwards as the
        on reaching cut  sweep goes, one hull for each bit

All runs with one cut share those two hulls. Each box joins two hulls for each bit, and each run
takes two binary searches.
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import Link, offer
from fragchain.native.arrays import NONE, Indexes, Ints2D
from fragchain.native.intrinsics import leading_zeros
from fragchain.native.jit import helper, kernel

#: Every box of a run up to this long is tried.
_SHORT_RUN = 16
_CUT, _REACH, _SIZE = range(3)


class Runs(NamedTuple):
    """Box b overlaps the boxes `first[b]` up to `stop[b]`."""

    first: Indexes
    stop: Indexes
    short: int
    waiting: Indexes  # at each cut, the box whose run starts nearest to it, or NONE
    next: Indexes  # for each box, the next one that waits at its cut
    leftwards: Indexes  # a hull, as a stack of boxes
    rightwards: Indexes  # the hull for bit b starts at 2^b
    grown: Ints2D  # for each bit: its hull's _CUT, how far that has got, and its _SIZE


def chain(batch: AxisGroups, link: Link) -> Trace:
    boxes = batch.boxes(link.scale)
    by_start, ended, _ = order_borders(boxes.xstart, boxes.xend, boxes.bounds)
    count, largest = len(by_start), int(np.diff(boxes.bounds).max())
    runs = Runs(
        first=np.empty(count, np.int32),
        stop=np.empty(count, np.int32),
        short=_SHORT_RUN,
        waiting=np.full(count, NONE, np.int32),
        next=np.empty(count, np.int32),
        leftwards=np.empty(largest, np.int32),
        rightwards=np.empty(2 * largest, np.int32),
        grown=np.full((32, 3), NONE),
    )
    runs.first[by_start] = ended
    trace = batch.start_trace(boxes.score.copy())
    _tile(link, boxes, by_start, runs, np.empty(count, np.int32), trace)
    return trace


@helper
def _cut_of(runs: Runs, box: int, origin: int) -> tuple[int, int]:
    """The cut of a run of two or more, and its bit. Indexes count from the group's `origin`."""
    last = runs.stop[box] - 1 - origin
    bit = 63 - leading_zeros((runs.first[box] - origin) ^ last)
    return origin + (last >> bit << bit), bit


@helper
def _slope(boxes: Boxes, trace: Trace, one: int, other: int) -> float:
    """Best gained for each base on the way from one to the other, whichever way that runs."""
    return (trace.best[other] - trace.best[one]) / abs(boxes.xend[other] - boxes.xend[one])


@helper
def _push(boxes: Boxes, trace: Trace, hull: Indexes, size: int, box: int) -> int:
    """Returns the new size."""
    if size > 0 and boxes.xend[hull[size - 1]] == boxes.xend[box]:
        if trace.best[hull[size - 1]] >= trace.best[box]:
            return size
        size -= 1
    while size > 1:
        last = hull[size - 1]
        if _slope(boxes, trace, hull[size - 2], last) > _slope(boxes, trace, last, box):
            break
        size -= 1
    hull[size] = box
    return size + 1


@helper
def _tangent(boxes: Boxes, trace: Trace, hull: Indexes, box: int, direction: int) -> int:
    """The best predecessor of the box on a hull that was grown in this direction of x."""
    loss = direction * boxes.score[box] / (boxes.xend[box] - boxes.xstart[box])
    low, high = 0, len(hull) - 1
    while low < high:
        middle = (low + high) >> 1
        if _slope(boxes, trace, hull[middle], hull[middle + 1]) > loss:
            low = middle + 1
        else:
            high = middle
    return hull[low]


@helper
def _serve_left_parts(link: Link, boxes: Boxes, runs: Runs, trace: Trace, cut: int) -> None:
    box, reach, size = runs.waiting[cut], cut, 0
    while box != NONE:
        while reach > runs.first[box]:
            reach -= 1
            size = _push(boxes, trace, runs.leftwards, size, reach)
        offer(link, boxes, trace, box, _tangent(boxes, trace, runs.leftwards[:size], box, -1))
        box = runs.next[box]


@helper
def _best_of_right_part(boxes: Boxes, runs: Runs, trace: Trace, box: int, origin: int) -> int:
    cut, bit = _cut_of(runs, box, origin)
    grown, hull = runs.grown[bit], runs.rightwards[1 << bit :]
    if grown[_CUT] != cut:
        grown[_CUT], grown[_REACH], grown[_SIZE] = cut, cut, 0
    while grown[_REACH] < runs.stop[box]:
        grown[_SIZE] = _push(boxes, trace, hull, grown[_SIZE], grown[_REACH])
        grown[_REACH] += 1
    return _tangent(boxes, trace, hull[: grown[_SIZE]], box, 1)


@kernel
def _tile(
    link: Link, boxes: Boxes, by_start: Indexes, runs: Runs, leader: Indexes, trace: Trace
) -> None:
    """`leader[b]` becomes the best of the group's boxes up to b."""
    for group in range(len(boxes.bounds) - 1):
        origin, stop = boxes.bounds[group], boxes.bounds[group + 1]
        for box in range(origin, stop):
            is_tied = box > origin and boxes.xend[box] == boxes.xend[box - 1]
            runs.stop[box] = runs.stop[box - 1] if is_tied else box
        for box in by_start[origin:stop]:
            if not link.overlap:
                runs.stop[box] = runs.first[box]
            elif runs.stop[box] - runs.first[box] > runs.short:
                cut = _cut_of(runs, box, origin)[0]
                runs.next[box], runs.waiting[cut] = runs.waiting[cut], box

        for box in range(origin, stop):
            if runs.first[box] > origin:
                offer(link, boxes, trace, box, leader[runs.first[box] - 1])
            _serve_left_parts(link, boxes, runs, trace, box)
            if runs.stop[box] - runs.first[box] > runs.short:
                offer(link, boxes, trace, box, _best_of_right_part(boxes, runs, trace, box, origin))
            else:
                for before in range(runs.first[box], runs.stop[box]):
                    offer(link, boxes, trace, box, before)
            leads = box == origin or trace.best[box] > trace.best[leader[box - 1]]
            leader[box] = box if leads else leader[box - 1]

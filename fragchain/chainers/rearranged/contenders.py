"""Finds glocal chains by trying, for each box (anchor), the few chains that may beat a jump.

A line sweeps along x. The *leader* is the best chain that has ended. Every later box can jump from
it, so its score less the cost of a jump is a *floor*, which never falls. A chain is a *contender*
while it has a surplus above the floor. Any other link pays at least `rate` for each base of its
longer side, so a contender can serve only the boxes within surplus / rate of its end:

      y │   ┌───────────┐
        │   │           │       A contender ends at *. Only a box that meets its square can gain
        │   * ─ ─ ─ ─ ─ ┤       by following it. The square shrinks as the floor rises, and is
        │   │           │       gone once the line has passed it.
        │   └───────────┘
        └─────────────────── x

The contenders stand in a list that is sorted by y. Those that have ended lately wait at its end,
until there are enough to sort them in. A box that starts screens its own part of the list and the
waiting ones, and tries those that pass. With `--overlap`, a box that ends does the same with the
boxes that have ended inside it on x. `screening.py` does that with vector instructions.

No useful link is left out, so the scores are exact. With c contenders at a time, k boxes take
O(c · k) time. Even in repeats c is seldom more than a few thousand, and few of those are near
on y. A group that takes too long is left unfinished.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import Link, boxes_of, choose_link, find_least_rate, offer
from fragchain.chainers.rearranged.screening import Ends, screen
from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.native.intrinsics import MASK_BITS, find_highest_bit
from fragchain.native.jit import helper, kernel

#: Work is counted in chains screened. A group may spend this much on each box on average, which
#: takes about as long as `cases` would.
_WORK_PER_BOX = 6000
#: A group starts with the allowance of this many boxes, so that an early repeat does not end it.
_CREDIT_IN_BOXES = 1 << 16
#: Moving a chain within the list counts as this much work.
_WORK_PER_MOVE = 16
#: The waiting chains are sorted in when they are this many, plus this share of the others.
_LEAST_WAITING, _WAITING_SHARE = 32, 1 / 16
#: The screen lets a chain pass if it falls short by this share of the score, so that ties pass.
_TIE_MARGIN = 2.0**-40
#: This many bases lie beyond any sequence, and can be added to a position without overflow.
_FAR = 2**61


class _List(NamedTuple):
    """Lists the contenders, by their last boxes and with copies of those boxes' columns."""

    box: Indexes
    ends: Ends
    #: This is working memory for sorting.
    spare: Indexes


class _Sorted(NamedTuple):
    """Describes the sorted part of the list, which is its start."""

    size: int
    #: None of its chains scores more than this, or has a last box that is longer on y than this.
    top_score: float
    longest: int


class _State(NamedTuple):
    """Holds the sweep's working memory."""

    #: A link other than a jump pays at least this for each base of its longer side.
    rate: float
    work_per_box: int
    credit: int
    contenders: _List
    #: The boxes from `first_inside[b]` up to b end inside box b on x. Only `--overlap` fills this.
    first_inside: Indexes


def chain(batch: AxisGroups, link: Link) -> tuple[Trace, Bools]:
    """Return the trace, and a mask of the groups for which it is unfinished."""
    boxes = boxes_of(batch, link)
    by_start, ended, _ = order_borders(boxes.xstart, boxes.xend, boxes.bounds)
    room = int(np.diff(boxes.bounds).max())
    xend, ystart, yend = np.empty((3, room), np.int64)
    ends = Ends(xend, ystart, yend, np.empty(room, np.bool_), np.empty(room))
    state = _State(
        rate=find_least_rate(link),
        work_per_box=_WORK_PER_BOX,
        credit=_WORK_PER_BOX * _CREDIT_IN_BOXES,
        contenders=_List(np.empty(room, np.int32), ends, np.empty(room, np.int32)),
        first_inside=np.empty(len(batch), np.int32),
    )
    trace = batch.start_trace(boxes.score.copy())
    is_unfinished = np.zeros(len(boxes.bounds) - 1, np.bool_)
    _sweep(link, boxes, by_start, ended, state, trace, is_unfinished)
    return trace, is_unfinished


@helper
def _put(chains: _List, place: int, boxes: Boxes, trace: Trace, box: int) -> None:
    """Write the chain that ends in `box` to one place of the list."""
    ends, at, last = chains.ends, uint64(place), uint64(box)
    chains.box[at], ends.best[at], ends.reverse[at] = box, trace.best[last], boxes.reverse[last]
    ends.xend[at], ends.ystart[at] = boxes.xend[last], boxes.ystart[last]
    ends.yend[at] = boxes.yend[last]


@helper
def _sort_in(
    state: _State, old: _Sorted, count: int, boxes: Boxes, trace: Trace, x: int, floor: float
) -> _Sorted:
    """Drop those of the `count` chains that do not contend at `x`, and sort the others by y end."""
    chains, kept, kept_old = state.contenders, 0, 0
    ends, order = chains.ends, chains.spare
    top_score, longest = floor, 0
    for place in range(count):
        at = uint64(place)
        order[uint64(kept)] = chains.box[at]
        contends = ends.best[at] - floor >= state.rate * (x - ends.xend[at])
        kept += contends
        kept_old += contends & (place < old.size)
        top_score = max(top_score, ends.best[at])
        longest = max(longest, (ends.yend[at] - ends.ystart[at]) * contends)

    # Sort the chains that were waiting, by insertion.
    for place in range(kept_old + 1, kept):
        box, to = order[place], place
        while to > kept_old and boxes.yend[uint64(order[uint64(to - 1)])] > boxes.yend[box]:
            order[uint64(to)] = order[uint64(to - 1)]
            to -= 1
        order[uint64(to)] = box

    # Merge the two sorted parts into the list.
    next_old, next_new = 0, kept_old
    for place in range(kept):
        takes_old = next_new == kept or (
            next_old < kept_old
            and boxes.yend[uint64(order[uint64(next_old)])] <= boxes.yend[order[uint64(next_new)]]
        )
        _put(chains, place, boxes, trace, order[uint64(next_old if takes_old else next_new)])
        next_old += takes_old
        next_new += not takes_old
    return _Sorted(kept, top_score, longest)


@helper
def _count_below(values: Ints, count: int, limit: int) -> int:
    """Return how many of the first `count` values, which are sorted, are below `limit`."""
    below = 0
    while count > 0:
        half = (count + 1) // 2
        below += half * (values[uint64(below + half - 1)] < limit)
        count -= half
    return below


@helper
def _find_near(state: _State, part: _Sorted, boxes: Boxes, box: int, to_beat: float) -> range:
    """Return the places of the sorted chains from which `box` might score `to_beat`."""
    most_to_spend = part.top_score + boxes.score[box] - to_beat
    if most_to_spend < 0:
        return range(0, 0)
    reach, yend = int(min(most_to_spend / state.rate + 1, _FAR)), state.contenders.ends.yend
    low, high = boxes.ystart[box] - reach, boxes.yend[box] + reach + part.longest
    return range(_count_below(yend, part.size, low), _count_below(yend, part.size, high))


@helper
def _try_inside(link: Link, boxes: Boxes, trace: Trace, box: int, places: range) -> None:
    """Try as predecessors the boxes that end inside `box` on x. Call this at its end."""
    ends = Ends(boxes.xend, boxes.ystart, boxes.yend, boxes.reverse, trace.best)
    for stop in range(places.stop, places.start, -MASK_BITS):
        first = max(stop - MASK_BITS, places.start)
        mask = screen(ends, first, stop, link, boxes, box, trace.best[box])
        while mask:
            lane = find_highest_bit(mask)
            mask ^= uint64(1) << uint64(lane)
            offer(link, boxes, trace, box, first + lane)


@helper
def _try_listed(
    chains: _List, places: range, link: Link, boxes: Boxes, trace: Trace, box: int, floor: float
) -> None:
    """Try as predecessors of `box` the contenders at these places. Call this at its start.

    Of equal links that beat a jump, the one from the later box wins. So the choice does not depend
    on the order of the list.
    """
    for first in range(places.start, places.stop, MASK_BITS):
        stop = min(first + MASK_BITS, places.stop)
        just_below_best = trace.best[box] - abs(trace.best[box]) * _TIE_MARGIN
        mask = screen(chains.ends, first, stop, link, boxes, box, just_below_best)
        while mask:
            lane = find_highest_bit(mask)
            mask ^= uint64(1) << uint64(lane)
            before = chains.box[first + lane]
            score = trace.best[before] + choose_link(link, boxes, box, before)[0]
            wins_tie = before > trace.prev[box] and score > floor + boxes.score[box]
            if score > trace.best[box] or (score == trace.best[box] and wins_tie):
                trace.best[box], trace.prev[box] = score, before


@helper
def _sweep_group(
    link: Link,
    boxes: Boxes,
    by_start: Indexes,
    ended: Indexes,
    state: _State,
    trace: Trace,
    group: int,
) -> bool:
    """Fill one group's part of the trace. Return False if it has to be left unfinished."""
    first, stop = boxes.bounds[group], boxes.bounds[group + 1]
    chains = state.contenders
    ending, leader, floor = first, NONE, 0.0
    count, in_order, allowance = 0, _Sorted(0, 0.0, 0), state.credit
    # With overlaps, a box is final only at its end, so one more round passes the last ends.
    for i in range(first, stop + 1 if link.overlap else stop):
        # Pass the ends that come before the next start.
        while ending < (ended[i] if i < stop else stop):
            if link.overlap:
                inside = range(int64(state.first_inside[ending]), ending)
                _try_inside(link, boxes, trace, ending, inside)
                allowance -= len(inside)
            if leader == NONE or trace.best[ending] >= trace.best[leader]:
                leader, floor = ending, max(floor, trace.best[ending] - link.jump)
            if trace.best[ending] > floor:
                _put(chains, count, boxes, trace, ending)
                count += 1
            if count - in_order.size >= _LEAST_WAITING + _WAITING_SHARE * in_order.size:
                allowance -= _WORK_PER_MOVE * count
                in_order = _sort_in(state, in_order, count, boxes, trace, boxes.xend[ending], floor)
                count = in_order.size
            ending += 1
            if allowance < 0:
                return False
        if i == stop:
            break

        # Pass that start. Offer its box the leader first, which sets a score to beat.
        box = by_start[i]
        if leader != NONE:
            offer(link, boxes, trace, box, leader)
        waiting = range(in_order.size, count)
        _try_listed(chains, waiting, link, boxes, trace, box, floor)
        near = _find_near(state, in_order, boxes, box, trace.best[box])
        _try_listed(chains, near, link, boxes, trace, box, floor)
        allowance += state.work_per_box - len(waiting) - len(near)
        if link.overlap:
            state.first_inside[box] = ended[i]
        # A box of negative score gains by being cut, so any chain may be its best predecessor.
        if allowance < 0 or (link.overlap and boxes.score[box] < 0):
            return False
    return True


@kernel
def _sweep(
    link: Link,
    boxes: Boxes,
    by_start: Indexes,
    ended: Indexes,
    state: _State,
    trace: Trace,
    is_unfinished: Bools,
) -> None:
    """Sweep each group, and mark those that are left unfinished.

    The boxes are numbered in order of x end, and `by_start` lists them in order of x start. The
    boxes before `ended[i]` have ended by the time that `by_start[i]` starts.
    """
    for group in range(len(is_unfinished)):
        is_unfinished[group] = not _sweep_group(link, boxes, by_start, ended, state, trace, group)

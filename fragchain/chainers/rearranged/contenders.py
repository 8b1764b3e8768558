"""Finds glocal chains by trying, for each box (anchor), the few chains that may beat a jump.

A *jump* is a link that reaches anywhere on y for a flat cost. `link.py` defines it, along with the
eight *cases* of other links, and the *cut* that `--overlap` takes off the head of a box.

The boxes are linked in order of x end. The *leader* is the best chain so far, and its score less
the cost of a jump is the *floor*. A box that can follow a newly ended chain can also jump from the
leader of that moment. So the new chain is kept, as a *contender*, only if its score is positive and
reaches the floor. Any link but a jump pays at least a certain rate for each base of max(Δx, Δy). So
a contender can serve only boxes nearby:

      y │   ┌─────┐
        │   │     │       A contender ends at *. Only a box that meets this rectangle can gain by
        │   *     │       following it. It is smaller for a box that can jump from a
        │   │     │       later and better leader.
        │   └─────┘
        └─────────── x

A box first tries the jump from the leader, which sets a score to beat. If the leader overlaps it,
it also tries the earlier leaders, back to the first that is clear of it. It then searches the
contenders near it on y, which `stacks.py` keeps, once for each of the four cases that lead to its
strand.

No useful link is left out, so the scores are exact. With c contenders near each box, k boxes take
O(c · k) time. Even in repeats c is seldom more than a few dozen. A group is left unfinished if it
takes too long, or if it has negative scores under `--overlap`. `glocal.py` then hands it to
`cases.py`.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged import stacks
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import (
    INDEL,
    LEFT,
    MISMATCH,
    OPEN,
    Link,
    boxes_of,
    case_of,
    colinear_side,
    find_least_rate,
    find_longest_cut,
    price_jump,
    price_side,
)
from fragchain.chainers.rearranged.stacks import ZONE_BITS, Stacks, Summaries
from fragchain.native.arrays import NONE, Bools, Indexes
from fragchain.native.jit import helper, kernel

#: Work is counted in chains and bins that are looked at. A group may spend this much on each box
#: on average, which takes about as long as `cases.py` would.
_WORK_PER_BOX = 1000
#: A group starts with the allowance of this many boxes, so that an early repeat does not end it.
_CREDIT_IN_BOXES = 1 << 16
#: The longest link that can beat a jump crosses at most this many bins.
_BINS_PER_REACH = 16
#: A chain is tried if it falls short by this share of the score, so that rounding hides no tie.
_TIE_MARGIN = 2.0**-40
#: This many bases lie beyond any sequence, and can be added to a position without overflow.
_FAR = 2**61


class _State(NamedTuple):
    """Holds the sweep's working memory."""

    work_per_box: int
    credit: int
    contenders: Stacks
    #: This lists the chains of the current group that have been the leader, in that order.
    leaders: Indexes


class _Search(NamedTuple):
    """Describes the links of one case into one box."""

    box: int
    #: The links come from chains on this strand, and lead to this side of them.
    strand: int
    side: int
    #: The links arrive at this point. For the left side, y is negated.
    x: int
    y: int
    #: Each link pays `open`, and at least `rate` for each base of max(Δx, Δy).
    open: float
    rate: float
    #: A cut may move the point of arrival up by this much. That is 0 if the links do not arrive at
    #: the box's head.
    longest_shift: int
    #: The box loses this much of its score for each base that is cut. It matters only if the
    #: point of arrival may move.
    score_per_base: float


def chain(batch: AxisGroups, link: Link) -> tuple[Trace, Bools]:
    """Return the trace, and a mask of the groups for which it is unfinished."""
    boxes, rate = boxes_of(batch, link), find_least_rate(link)
    reach = min(link.jump / rate, _FAR) if rate else _FAR
    bin_bits = int(reach / _BINS_PER_REACH).bit_length()
    largest_group = int(np.diff(boxes.bounds).max())
    state = _State(
        work_per_box=_WORK_PER_BOX,
        credit=_WORK_PER_BOX * _CREDIT_IN_BOXES,
        contenders=stacks.allocate(bin_bits, len(batch), largest_group),
        leaders=np.empty(largest_group, np.int32),
    )
    trace = batch.start_trace(boxes.score.copy())
    is_unfinished = np.zeros(len(boxes.bounds) - 1, np.bool_)
    _sweep(link, boxes, state, trace, is_unfinished)
    return trace, is_unfinished


@helper
def _offer(boxes: Boxes, trace: Trace, box: int, before: int, gain: float) -> None:
    """Make `before` the predecessor of `box`, if its score plus `gain` is the best so far."""
    score, best = trace.best[uint64(before)] + gain, trace.best[uint64(box)]
    if score > best or (score == best and _wins_tie(boxes, box, before, trace.prev[box])):
        trace.best[box], trace.prev[box] = score, before


@helper
def _wins_tie(boxes: Boxes, box: int, new: int, old: int) -> bool:
    """Return True if `box` prefers a new predecessor to an old one that is as good.

    It prefers to have none, then one that it does not overlap on x, and then the later. So the
    choice does not depend on the order in which they are tried.
    """
    if old == NONE:
        return False
    new_is_clear = boxes.xend[new] <= boxes.xstart[box]
    old_is_clear = boxes.xend[old] <= boxes.xstart[box]
    return new > old if new_is_clear == old_is_clear else new_is_clear


@helper
def _try_jumps(link: Link, boxes: Boxes, leaders: Indexes, trace: Trace, box: int) -> int:
    """Offer `box` jumps from the leaders, the latest first, and return the work done.

    This stops at the first leader that is clear of the box, as no earlier one scores more.
    """
    work = 0
    for place in range(len(leaders) - 1, -1, -1):
        leader = leaders[uint64(place)]
        _offer(boxes, trace, box, leader, price_jump(link, boxes, box, leader).gain)
        work += 1
        if boxes.xend[uint64(leader)] <= boxes.xstart[box]:
            break
    return work


@helper
def _is_hopeless(
    boxes: Boxes, trace: Trace, search: _Search, score: float, xend: int, y_cost: float
) -> bool:
    """Return True if chains cannot serve the box when they have at most this score and this x end.

    Their place on y costs them at least `y_cost`. The rate is sure to be paid only on the longer of
    Δx and Δy, so the costs of the two axes are not added.
    """
    best = trace.best[uint64(search.box)]
    to_beat = best - abs(best) * _TIE_MARGIN
    needed = to_beat - boxes.score[uint64(search.box)] + search.open
    x_cost = search.rate * (search.x - xend)
    return score - max(x_cost, y_cost) < needed


@helper
def _is_summary_hopeless(
    boxes: Boxes, trace: Trace, search: _Search, summaries: Summaries, at: np.uint64, y_cost: float
) -> bool:
    """Return True if none of the chains in a summary can serve the box."""
    score, xend = summaries.highest_score[at], summaries.latest_xend[at]
    return _is_hopeless(boxes, trace, search, score, xend, y_cost)


@helper
def _try_stack(
    link: Link,
    boxes: Boxes,
    contenders: Stacks,
    trace: Trace,
    search: _Search,
    top: int,
    y_cost: float,
) -> int:
    """Offer the box the chains of a stack from its top down, and return how many were tried."""
    before, work = top, 0
    while before != NONE:
        highest_score = contenders.highest_from[search.side, uint64(before)]
        if _is_hopeless(boxes, trace, search, highest_score, boxes.xend[uint64(before)], y_cost):
            break
        way = price_side(link, boxes, search.box, before, search.side)
        _offer(boxes, trace, search.box, before, way.gain)
        before = contenders.under[search.side, uint64(before)]
        work += 1
    return work


@helper
def _try_case(link: Link, boxes: Boxes, contenders: Stacks, trace: Trace, search: _Search) -> int:
    """Offer the box the contenders of one case, from the highest bin down. Return the work done."""
    top_score = contenders.highest_on[search.strand]
    bits, y, work = contenders.bin_bits, search.y, 0
    # Bins share their slots. A bin more than one table's length away from the box's own has the
    # same stack as a nearer one, where its chains are tried under a lower cost.
    own_bin = y >> bits
    bin = min((y + search.longest_shift) >> bits, own_bin + contenders.slots)
    # The second limit keeps a bin's position from overflowing.
    lowest = max(own_bin - contenders.slots, -_FAR >> bits)
    while bin >= lowest:
        # A chain below the box pays for the distance, which only grows from here on. Stop if that
        # is too much even for the best chain, were it to end right at the box's x.
        distance_cost = search.rate * max(y - ((bin + 1) << bits), 0)
        if _is_hopeless(boxes, trace, search, top_score, search.x, distance_cost):
            break
        # A chain above the box pays for the cut. That cost is less in the zone's lower bins, so
        # it cannot count against the whole zone.
        cut_cost = search.score_per_base * max((bin << bits) - y, 0)
        y_cost = max(distance_cost, cut_cost)
        slot = stacks.find_slot(contenders, search.strand, search.side, bin)
        zone = stacks.find_zone(slot)
        if _is_summary_hopeless(boxes, trace, search, contenders.zones, zone, distance_cost):
            bin -= bin % (1 << ZONE_BITS)  # Skip the rest of the zone.
        elif not _is_summary_hopeless(boxes, trace, search, contenders.bins, slot, y_cost):
            work += _try_stack(link, boxes, contenders, trace, search, contenders.top[slot], y_cost)
        bin -= 1
        work += 1
    return work


@helper
def _describe_case(link: Link, boxes: Boxes, box: int, strand_before: int, side: int) -> _Search:
    """Return the search for the links into `box` from this strand and to this side."""
    strand, longest_cut = int(boxes.reverse[box]), find_longest_cut(link, boxes, box)
    length = longest_cut + 1  # The longest cut leaves one base.
    terms = link.terms[case_of(strand_before, side, strand)]
    return _Search(
        box=box,
        strand=strand_before,
        side=side,
        x=boxes.xstart[box],
        y=-boxes.yend[box] if side == LEFT else boxes.ystart[box],
        open=terms[OPEN],
        rate=min(terms[MISMATCH], terms[INDEL]),
        longest_shift=longest_cut if side == colinear_side(strand) else 0,
        score_per_base=boxes.score[box] / length,
    )


@helper
def _link_box(
    link: Link, boxes: Boxes, contenders: Stacks, leaders: Indexes, trace: Trace, box: int
) -> int:
    """Give `box` its best predecessor, and return the work done. There must be a leader."""
    work = _try_jumps(link, boxes, leaders, trace, box)
    strand = int(boxes.reverse[box])
    # The colinear case comes first, as it most often raises the score to beat. The low bit of
    # `flips` changes the side, and the high bit changes the predecessor's strand.
    for flips in range(4):
        side, strand_before = colinear_side(strand) ^ (flips & 1), strand ^ (flips >> 1)
        search = _describe_case(link, boxes, box, strand_before, side)
        work += _try_case(link, boxes, contenders, trace, search)
    return work


@helper
def _sweep_group(link: Link, boxes: Boxes, state: _State, trace: Trace, group: int) -> bool:
    """Fill one group's part of the trace. Return False if it has to be left unfinished."""
    leaders, leader_count, allowance = state.leaders, 0, state.credit
    for box in range(boxes.bounds[group], boxes.bounds[group + 1]):
        if leader_count:
            allowance -= _link_box(
                link, boxes, state.contenders, leaders[:leader_count], trace, box
            )
        allowance += state.work_per_box
        # A box of negative score gains by being cut, so any chain may be its best predecessor.
        if allowance < 0 or (link.overlap and boxes.score[box] < 0):
            return False

        best = trace.best[box]
        if leader_count == 0 or best >= trace.best[leaders[leader_count - 1]]:
            leaders[leader_count] = box
            leader_count += 1
        if best > 0 and best >= trace.best[leaders[leader_count - 1]] - link.jump:
            stacks.push(state.contenders, boxes, box, best)
    return True


@kernel
def _sweep(link: Link, boxes: Boxes, state: _State, trace: Trace, is_unfinished: Bools) -> None:
    """Sweep each group, and mark those that are left unfinished."""
    for group in range(len(is_unfinished)):
        if group > 0:
            stacks.clear(state.contenders, boxes, boxes.bounds[group - 1], boxes.bounds[group])
        is_unfinished[group] = not _sweep_group(link, boxes, state, trace, group)

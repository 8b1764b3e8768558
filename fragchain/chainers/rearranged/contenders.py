"""Finds glocal chains by trying, for each box (anchor), the few chains that may beat a jump.

The boxes are linked in order of x end. The *leader* is the best chain that has ended. Every later
box can jump from it, so its score less the cost of a jump is a *floor*, which never falls. A chain
that reaches the floor is a *contender*, and no other is of any use. Any link but a jump pays at
least a certain rate for each base of its longer side, so a contender can serve only boxes nearby:

      y │   ┌───────────┐
        │   │           │       A contender ends at *. Only a box that meets its square can gain
        │   * ─ ─ ─ ─ ─ ┤       by following it. The square shrinks as the floor rises, and is
        │   │           │       gone once the line has passed it.
        │   └───────────┘
        └─────────────────── x

A box first tries the jump from the leader, which sets a score to beat. With `--overlap` it also
tries the chains that took the lead inside it. It then searches the contenders near it on y, which
`stacks.py` keeps, once for each of the four kinds of link that lead to its strand.

No useful link is left out, so the scores are exact. With c contenders near each box, k boxes take
O(c · k) time. Even in repeats c is seldom more than a few dozen. A group that takes too long is
left unfinished.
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

#: Work is counted in chains and bands that are looked at. A group may spend this much on each box
#: on average, which takes about as long as `cases` would.
_WORK_PER_BOX = 1000
#: A group starts with the allowance of this many boxes, so that an early repeat does not end it.
_CREDIT_IN_BOXES = 1 << 16
#: The longest link that can beat a jump crosses at most this many bands.
_BANDS_PER_REACH = 16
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
    #: Each link pays `open`, and at least `rate` for each base of its longer side.
    open: float
    rate: float


def chain(batch: AxisGroups, link: Link) -> tuple[Trace, Bools]:
    """Return the trace, and a mask of the groups for which it is unfinished."""
    boxes, rate = boxes_of(batch, link), find_least_rate(link)
    reach = min(link.jump / rate, _FAR) if rate else _FAR
    largest_group = int(np.diff(boxes.bounds).max())
    state = _State(
        work_per_box=_WORK_PER_BOX,
        credit=_WORK_PER_BOX * _CREDIT_IN_BOXES,
        contenders=stacks.allocate(
            int(reach / _BANDS_PER_REACH).bit_length(), len(batch), largest_group
        ),
        leaders=np.empty(largest_group, np.int32),
    )
    trace = batch.start_trace(boxes.score.copy())
    is_unfinished = np.zeros(len(boxes.bounds) - 1, np.bool_)
    _sweep(link, boxes, state, trace, is_unfinished)
    return trace, is_unfinished


@helper
def _offer(boxes: Boxes, trace: Trace, box: int, before: int, gain: float) -> None:
    """Make `before` the predecessor of `box`, if that is better. The box then adds `gain` to it.

    Of equally good predecessors, one that does not overlap the box on x wins, and then the later.
    So the choice does not depend on the order in which they are tried.
    """
    score, known = trace.best[uint64(before)] + gain, trace.prev[uint64(box)]
    if score < trace.best[uint64(box)]:
        return
    if score == trace.best[box]:
        if known == NONE:
            return
        is_clear, known_is_clear = (
            boxes.xend[before] <= boxes.xstart[box],
            boxes.xend[known] <= boxes.xstart[box],
        )
        if known_is_clear if is_clear != known_is_clear else known > before:
            return
    trace.best[box], trace.prev[box] = score, before


@helper
def _try_jumps(link: Link, boxes: Boxes, leaders: Indexes, trace: Trace, box: int) -> int:
    """Offer `box` a jump from each leader back to the one at its start. Return the work done."""
    work = 0
    for place in range(len(leaders) - 1, -1, -1):
        leader = leaders[uint64(place)]
        _offer(boxes, trace, box, leader, price_jump(link, boxes, box, leader).gain)
        work += 1
        if boxes.xend[uint64(leader)] <= boxes.xstart[box]:
            break
    return work


@helper
def _find_need(boxes: Boxes, trace: Trace, search: _Search) -> float:
    """Return the least that a chain must score, after paying for its distance, to be of use."""
    best = trace.best[uint64(search.box)]
    return best - abs(best) * _TIE_MARGIN - boxes.score[uint64(search.box)] + search.open


@helper
def _bound_place(summaries: Summaries, place: np.uint64, search: _Search, dy: int) -> float:
    """Return the most that some chains score after their distance, which is at least `dy`."""
    distance = max(search.x - summaries.latest_xend[place], dy)
    return summaries.highest_score[place] - search.rate * distance


@helper
def _try_stack(
    link: Link, boxes: Boxes, chains: Stacks, trace: Trace, search: _Search, before: int, dy: int
) -> int:
    """Offer a box the chains of a stack from `before` down, and return how many were tried.

    All of them are at least `dy` away on y.
    """
    box, work = search.box, 0
    while before != NONE:
        at = uint64(before)
        distance = max(search.x - boxes.xend[at], dy)
        if chains.highest_score[search.side, at] - search.rate * distance < _find_need(
            boxes, trace, search
        ):
            break
        _offer(boxes, trace, box, before, price_side(link, boxes, box, before, search.side).gain)
        before = chains.under[search.side, at]
        work += 1
    return work


@helper
def _try_case(
    link: Link, boxes: Boxes, chains: Stacks, trace: Trace, search: _Search, top_score: float
) -> int:
    """Offer a box the contenders of one case, nearest first, and return the work done.

    No chain scores more than `top_score`.
    """
    bits, y, work = chains.band_bits, search.y, 0
    # A cut lets the box follow a chain that ends above its start. The bands that a long box covers
    # share their places, so one turn through the table sees them all.
    band = min((y + find_longest_cut(link, boxes, search.box)) >> bits, (y >> bits) + chains.places)
    lowest = max((y >> bits) - chains.places, -_FAR >> bits)
    while band >= lowest:
        dy = max(y - ((band + 1) << bits), 0)
        need = _find_need(boxes, trace, search)
        if top_score - search.rate * dy < need:
            break
        work += 1
        place = stacks.find_place(chains, search.strand, search.side, band)
        if _bound_place(chains.zones, stacks.find_zone(place), search, dy) < need:
            band -= band % (1 << ZONE_BITS)  # Skip the rest of the zone.
        elif _bound_place(chains.bands, place, search, dy) >= need:
            work += _try_stack(link, boxes, chains, trace, search, chains.top[place], dy)
        band -= 1
    return work


@helper
def _link_box(
    link: Link, boxes: Boxes, chains: Stacks, leaders: Indexes, trace: Trace, box: int
) -> int:
    """Give `box` its best predecessor, and return the work done. There must be a leader."""
    work = _try_jumps(link, boxes, leaders, trace, box)
    strand, top_score = int(boxes.reverse[box]), trace.best[leaders[len(leaders) - 1]]
    # The colinear case comes first, as it most often raises the score to beat. The low bit of
    # `flips` changes the side, and the high bit changes the predecessor's strand.
    for flips in range(4):
        side, strand_before = colinear_side(strand) ^ (flips & 1), strand ^ (flips >> 1)
        terms = link.terms[case_of(strand_before, side, strand)]
        y = -boxes.yend[box] if side == LEFT else boxes.ystart[box]
        rate = min(terms[MISMATCH], terms[INDEL])
        search = _Search(box, strand_before, side, boxes.xstart[box], y, terms[OPEN], rate)
        work += _try_case(link, boxes, chains, trace, search, top_score)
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

"""Links each box (alignment) along one axis, by rating all predecessors that can be the best.

Read `link.py` first. It defines a box's *gain* and *rank*, a chain's *distance*, and the x from
which a chain is *active*, which means that it may be followed. The highest score wins, then the
least distance, and then the lowest rank. Positions on y count only for the distance.

    x   ├─ a ─┤  ├─ b ─┤   ├────── box ──────┤       a, b and c have ended before the box starts.
           ├─── c ───┤     :                         d and e overlap it.
                    ├── d ────┤
                       ├─── e ───┤

A predecessor that has ended takes nothing from the box's gain, and is always allowed. So a chain
that scores less than one that has ended is of no more use. The other active chains are the
*candidates*, and are kept in a list with copies of their columns.

A box goes over that list up to three times, with vector instructions: once for the score, once for
the distance and once for the rank. Even in repeats the list has only about a thousand candidates. A
group with far more is left to `search.py`, which gives the same trace.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.filter.link import (
    Boxes,
    Trace,
    compute_gain,
    find_active_from,
    find_max_overlap,
    measure_gap,
    offer,
    start_alone,
)
from fragchain.chainers.structures import heap
from fragchain.native.arrays import Bools, Floats, Ints, aligned_words
from fragchain.native.jit import helper, kernel

#: Work is counted in candidates that are rated. A group may spend this much on each box on
#: average. More would be slower than `search.py`.
_WORK_PER_BOX = 20_000
#: A group starts with the allowance of this many boxes, so that an early repeat does not end it.
_CREDIT_IN_BOXES = 1 << 16
#: The list is read in whole steps of this many candidates, as a remainder would be read one by one.
_STEP = 32
#: The list is weeded whenever it has grown by this many candidates, plus this share of its length.
_LEAST_GROWTH, _GROWTH_SHARE = 16, 1 / 8
#: This rating is worse than any other.
_UNFIT = 2**63 - 1
#: A rank and a box's number each fit in this many bits.
_INDEX_BITS = 31


class _Candidates(NamedTuple):
    """Lists the candidates. Positions are floats, which hold them exactly, to save conversions."""

    xstart: Floats
    xend: Floats
    ystart: Floats
    yend: Floats
    score: Floats
    distance: Floats
    #: This holds the rank in its high bits and the box in its low bits, so that it sorts by rank.
    rank_and_box: Ints


class _State(NamedTuple):
    """Holds the sweep's working memory."""

    work_per_box: int
    credit: int
    #: The linked boxes wait here, each under the x at which it becomes active.
    pending: heap.Heap
    candidates: _Candidates
    #: Each candidate has its rating from the latest pass here. The lowest rating is the best.
    ratings: Ints


def link_groups(boxes: Boxes, trace: Trace, done: Ints) -> Ints:
    """Fill the trace, and return the groups for which it is unfinished.

    `done[0]` counts the boxes as they are linked.
    """
    # There is room for the worst case. Pages that are never touched take no memory.
    largest = int(np.diff(boxes.bounds).max())
    xstart, xend, ystart, yend, score, distance, rank_and_box, ratings = (
        aligned_words(largest + _STEP) for _ in range(8)
    )
    floats = (column.view(np.float64) for column in (xstart, xend, ystart, yend, score, distance))
    state = _State(
        work_per_box=_WORK_PER_BOX,
        credit=_WORK_PER_BOX * _CREDIT_IN_BOXES,
        pending=heap.allocate(largest),
        candidates=_Candidates._make([*floats, rank_and_box]),
        ratings=ratings,
    )
    is_unfinished = np.zeros(len(boxes.bounds) - 1, np.bool_)
    _sweep(boxes, state, trace, is_unfinished, done)
    return np.flatnonzero(is_unfinished)


@helper
def _as_rating(value: float) -> int:
    """Return the bits of a float that is not negative. As integers they sort as the floats do."""
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@helper
def _rate_by_score(boxes: Boxes, state: _State, box: int, size: int) -> int:
    """Rate the candidates by the score that they give `box`, and return the best rating."""
    chains, lowest = state.candidates, _UNFIT
    x, max_overlap = float(boxes.xstart[box]), float(find_max_overlap(boxes, box))
    length, weight = float(boxes.xend[box]) - x, boxes.weight[box]
    for place in range(size):
        at = uint64(place)
        overlap = chains.xend[at] - x
        # An allowed overlap never makes the gain negative. The minus puts the highest score first.
        score = chains.score[at] + compute_gain(length, weight, overlap)
        rating = -_as_rating(score) if overlap <= max_overlap else _UNFIT
        state.ratings[at] = rating
        lowest = min(lowest, rating)
    return lowest


@helper
def _rate_by_distance(boxes: Boxes, state: _State, box: int, size: int, tied: int) -> int:
    """Rate anew the candidates whose rating is `tied`, by distance, and return the best rating."""
    chains, lowest = state.candidates, _UNFIT
    xstart, xend = float(boxes.xstart[box]), float(boxes.xend[box])
    ystart, yend = float(boxes.ystart[box]), float(boxes.yend[box])
    for place in range(size):
        at = uint64(place)
        on_x = measure_gap(xstart, xend, chains.xstart[at], chains.xend[at])
        on_y = measure_gap(ystart, yend, chains.ystart[at], chains.yend[at])
        distance = chains.distance[at] + (on_x + on_y)
        rating = _as_rating(distance) if state.ratings[at] == tied else _UNFIT
        state.ratings[at] = rating
        lowest = min(lowest, rating)
    return lowest


@helper
def _find_lowest_ranked(state: _State, size: int, tied: int) -> int:
    """Return the box of the lowest rank among the candidates whose rating is `tied`."""
    lowest = _UNFIT
    for place in range(size):
        rank_and_box = state.candidates.rank_and_box[uint64(place)]
        lowest = min(lowest, rank_and_box if state.ratings[uint64(place)] == tied else _UNFIT)
    return lowest & ((1 << _INDEX_BITS) - 1)


@helper
def _link_box(boxes: Boxes, state: _State, trace: Trace, box: int, count: int) -> None:
    """Give `box` its best predecessor among the first `count` candidates, if that is a gain."""
    start_alone(boxes, trace, box)
    size = (count + _STEP - 1) & -_STEP  # This rounds up to whole steps.
    best = _rate_by_score(boxes, state, box, size)
    if best != _UNFIT:
        best = _rate_by_distance(boxes, state, box, size, best)
        offer(boxes, trace, box, _find_lowest_ranked(state, size, best))


@helper
def _append(boxes: Boxes, chains: _Candidates, trace: Trace, box: int, count: int) -> None:
    """Put a box that has become active at the end of a list of `count` candidates."""
    at = uint64(count)
    chains.xstart[at], chains.xend[at] = boxes.xstart[box], boxes.xend[box]
    chains.ystart[at], chains.yend[at] = boxes.ystart[box], boxes.yend[box]
    chains.score[at], chains.distance[at] = trace.score[box], trace.distance[box]
    chains.rank_and_box[at] = (np.int64(boxes.rank[box]) << _INDEX_BITS) | box


@helper
def _close_list(chains: _Candidates, count: int) -> None:
    """Pad the list to a whole step, with candidates that overlap every box too far to be chosen."""
    for place in range(count, count + _STEP):
        chains.xend[uint64(place)] = math.inf


@helper
def _weed(chains: _Candidates, count: int, x: int) -> int:
    """Drop the candidates that score less than one that has ended by `x`. Return how many are left.

    To avoid a branch, each is written, and the next overwrites one that is not kept.
    """
    highest, kept = 0.0, 0
    for place in range(count):
        highest = max(highest, chains.score[place] if chains.xend[place] <= x else 0.0)
    for place in range(count):
        at, to = uint64(place), uint64(kept)
        kept += chains.score[at] >= highest
        chains.xstart[to], chains.xend[to] = chains.xstart[at], chains.xend[at]
        chains.ystart[to], chains.yend[to] = chains.ystart[at], chains.yend[at]
        chains.score[to], chains.distance[to] = chains.score[at], chains.distance[at]
        chains.rank_and_box[to] = chains.rank_and_box[at]
    return kept


@kernel
def _sweep(boxes: Boxes, state: _State, trace: Trace, is_unfinished: Bools, done: Ints) -> None:
    """Link the boxes of each group, or else mark the group as unfinished."""
    pending = state.pending
    for group in range(len(is_unfinished)):
        first, count, next_weeding, allowance = boxes.bounds[group], 0, 0.0, state.credit
        pending.size[0] = 0
        for box in range(first, boxes.bounds[group + 1]):
            # Bring the list up to the box's start.
            while pending.size[0] > 0 and pending.keys[0] <= boxes.xstart[box]:
                _append(boxes, state.candidates, trace, pending.items[0], count)
                heap.pop(pending)
                count += 1
            if count >= next_weeding:
                count = _weed(state.candidates, count, boxes.xstart[box])
                next_weeding = count + _LEAST_GROWTH + _GROWTH_SHARE * count
            allowance += state.work_per_box - count
            if allowance < 0:
                is_unfinished[group] = True
                done[0] -= box - first  # `search.py` will count these boxes again.
                break

            _close_list(state.candidates, count)
            _link_box(boxes, state, trace, box, count)
            heap.push(pending, find_active_from(boxes, trace, box), box)
            done[0] += 1

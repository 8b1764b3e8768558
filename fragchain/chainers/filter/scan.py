"""Links each box (alignment) along one axis, by trying the few predecessors that can be the best.

    x   ───[ a ]──[ b ]──┬──────────────┐       The boxes are numbered in order of x end. Here d
          ──[ c ]──      │     box      │       and e overlap the box, and the others have ended
                  ─[ d ]─┼─      ─[ e ]─┤       before it.

A predecessor that has ended takes nothing from the box's gain. So of those, only the *leaders*
matter, which tie for the highest score. The box therefore looks at one run of numbers, from the
first leader to the last box that ends inside it.

The numbers are cut into blocks, and each block has a summary that bounds what it can offer. The box
starts with the most promising block, and skips those that cannot beat what it has. Within a block,
it rates all boxes at once with vector instructions. Even in repeats a run has only a few dozen
blocks. A group with much longer runs is left to `search.py`, which gives the same trace.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from fragchain.chainers.filter.link import (
    Boxes,
    Trace,
    compute_gain,
    find_active_from,
    measure_distance,
    offer,
    start_alone,
)
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.native.intrinsics import MASK_BITS, find_highest_bit
from fragchain.native.jit import helper, kernel

#: A block has this many boxes, one for each bit of a mask.
_BLOCK = MASK_BITS
#: A group's runs may have this many boxes on average. Longer ones would be slower than the search.
_WORK_PER_BOX = 20_000
#: A group starts with the allowance of this many boxes, so that an early repeat does not end it.
_CREDIT_IN_BOXES = 1 << 16
#: A box that is not yet linked is active from this x on, which no box reaches.
_NEVER = 2**62
#: A rating has this many bits for the distance, and above those, this many for the lack of score.
_DISTANCE_BITS, _LACK_BITS = 40, 21
#: A box that may not be followed gets this rating.
_FORBIDDEN = 2**62


class _Blocks(NamedTuple):
    """Sums up the linked boxes of each block. Block b has the boxes from `b * _BLOCK` on."""

    top_score: Floats
    #: This is the highest score less x end.
    top_margin: Floats
    least_distance: Floats
    least_ystart: Ints
    highest_yend: Ints


class _State(NamedTuple):
    """Holds the sweep's working memory."""

    work_per_box: int
    credit: int
    #: Each box may be followed by those that start at this x or later.
    active_from: Ints
    #: The boxes from b up to `column_stop[b]` belong to one group, and all end at the same x.
    column_stop: Indexes
    #: This holds the ratings of one block.
    ratings: Ints
    blocks: _Blocks


def link_groups(boxes: Boxes, by_start: Indexes, trace: Trace, done: Ints) -> Ints:
    """Fill the trace, and return the groups for which it is unfinished.

    `by_start` lists each group's boxes in the order in which they are to be linked. `done[0]`
    counts them meanwhile.
    """
    count, credit = len(by_start), _WORK_PER_BOX * _CREDIT_IN_BOXES
    starting_values = -math.inf, -math.inf, math.inf, _NEVER, -_NEVER
    state = _State(
        work_per_box=_WORK_PER_BOX,
        credit=credit,
        active_from=np.full(count, _NEVER),
        column_stop=np.empty_like(by_start),
        ratings=np.empty(_BLOCK, np.int64),
        blocks=_Blocks._make(np.full(count // _BLOCK + 1, value) for value in starting_values),
    )
    is_unfinished = np.zeros(len(boxes.bounds) - 1, np.bool_)
    _sweep(boxes, by_start, state, trace, is_unfinished, done)
    return np.flatnonzero(is_unfinished)


@helper
def _rate_run(boxes: Boxes, state: _State, trace: Trace, box: int, run: range, most: float) -> int:
    """Rate each box of a run as a predecessor of `box`, and return the lowest rating.

    A rating sorts by how far the score falls short of `most`, which none exceeds, and then by the
    distance. Numbers that are too large are cut down, so a better box never has a higher rating.
    """
    x, max_overlap, lowest = boxes.xstart[box], boxes.max_overlap[box], _FORBIDDEN
    for place in range(len(run)):
        at = uint64(run.start + place)
        overlap = boxes.xend[at] - x
        lack = int(most - trace.score[at] - compute_gain(boxes, box, float(overlap)))
        distance = int(trace.distance[at]) + measure_distance(boxes, box, run.start + place)
        rating = (lack << _DISTANCE_BITS) + min(distance, (1 << _DISTANCE_BITS) - 1)
        if lack >= 1 << _LACK_BITS:
            rating = 1 << (_LACK_BITS + _DISTANCE_BITS)
        if (state.active_from[at] > x) | (overlap > max_overlap):
            rating = _FORBIDDEN
        state.ratings[uint64(place)] = rating
        lowest = min(lowest, rating)
    return lowest


@helper
def _try_block(boxes: Boxes, state: _State, trace: Trace, box: int, run: range, block: int) -> None:
    """Offer `box` those boxes of a block that have the best rating, of those in its run."""
    part = range(max(block * _BLOCK, run.start), min((block + 1) * _BLOCK, run.stop))
    most = state.blocks.top_score[block] + compute_gain(boxes, box, 0.0)
    lowest, mask = _rate_run(boxes, state, trace, box, part, most), uint64(0)
    for lane in range(len(part) if lowest != _FORBIDDEN else 0):
        mask |= uint64(state.ratings[lane] == lowest) << uint64(lane)
    while mask:
        lane = find_highest_bit(mask)
        mask ^= uint64(1) << uint64(lane)
        offer(boxes, trace, box, part.start + lane)


@helper
def _bound_block(boxes: Boxes, blocks: _Blocks, box: int, block: int) -> tuple[float, float]:
    """Return the highest score that a block can give `box`, and the least distance."""
    at = uint64(block)
    if blocks.top_score[at] == -math.inf:
        return -math.inf, 0.0
    # A base of overlap costs at most 1. So if a chain falls short of the top score by s, count that
    # as s more bases of overlap. Every chain then overlaps by at least this much.
    overlap = blocks.top_score[at] - blocks.top_margin[at] - boxes.xstart[box]
    below = boxes.ystart[box] - blocks.highest_yend[at]
    above = blocks.least_ystart[at] - boxes.yend[box]
    score = blocks.top_score[at] + compute_gain(boxes, box, overlap)
    return score, blocks.least_distance[at] + max(max(below, above), 0)


@helper
def _try_run(boxes: Boxes, state: _State, trace: Trace, box: int, run: range) -> None:
    """Give `box` its best predecessor in a run."""
    blocks = range(run.start // _BLOCK, (run.stop - 1) // _BLOCK + 1)
    promising, its_score, its_distance = NONE, -math.inf, 0.0
    for block in blocks:
        score, distance = _bound_block(boxes, state.blocks, box, block)
        if score > its_score or (score == its_score and distance < its_distance):
            promising, its_score, its_distance = block, score, distance
    if promising == NONE:
        return
    # The loop has one extra turn at its start, in which the promising block is tried.
    for turn in range(blocks.start - 1, blocks.stop):
        block = promising if turn < blocks.start else turn
        score, distance = _bound_block(boxes, state.blocks, box, block)
        may_win_tie = score == trace.score[box] and distance <= trace.distance[box]
        if turn != promising and (score > trace.score[box] or may_win_tie):
            _try_block(boxes, state, trace, box, run, block)


@helper
def _enter(boxes: Boxes, state: _State, trace: Trace, box: int) -> None:
    """Let later boxes find a box that has been linked."""
    state.active_from[box] = find_active_from(boxes, trace, box)
    blocks, at, score = state.blocks, uint64(box // _BLOCK), trace.score[box]
    blocks.top_score[at] = max(blocks.top_score[at], score)
    blocks.top_margin[at] = max(blocks.top_margin[at], score - boxes.xend[box])
    blocks.least_distance[at] = min(blocks.least_distance[at], trace.distance[box])
    blocks.least_ystart[at] = min(blocks.least_ystart[at], boxes.ystart[box])
    blocks.highest_yend[at] = max(blocks.highest_yend[at], boxes.yend[box])


@kernel
def _sweep(
    boxes: Boxes, by_start: Indexes, state: _State, trace: Trace, is_unfinished: Bools, done: Ints
) -> None:
    """Link the boxes of each group, or else mark the group as unfinished."""
    for group in range(len(is_unfinished)):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        for box in range(stop - 1, first - 1, -1):
            is_last = box == stop - 1 or boxes.xend[box + 1] > boxes.xend[box]
            state.column_stop[box] = box + 1 if is_last else state.column_stop[box + 1]
        ending, first_leader, allowance = first, first, state.credit
        for place in range(first, stop):
            # Pass the boxes that have ended by now.
            box = by_start[place]
            while boxes.xend[ending] <= boxes.xstart[box]:
                if trace.score[ending] > trace.score[first_leader]:
                    first_leader = ending
                ending += 1

            # The run goes on past the box itself, through those that end together with it.
            run = range(first_leader, int64(state.column_stop[box]))
            allowance += state.work_per_box - len(run)
            if allowance < 0:
                is_unfinished[group] = True
                done[0] -= place - first
                break

            start_alone(boxes, trace, box)
            _try_run(boxes, state, trace, box, run)
            _enter(boxes, state, trace, box)
            done[0] += 1

"""Peeling takes one best chain after another out of a large group whose links cost nothing.

Without a gap cost, most chains run through a part of the best one. Taking it changes most scores,
so working those out one by one is no cheaper than a new sweep. But a sweep needs only the boxes
(anchors) that could be in the next chain. A sweep forwards and one backwards give the best chain
*through* each box. Taking boxes away only lowers that score, so it stays an upper bound for all
later chains.

The boxes whose bound reaches some threshold make a "shortlist". The invariant is that every chain
of unused boxes that scores the threshold or more lies wholly in the shortlist. So while the best
chain of the shortlist reaches the threshold, it is the best of the group, and all its ties are in
the shortlist too. The same step narrows a shortlist further, which gives a stack:

    threshold     1   ████████████████████████████████████   the whole group
                900               ████████████
                980                   ████                   chains are taken from the top one

When the top shortlist has no chain left that reaches its threshold, it is dropped. The one under it
is then swept again, which tightens its bounds, and gives a new shortlist.

The chains are those that a new run of `sweep.py` for each would give. At worst each of them costs
two sweeps of the group. In a tandem array, thousands of chains together cost about a hundred
sweeps.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Paths
from fragchain.chainers.colinear import shortlist
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.shortlist import UNBOUNDED, Scratch
from fragchain.native.arrays import NONE, Bools, Indexes, Indexes2D, Ints, Ints2D
from fragchain.native.jit import helper, kernel

#: A new shortlist gets about one in so many boxes of the one under it, and never more than half.
_NARROWING = 3
#: The threshold of a new shortlist is estimated from a sample of about this many boxes.
_SAMPLE_SIZE = 256
#: Each shortlist is at most half as long as the last, so the stack is never deeper than this.
_MAX_DEPTH = 33
#: The stack describes each shortlist by four numbers: its first slot in the table, the slot after
#: its last, its count of rows (distinct y ends), and its threshold. A shortlist that is not yet
#: filled has NONE as its _STOP.
_FIRST, _STOP, _ROWS, _THRESHOLD, _COLUMNS = range(5)
#: The kernel returns after a "lot" of this many chains, so that progress can be reported.
_CHAINS_PER_LOT = 64
#: Peeling has stalled if ties keep a shortlist this many times as long as the chain that it gives.
#: It gives up if that holds for a whole lot. So many equal chains share few boxes, and
#: `batches/further.py` then takes them faster.
_STALLED = 1024


class _State(NamedTuple):
    """This holds the shortlists from one call of the kernel to the next."""

    table: Indexes2D
    #: The stack has an entry for each shortlist. `depth[0]` of them are in use.
    stack: Ints2D
    depth: Ints
    is_unused: Bools
    scratch: Scratch


def peel_chains(
    group: Groups, wanted: int, least_score: float, is_unused: Bools
) -> Iterator[Paths]:
    """Yield up to `wanted` chains of a sorted group, best first and in lots.

    Their boxes are cleared in `is_unused`. This may stop early, and yields nothing for scores that
    it cannot handle. The caller then goes on with the boxes that are still unused.
    """
    if not _can_peel(group):
        return
    count = len(group)
    # The shortlists above the first need as many slots as it does, and one to spare.
    table, rows, scratch = shortlist.list_all_boxes(group, room=2 * count + 1)
    stack = np.empty((_MAX_DEPTH, _COLUMNS), np.int64)
    stack[0] = 0, count, rows, math.ceil(min(max(least_score, 1), UNBOUNDED))
    state = _State(table, stack, np.ones(1, np.int64), is_unused, scratch)
    members = np.empty(count, np.int32)
    while wanted and state.depth[0]:
        most = min(wanted, _CHAINS_PER_LOT)
        lot = Paths(members, np.empty(most, np.int64), np.empty(most))
        chains, member_count, stalls = _take_chains(state, lot)
        yield Paths(members[:member_count].copy(), lot.sizes[:chains], lot.scores[:chains])
        wanted -= chains
        if stalls == _CHAINS_PER_LOT:
            break


def _can_peel(group: Groups) -> bool:
    """Return True if the scores are whole, above 0, and add up within 32 bits in any chain."""
    score = group.score()
    if score.min() < 1 or (score != np.rint(score)).any():
        return False
    if score.sum() < UNBOUNDED - 1:
        return True
    # The boxes of a chain do not overlap on x, so the best score for a base bounds their sum too.
    xstart, xend = group.xstart(), group.xend()
    most_by_width = (score / (xend - xstart)).max() * (xend.max() - xstart.min())
    return bool(most_by_width < UNBOUNDED - 1)


@helper
def _count_reaching(bounds: Indexes, threshold: int) -> int:
    """Return how many of the bounds reach the threshold."""
    count = 0
    for slot in range(len(bounds)):
        count += bounds[slot] >= threshold
    return count


@helper
def _choose_threshold(bounds: Indexes, low: int, high: int, spare: Indexes) -> int:
    """Return the threshold from `low` to `high` that about one in `_NARROWING` bounds reaches.

    The search is a bisection on evenly spaced bounds, which are copied into `spare`.
    """
    step = len(bounds) // _SAMPLE_SIZE + 1
    sample = spare[: len(bounds) // step]
    for place in range(len(sample)):
        sample[place] = bounds[place * step]
    while low < high:
        middle = (low + high) // 2
        if _count_reaching(sample, middle) * _NARROWING > len(sample):
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _take_chains(state: _State, lot: Paths) -> tuple[int, int, int]:
    """Write chains into `lot` until it is full or the stack is empty.

    Return the number of chains, of their members, and of the chains at which peeling stalled.
    """
    table, stack, scratch = state.table, state.stack, state.scratch
    chains = members = stalls = 0
    while state.depth[0] > 0 and chains < len(lot.sizes):
        # Fill a new top shortlist from the shortlist under it, or narrow an old one in place.
        level = state.depth[0] - 1
        top = stack[level]
        source = stack[level - 1] if top[_STOP] == NONE else top
        old = shortlist.get_slots(table, source[_FIRST], source[_STOP])
        new = shortlist.get_slots(table, top[_FIRST], table.shape[1])
        count = shortlist.narrow(old, new, top[_THRESHOLD], state.is_unused, scratch)
        top[_STOP] = top[_FIRST] + count
        boxes = shortlist.get_slots(table, top[_FIRST], top[_STOP])
        if source[_ROWS] > count:
            top[_ROWS] = shortlist.drop_empty_rows(boxes, source[_ROWS], scratch)

        # Take its best chain, if that reaches the threshold.
        best = shortlist.sweep_forwards(boxes, top[_ROWS], scratch)
        if best < top[_THRESHOLD]:
            state.depth[0] -= 1
            continue
        size = shortlist.take_best_chain(boxes, best, state.is_unused, lot.members[members:])
        lot.sizes[chains], lot.scores[chains] = size, best
        chains += 1
        members += size

        # Bound the chains that are left, and put a shortlist of the most promising boxes on top.
        # The chain just taken now scores 0, which makes the backward half of the bounds tighter.
        best = shortlist.sweep_backwards(boxes, top[_ROWS], scratch)
        if best < top[_THRESHOLD]:
            state.depth[0] -= 1
            continue
        threshold = _choose_threshold(boxes.bound, top[_THRESHOLD], best, scratch.of_slot)
        if threshold > top[_THRESHOLD] and 2 * _count_reaching(boxes.bound, threshold) <= count:
            above = stack[state.depth[0]]
            above[_FIRST], above[_STOP] = top[_STOP], NONE
            above[_ROWS], above[_THRESHOLD] = top[_ROWS], threshold
            state.depth[0] += 1
        else:
            stalls += count > _STALLED * size
    return chains, members, stalls

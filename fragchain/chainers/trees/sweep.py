"""The optimal chain of seeds, after Allali, Chauve, Ferraro and Gaillard.

In postorder a subtree is an interval. So a seed has a box: the subtrees of its two roots. Seeds
beside one another in a chain have boxes that chain as anchors do. Seeds below another lie in its
chainable areas, the runs of children that it leaves free in both trees:

          ●               ● the seed          A seed is worth its score plus the best chain in
        / | \\             △ one area          each of its areas. That chain is a colinear
       ●  △  ●                                one, of the boxes inside, each at its worth.

Areas that start at the same two nodes share one sweep, as they share a list R[a, c] in the paper's
Algorithm 2. That advances all its lists together, in O(m²) space. We finish them one at a time,
innermost first, so one staircase serves them all: m seeds of constant size take O(m² log m) time
and O(m) space. Two unary trees have one such start, and take O(m log m).
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.structures import bitset, staircase
from fragchain.chainers.structures.staircase import Staircase
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Bools, Floats, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.pace import PATIENCE, note_slow

#: The columns of boxes and of areas, half-open. An area also has the seed that it belongs to.
XSTART, XEND, YSTART, YEND, OWNER = range(5)

#: The most seeds that the sweeps of one call may pass in all. It takes about a minute.
MAX_STEPS = 2 * 10**10
_STEPS_PER_SECOND = MAX_STEPS / 60


class Instance(NamedTuple):
    """Nodes of the query count on x and those of the target on y.

    An area that no seed owns asks for its best chain. Such areas must be disjoint.
    """

    boxes: Ints
    score: Floats
    areas: Ints


class _Sweeps(NamedTuple):
    """Boxes are sorted by x end, and areas by start and then x end."""

    boxes: Ints2D
    by_start: Ints
    areas: Ints2D
    bounds: Ints  # sweep s answers the areas from `bounds[s]` up to `bounds[s + 1]`
    first: Ints2D  # for each sweep, its first box and its first place in `by_start`
    worth: Floats  # of each seed
    best: Floats  # in the sweep at hand, of the chain that ends in each seed
    prev: Ints
    last: Ints  # for each area, the last seed of its best chain, or NONE
    stairs: Staircase


def best_chains(instance: Instance) -> Bools:
    """Which seeds are in the chains asked for. A chain may be empty."""
    order = np.lexsort((instance.boxes[:, YEND], instance.boxes[:, XEND]))
    boxes, count = instance.boxes[order], len(order)
    place = np.full(count + 1, NONE)
    place[order] = np.arange(count)
    areas = instance.areas[np.lexsort(instance.areas[:, [XEND, YSTART, XSTART]].T)]
    areas[:, OWNER] = place[areas[:, OWNER]]
    is_new = np.diff(areas[:, [XSTART, YSTART]], axis=0, prepend=-1, append=-1).any(axis=1)
    bounds = np.flatnonzero(is_new)
    by_start = np.argsort(boxes[:, XSTART], kind="stable")
    low, high = areas[bounds[:-1], XSTART], areas[bounds[1:] - 1, XEND]
    first_start, stop_start = (np.searchsorted(boxes[by_start, XSTART], x) for x in (low, high))
    if (steps := int((stop_start - first_start).sum())) > MAX_STEPS:
        raise UsageError(
            f"{count:,} seeds would take {steps:.1g} steps to chain, and the limit is "
            f"{MAX_STEPS:.0g}; raise --min-size, or give fewer --seeds"
        )
    if (seconds := steps / _STEPS_PER_SECOND) > PATIENCE:
        note_slow(f"chaining {count:,} seeds", seconds, "raise --min-size, or give fewer --seeds")
    sweeps = _Sweeps(
        boxes=boxes,
        by_start=by_start,
        areas=areas,
        bounds=bounds,
        first=np.column_stack([np.searchsorted(boxes[:, XEND], low, "right"), first_start]),
        worth=instance.score[order],
        best=np.empty(count),
        prev=np.empty(count, np.int64),
        last=np.empty(len(areas), np.int64),
        stairs=staircase.allocate(areas[:, YEND].max()),
    )
    chosen = np.zeros(count + 1, np.bool_)
    chosen[NONE] = True  # the owner of the areas that ask
    _solve(sweeps, chosen)
    return chosen[place[:-1]]


@helper
def _outranks(best: Floats, one: int, other: int) -> bool:
    return best[one] > best[other]


_add = staircase.adder(_outranks)


@helper
def _sweep(s: _Sweeps, sweep: int, adds_worth: bool) -> None:
    first, stop = s.bounds[sweep], s.bounds[sweep + 1]
    x, y, top = s.areas[first, XSTART], s.areas[first, YSTART], 0
    for area in range(first, stop):
        top = max(top, s.areas[area, YEND])
    ended, started = s.first[sweep, 0], s.first[sweep, 1]
    for area in range(first, stop):
        while ended < len(s.boxes) and s.boxes[ended, XEND] <= s.areas[area, XEND]:
            box = s.boxes[ended]
            if box[YSTART] >= y and box[YEND] <= top and box[XSTART] >= x:
                while started < len(s.boxes) and s.boxes[s.by_start[started], XSTART] < box[XEND]:
                    seed = s.by_start[started]
                    if y <= s.boxes[seed, YSTART] < top:
                        s.prev[seed] = staircase.best_at_most(s.stairs, s.boxes[seed, YSTART])
                    started += 1
                before = s.prev[ended]
                s.best[ended] = s.worth[ended] + (0.0 if before == NONE else s.best[before])
                if s.best[ended] > 0:
                    _add(s.stairs, box[YEND], ended, s.best)
            ended += 1
        last = s.last[area] = staircase.best_at_most(s.stairs, s.areas[area, YEND])
        if adds_worth and last != NONE and s.areas[area, OWNER] != NONE:
            s.worth[s.areas[area, OWNER]] += s.best[last]
    bitset.clear(s.stairs.steps)


@kernel
def _solve(s: _Sweeps, chosen: Bools) -> None:
    """Find the worths from the inside out. Then go back in, and sweep again where a chain runs.

    A seed's areas start no earlier than any area that holds it. If they start with that one, they
    end before it.
    """
    count = len(s.first)
    for step in range(2 * count):
        going_out = step < count
        sweep = count - 1 - step if going_out else step - count
        is_needed = going_out
        for area in range(s.bounds[sweep], s.bounds[sweep + 1]):
            is_needed |= chosen[s.areas[area, OWNER]]
        if is_needed:
            _sweep(s, sweep, going_out)
        if is_needed and not going_out:
            for area in range(s.bounds[sweep + 1] - 1, s.bounds[sweep] - 1, -1):
                seed = s.last[area] if chosen[s.areas[area, OWNER]] else NONE
                while seed != NONE:
                    chosen[seed] = True
                    seed = s.prev[seed]

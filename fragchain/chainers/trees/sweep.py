r"""Finds the best chain of seeds between two ordered trees.

Nodes are numbered in postorder, so a subtree is an interval of numbers that ends at its root. The
top pair of a seed are its two roots, and its "box" is their two subtrees: an interval in the query
and one in the target. Seeds that stand side by side in a chain have boxes that follow one another
in both trees, just as anchors do in a colinear chain. A seed can also stand below another. Then its
box lies in one of that seed's "areas": a run of children that the seed leaves free in both trees.

          query                    target
           5 A                      6 A
         /  |  \                /  /   \  \
      0 A  3 B  4 A          0 A  1 C  4 B  5 A
           / \                         / \
        1 B   2 C                   2 B   3

    seed  pairs          score  box                area
    A     0:0 4:5 5:6    3      [0, 6) x [0, 7)    [1, 4) x [1, 5)
    B     1:2 3:4        2      [1, 4) x [2, 5)    [2, 3) x [3, 4)
    C     2:1            1      [2, 3) x [1, 2)

A seed's "worth" is its score plus the best chain in each of its areas. That chain is a colinear one
of the boxes inside the area, each counted at its worth. Here B and C both lie in A's area. But they
overlap in the query, and C is not in B's area, so only one of them can be taken. A is worth 3 + 2,
and the best chain is A and B.

Areas that start at the same two nodes share one sweep along the query. The sweeps run from the
innermost outwards, so a seed's worth is final before any sweep uses it.

The method is that of Allali, Chauve, Ferraro and Gaillard, "Efficient chaining of seeds in ordered
trees". One sweep stands for one list R[a, c] of their Algorithm 2, which advances all lists
together in O(m²) space. We finish the lists one at a time, so that m seeds of constant size take
O(m² log m) time and O(m) space. Two trees without branches need one sweep, and take O(m log m).
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.structures import bitset, staircase
from fragchain.chainers.structures.staircase import Staircase
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Bools, Floats, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.pace import PATIENCE, note_slow

#: A box has four columns: a half-open interval of query nodes, and one of target nodes. An area has
#: a fifth, with the index of the seed that it belongs to.
QSTART, QEND, TSTART, TEND, OWNER = range(5)
BOX_COLUMNS, AREA_COLUMNS = 4, 5

#: A step is one sweep passing one seed. This many take about a minute, and more are refused.
MAX_STEPS = 2 * 10**10
_STEPS_PER_SECOND = MAX_STEPS / 60


class Problem(NamedTuple):
    """A problem describes seeds by their boxes and areas. Chaining needs no more of the trees."""

    #: Each seed has one row here, and one score.
    boxes: Ints2D
    score: Floats
    #: These are the areas of all seeds. An area whose OWNER is NONE, such as that of two whole
    #: trees, asks for the best chain inside it. Such areas must not overlap.
    areas: Ints2D


class _Sweeps(NamedTuple):
    """These arrays hold the sorted problem and the sweeps' state. A seed is a row of `boxes`."""

    #: The boxes are sorted by QEND, and then by TEND.
    boxes: Ints2D
    #: This lists the seeds by QSTART.
    by_start: Ints
    #: The areas are sorted by QSTART, then by TSTART, and then by QEND.
    areas: Ints2D
    #: Sweep s serves the areas from `bounds[s]` up to `bounds[s + 1]`, which all start alike.
    bounds: Ints
    #: Sweep s begins at these places in `boxes` and in `by_start`: with the first box that ends in
    #: its areas or later, and with the first that starts there or later.
    first_to_end: Ints
    first_to_start: Ints
    #: Each seed's worth starts as its score, and grows as its areas are solved.
    worth: Floats
    #: In the current sweep, the best chain that ends in a seed has this total worth, and has this
    #: seed before its last one, or NONE.
    total: Floats
    previous: Ints
    #: The best chain in each area ends in this seed. It is NONE if that chain is empty.
    last_seed: Ints
    #: Among the seeds that the current sweep has passed, this finds the highest total up to a TEND.
    stairs: Staircase


def choose_seeds(problem: Problem) -> Bools:
    """Return a mask of the seeds in the best chains that the problem asks for.

    A chain is empty if no seed is worth more than 0.
    """
    order = np.lexsort((problem.boxes[:, TEND], problem.boxes[:, QEND]))
    # `rank` is each seed's place in that order. Both it and `is_chosen` have one entry more at the
    # end, which the index NONE picks. So an area without an owner keeps none, and counts as chosen.
    rank = np.full(len(order) + 1, NONE)
    rank[order] = np.arange(len(order))
    is_chosen = np.zeros(len(order) + 1, np.bool_)
    is_chosen[NONE] = True
    areas = problem.areas[np.lexsort(problem.areas[:, [QEND, TSTART, QSTART]].T)]
    areas[:, OWNER] = rank[areas[:, OWNER]]
    _solve(_plan_sweeps(problem.boxes[order], problem.score[order], areas), is_chosen)
    return is_chosen[rank[:-1]]


def _plan_sweeps(boxes: Ints2D, score: Floats, areas: Ints2D) -> _Sweeps:
    """Group the sorted areas into sweeps, and return them with room for their state.

    Raise a `UsageError` if they would take too long, and tell the user if they will be slow.
    """
    count = len(boxes)
    start_changes = np.diff(areas[:, [QSTART, TSTART]], axis=0, prepend=NONE, append=NONE)
    bounds = np.flatnonzero(start_changes.any(axis=1))
    sweep_start, sweep_end = areas[bounds[:-1], QSTART], areas[bounds[1:] - 1, QEND]
    by_start = np.argsort(boxes[:, QSTART], kind="stable")
    first_to_start, first_beyond = np.searchsorted(
        boxes[by_start, QSTART], [sweep_start, sweep_end]
    )
    steps = int((first_beyond - first_to_start).sum())
    if steps > MAX_STEPS:
        raise UsageError(
            f"{count:,} seeds would take {steps:.1g} steps to chain, and the limit is "
            f"{MAX_STEPS:.0g}; raise --min-size, or give fewer --seeds"
        )
    if (seconds := steps / _STEPS_PER_SECOND) > PATIENCE:
        note_slow(f"chaining {count:,} seeds", seconds, "raise --min-size, or give fewer --seeds")
    return _Sweeps(
        boxes=boxes,
        by_start=by_start,
        areas=areas,
        bounds=bounds,
        first_to_end=np.searchsorted(boxes[:, QEND], sweep_start, "right"),
        first_to_start=first_to_start,
        worth=score,
        total=np.empty(count),
        previous=np.empty(count, np.int64),
        last_seed=np.empty(len(areas), np.int64),
        stairs=staircase.allocate(areas[:, TEND].max()),
    )


@helper
def _has_higher_total(total: Floats, one: int, other: int) -> bool:
    """Tell whether the chain that ends in seed `one` beats the chain that ends in `other`."""
    return total[one] > total[other]


_add_to_stairs = staircase.make_add_helper(_has_higher_total)


@helper
def _run_sweep(sweeps: _Sweeps, sweep: int, adds_worth: bool) -> None:
    """Find the best chain in each area of one sweep, and set `last_seed` and `previous` for it.

    With `adds_worth`, also add each chain's total to the worth of the seed that owns its area.

    A line moves along the query. Where a box starts, its seed takes as its predecessor the best
    seed on the staircase that ends before it in the target. Where the box ends, the seed joins the
    staircase. So the staircase only ever holds seeds that end before the line.
    """
    boxes, areas, stairs = sweeps.boxes, sweeps.areas, sweeps.stairs
    first, stop = sweeps.bounds[sweep], sweeps.bounds[sweep + 1]
    qstart, tstart, highest_tend = areas[first, QSTART], areas[first, TSTART], 0
    for area in range(first, stop):
        highest_tend = max(highest_tend, areas[area, TEND])
    seed, started = sweeps.first_to_end[sweep], sweeps.first_to_start[sweep]
    for area in range(first, stop):
        # Move the line to the end of this area, over each box that ends on the way.
        while seed < len(boxes) and boxes[seed, QEND] <= areas[area, QEND]:
            box = boxes[seed]
            if box[TSTART] >= tstart and box[TEND] <= highest_tend and box[QSTART] >= qstart:
                # Seeds that start before this box ends cannot follow it, so they choose first.
                while started < len(boxes) and boxes[sweeps.by_start[started], QSTART] < box[QEND]:
                    starter = sweeps.by_start[started]
                    starter_tstart = boxes[starter, TSTART]
                    if tstart <= starter_tstart < highest_tend:
                        sweeps.previous[starter] = staircase.best_at_most(stairs, starter_tstart)
                    started += 1
                before = sweeps.previous[seed]
                total = sweeps.worth[seed] + (0.0 if before == NONE else sweeps.total[before])
                sweeps.total[seed] = total
                if total > 0:
                    _add_to_stairs(stairs, box[TEND], seed, sweeps.total)
            seed += 1
        last = sweeps.last_seed[area] = staircase.best_at_most(stairs, areas[area, TEND])
        if adds_worth and last != NONE and areas[area, OWNER] != NONE:
            sweeps.worth[areas[area, OWNER]] += sweeps.total[last]
    bitset.clear(stairs.steps)


@kernel
def _solve(sweeps: _Sweeps, is_chosen: Bools) -> None:
    """Find every seed's worth, and then mark the seeds of the best chains in `is_chosen`.

    The areas of a seed start no earlier than any area that holds the seed. If they start at the
    same nodes, they end sooner, and so come first within the same sweep. Going through the sweeps
    from last to first therefore solves every inner area before the outer ones.
    """
    count = len(sweeps.first_to_end)
    for sweep in range(count - 1, -1, -1):
        _run_sweep(sweeps, sweep, True)
    # Trace the chains from the outside in. Each sweep has overwritten the predecessors of those
    # before it, so repeat the few sweeps that serve an area of a chosen seed.
    for sweep in range(count):
        first, stop = sweeps.bounds[sweep], sweeps.bounds[sweep + 1]
        is_repeated = False
        for area in range(stop - 1, first - 1, -1):
            if is_chosen[sweeps.areas[area, OWNER]]:
                if not is_repeated:
                    _run_sweep(sweeps, sweep, False)
                    is_repeated = True
                seed = sweeps.last_seed[area]
                while seed != NONE:
                    is_chosen[seed] = True
                    seed = sweeps.previous[seed]

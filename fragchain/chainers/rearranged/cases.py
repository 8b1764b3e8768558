"""Finds glocal chains under any costs: the chaining of Shuffle-LAGAN, in one sweep along x.

A box is an anchor in the (x, y) plane. A link belongs to one of eight cases, by the predecessor's
strand, the side of it on which the box lies on y, and the box's strand. It costs

    open + mismatch · min(Δx, Δy) + indel · |Δx - Δy|

with the terms of its case, unless a jump, which has one flat cost, is cheaper.

With y negated, a link to the left becomes a link to the right. Each case is then a colinear problem
with its own terms. The diagonal through a box's start S divides its predecessors into two kinds:

       y
    10 ┤                   S      A link from p skips 8 and 2 bases. It is flat, and costs
     8 ┤   p           /          open + indel · Δx + (mismatch - indel) · Δy.
     6 ┤           /
     4 ┤       /       q          A link from q skips 2 and 6 bases. It is steep, and costs
       └───┬───────────┬───┬── x  open + (mismatch - indel) · Δx + indel · Δy.
           2           8   10

Within each kind the cost is linear, so one ranking of the predecessors serves all later boxes. Each
case has a `steps` structure that finds the best steep link, and a `wedges` structure that finds the
best flat one. When the sweep reaches a box's end, its chain enters the four cases that leave its
strand. When the sweep reaches a box's start, the box searches the four cases that lead to its
strand. The structures thus hold only chains that have ended and are final. A jump needs only the
best of those, which is called the leader. For k boxes, all this takes O(k log k) time.

The leader's score less the cost of a jump is a floor: every later box can have that much, and it
never falls. A chain that cannot pay a case's `open` and stay above the floor is of no use in that
case, which keeps chance matches out of all but the cheapest cases. `pruning` keeps most of them out
of those too. `overlaps` adds the links that cut a box, for `--overlap`.
"""

from typing import Annotated, NamedTuple

import numpy as np

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged import overlaps, pruning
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
    offer,
)
from fragchain.chainers.structures import steps, wedges
from fragchain.chainers.structures.planes import Planes
from fragchain.model.glocal_costs import CASES
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.ranks import rank_within


class _View(NamedTuple):
    """Shows the boxes as links to one side see them. For the left side, y is negated."""

    yend: Ints
    #: Each box has the number of its Y sequence here, and the numbers rise with y. The array is
    #: empty if all boxes lie on one Y sequence.
    yseq: Indexes
    #: The row of a start or an end is the rank of its y among the ends of its group.
    start_row: Indexes
    end_row: Indexes
    #: The diagonal of a start or an end is likewise the rank of its y - x.
    start_diagonal: Indexes
    end_diagonal: Indexes


class _State(NamedTuple):
    """Holds all that the sweep keeps."""

    #: The view for the side RIGHT comes first, and that for LEFT second.
    views: tuple[_View, _View]
    #: Each case has one structure for its steep links and one for its flat links.
    steep: Annotated[tuple[steps.Steps, ...], len(CASES)]
    flat: Annotated[tuple[wedges.Wedges, ...], len(CASES)]
    pruning: pruning.Pruning
    #: A case is marked here if its structures must be cleared before the next group.
    is_used: Bools
    overlaps: overlaps.Overlaps


def chain(batch: AxisGroups, link: Link) -> Trace:
    """Return each box's best score and predecessor."""
    boxes = boxes_of(batch, link)
    by_start, ended, _ = order_borders(boxes.xstart, boxes.xend, boxes.bounds)
    yseq = boxes.yseq if np.ptp(boxes.yseq) else np.empty(0, np.int32)
    views = (
        _make_view(boxes, boxes.ystart, boxes.yend, yseq),
        _make_view(boxes, -boxes.yend, -boxes.ystart, -yseq),
    )
    rows = max(view.end_row.max() for view in views)
    diagonals = max(view.end_diagonal.max() for view in views)
    state = _State(
        views=views,
        steep=tuple(steps.allocate(diagonals) for _ in CASES),
        flat=tuple(wedges.allocate(rows, diagonals, np.diff(boxes.bounds).max()) for _ in CASES),
        pruning=pruning.allocate(link),
        is_used=np.zeros(len(CASES), np.bool_),
        overlaps=overlaps.allocate(link, boxes, rows),
    )
    trace = batch.start_trace(boxes.score.copy())
    _sweep(link, boxes, by_start, ended, state, trace)
    return trace


def _make_view(boxes: Boxes, ystart: Ints, yend: Ints, yseq: Indexes) -> _View:
    """Return the view of the boxes in which they have these positions on y."""
    start_row, end_row, _ = rank_within(lambda: ystart, lambda: yend, boxes.bounds)
    start_diagonal, end_diagonal, _ = rank_within(
        lambda: ystart - boxes.xstart, lambda: yend - boxes.xend, boxes.bounds
    )
    return _View(yend, yseq, start_row, end_row, start_diagonal, end_diagonal)


@helper
def _make_rankings(
    link: Link, boxes: Boxes, view: _View, best: Floats, case: int
) -> tuple[Planes, Planes]:
    """Return the rules that rank a case's predecessors: one for steep links and one for flat.

    Each rule starts with what a link pays for a base of x and for a base of y.
    """
    longer_rate = link.terms[case, INDEL]
    shorter_rate = link.terms[case, MISMATCH] - longer_rate
    return (
        Planes(shorter_rate, longer_rate, boxes.xend, view.yend, best, view.yseq),
        Planes(longer_rate, shorter_rate, boxes.xend, view.yend, best, view.yseq),
    )


@helper
def _enter_cases(
    link: Link, boxes: Boxes, state: _State, trace: Trace, box: int, first: int, floor: float
) -> None:
    """Add the chain that ends in `box` to each case in which it may yet beat a jump.

    `first` is the group's first box, and `floor` is what a jump from the leader offers.
    """
    for side_and_strand in range(4):
        side, next_strand = side_and_strand >> 1, side_and_strand & 1
        case, view = case_of(int(boxes.reverse[box]), side, next_strand), state.views[side]
        surplus = trace.best[box] - link.terms[case, OPEN] - floor
        if surplus > 0 and not pruning.is_dead_end(state.pruning, case, surplus, view.yend[box]):
            pruning.challenge_champion(
                state.pruning, boxes, trace.best, case, box, view.yend[box], first
            )
            state.is_used[case], flat = True, state.flat[case]
            steep_ranking, flat_ranking = _make_rankings(link, boxes, view, trace.best, case)
            steps.add(state.steep[case], view.end_diagonal[box], box, steep_ranking)
            wedges.advance(flat, flat_ranking, boxes.xend[box])
            wedges.add(flat, flat_ranking, box, view.end_row[box], view.end_diagonal[box])


@helper
def _search_cases(
    link: Link, boxes: Boxes, state: _State, trace: Trace, box: int, first: int
) -> None:
    """Offer `box` the best steep and the best flat predecessor of each case that leads to it.

    `first` is the group's first box.
    """
    x, strand = boxes.xstart[box], int(boxes.reverse[box])
    # The colinear case comes first, so that it wins a tie. The low bit of `flips` changes the
    # side, and the high bit changes the predecessor's strand.
    for flips in range(4):
        side = colinear_side(strand) ^ (flips & 1)
        case = case_of(strand ^ (flips >> 1), side, strand)
        y = -boxes.yend[box] if side == LEFT else boxes.ystart[box]
        bound = pruning.bound_case(state.pruning, boxes, trace.best, case, x, y, first)
        if bound - link.terms[case, OPEN] + boxes.score[box] > trace.best[box]:
            view, flat = state.views[side], state.flat[case]
            _, flat_ranking = _make_rankings(link, boxes, view, trace.best, case)
            wedges.advance(flat, flat_ranking, x)
            for before in (
                steps.best_at_most(state.steep[case], view.start_diagonal[box]),
                wedges.owner(flat, x, view.start_row[box], view.start_diagonal[box]),
            ):
                if before != NONE:
                    offer(link, boxes, trace, box, before)


@kernel
def _sweep(
    link: Link, boxes: Boxes, by_start: Indexes, ended: Indexes, state: _State, trace: Trace
) -> None:
    """Sweep each group along x, and fill `trace` with every box's best score and predecessor.

    The boxes are numbered in order of x end, and `by_start` lists them in order of x start. The
    boxes before `ended[i]` have ended by the time that `by_start[i]` starts.
    """
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        pruning.start_group(state.pruning, boxes, first, stop)
        ending, leader, floor = first, NONE, 0.0
        # With overlaps, a box is final only at its end, so one more round passes the last ends.
        for i in range(first, stop + 1 if link.overlap else stop):
            # Pass the ends that come before the next start.
            while ending < (ended[i] if i < stop else stop):
                if link.overlap:
                    row = state.views[colinear_side(int(boxes.reverse[ending]))].end_row[ending]
                    overlaps.try_x_overlaps(state.overlaps, link, boxes, trace, ending, first)
                    overlaps.record_end(state.overlaps, link, boxes, trace, ending, row, first)
                if leader == NONE or trace.best[ending] >= trace.best[leader]:
                    leader, floor = ending, max(floor, trace.best[ending] - link.jump)
                pruning.advance_windows(state.pruning, boxes, by_start, stop, boxes.xend[ending])
                _enter_cases(link, boxes, state, trace, ending, first, floor)
                ending += 1
            if i == stop:
                break

            # Pass that start. Offer its box the jump first, which sets a score to beat.
            box = by_start[i]
            pruning.advance_windows(state.pruning, boxes, by_start, stop, boxes.xstart[box])
            pruning.count_start(state.pruning, boxes, box, -1)
            if leader != NONE:
                offer(link, boxes, trace, box, leader)
            _search_cases(link, boxes, state, trace, box, first)
            if link.overlap:
                view = state.views[colinear_side(int(boxes.reverse[box]))]
                rows_inside = range(view.start_row[box] + 1, view.end_row[box])
                state.overlaps.first_inside[box] = ended[i]
                overlaps.try_y_overlaps(state.overlaps, link, boxes, trace, box, rows_inside, first)

        # Empty the structures for the next group.
        for case in range(len(state.is_used)):
            if state.is_used[case]:
                state.is_used[case] = False
                steps.clear(state.steep[case])
                wedges.clear(state.flat[case])

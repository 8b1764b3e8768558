"""Glocal chaining after Shuffle-LAGAN, in O(k log k): one sweep along x for all eight cases.

With y mirrored, a link to the left is a link to the right. Each case is then the colinear
problem of `chainers.linear` with its own terms, and has its own staircase and wedges. A chain
that ends joins the four cases that start from its strand, and a box that starts asks the four
that lead to its strand. A jump needs only the best chain that has ended.

That jump is also a floor, which never falls. A chain that cannot pay a case's `open` and stay
above the floor is of no use there, which keeps chance matches out of all but the cheapest cases.
`horizon` keeps most of them out of those too. `overlaps` adds the links that cut a box.
"""

from typing import Annotated, NamedTuple

import numpy as np

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged import horizon, overlaps
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.horizon import Horizon
from fragchain.chainers.rearranged.link import (
    INDEL,
    LEFT,
    MISMATCH,
    OPEN,
    RIGHT,
    Link,
    case_of,
    offer,
)
from fragchain.chainers.rearranged.overlaps import Overlaps
from fragchain.chainers.structures import steps, wedges
from fragchain.chainers.structures.planes import Planes
from fragchain.chainers.structures.steps import Steps
from fragchain.chainers.structures.wedges import Wedges
from fragchain.model.glocal_costs import CASES
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.ranks import rank_within


class Side(NamedTuple):
    """The boxes as links to one side see them."""

    yend: Ints
    tier: Indexes  # empty if there is one Y sequence
    start_row: Indexes
    end_row: Indexes
    start_diagonal: Indexes
    end_diagonal: Indexes


class Cases(NamedTuple):
    sides: tuple[Side, Side]
    steep: Annotated[tuple[Steps, ...], len(CASES)]
    flat: Annotated[tuple[Wedges, ...], len(CASES)]
    horizon: Horizon
    is_used: Bools
    overlaps: Overlaps


def chain(batch: AxisGroups, link: Link) -> Trace:
    boxes = batch.boxes(link.scale)
    by_start, ended, _ = order_borders(boxes.xstart, boxes.xend, boxes.bounds)
    tier = boxes.tier[: len(boxes.tier) if np.ptp(boxes.tier) else 0]
    sides = (
        _side(boxes, boxes.ystart, boxes.yend, tier),
        _side(boxes, -boxes.yend, -boxes.ystart, -tier),
    )
    rows = max(side.end_row.max() for side in sides)
    diagonals = max(side.end_diagonal.max() for side in sides)
    cases = Cases(
        sides,
        tuple(steps.allocate(diagonals) for _ in CASES),
        tuple(wedges.allocate(rows, diagonals, np.diff(boxes.bounds).max()) for _ in CASES),
        horizon.allocate(link),
        np.zeros(len(CASES), np.bool_),
        overlaps.allocate(link, boxes, rows),
    )
    trace = batch.start_trace(boxes.score.copy())
    _sweep(link, boxes, by_start, ended, cases, trace)
    return trace


def _side(boxes: Boxes, ystart: Ints, yend: Ints, tier: Indexes) -> Side:
    rows = rank_within(lambda: ystart, lambda: yend, boxes.bounds)
    diagonals = rank_within(lambda: ystart - boxes.xstart, lambda: yend - boxes.xend, boxes.bounds)
    return Side(yend, tier, *rows[:2], *diagonals[:2])


@helper
def _planes(link: Link, boxes: Boxes, side: Side, best: Floats, case: int) -> tuple[Planes, Planes]:
    """For the case's steep links and its flat ones."""
    indel = link.terms[case, INDEL]
    rest = link.terms[case, MISMATCH] - indel
    return (
        Planes(rest, indel, boxes.xend, side.yend, best, side.tier),
        Planes(indel, rest, boxes.xend, side.yend, best, side.tier),
    )


@helper
def _end(
    link: Link, boxes: Boxes, cases: Cases, trace: Trace, box: int, first: int, floor: float
) -> None:
    for towards in range(4):
        case = case_of(int(boxes.reverse[box]), towards >> 1, towards & 1)
        side, surplus = cases.sides[towards >> 1], trace.best[box] - link.terms[case, OPEN] - floor
        if surplus > 0 and not horizon.is_dead_end(cases.horizon, case, surplus, side.yend[box]):
            horizon.note(cases.horizon, boxes, trace.best, case, box, side.yend[box], first)
            cases.is_used[case], envelope = True, cases.flat[case]
            steep, flat = _planes(link, boxes, side, trace.best, case)
            steps.add(cases.steep[case], side.end_diagonal[box], box, steep)
            wedges.advance(envelope, flat, boxes.xend[box])
            wedges.add(envelope, flat, box, side.end_row[box], side.end_diagonal[box])


@helper
def _start(link: Link, boxes: Boxes, cases: Cases, trace: Trace, box: int, first: int) -> None:
    x, strand = boxes.xstart[box], int(boxes.reverse[box])
    onwards = LEFT if strand else RIGHT
    for change in range(4):  # the colinear case first, so that it wins a tie
        to = onwards ^ (change & 1)
        case = case_of(strand ^ (change >> 1), to, strand)
        y = -boxes.yend[box] if to == LEFT else boxes.ystart[box]
        peak = horizon.bound(cases.horizon, boxes, trace.best, case, x, y, first)
        if peak - link.terms[case, OPEN] + boxes.score[box] > trace.best[box]:
            side, envelope = cases.sides[to], cases.flat[case]
            wedges.advance(envelope, _planes(link, boxes, side, trace.best, case)[1], x)
            for before in (
                steps.best_at_most(cases.steep[case], side.start_diagonal[box]),
                wedges.owner(envelope, x, side.start_row[box], side.start_diagonal[box]),
            ):
                if before != NONE:
                    offer(link, boxes, trace, box, before)


@kernel
def _sweep(
    link: Link, boxes: Boxes, by_start: Indexes, ended: Indexes, cases: Cases, trace: Trace
) -> None:
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        horizon.open_on(cases.horizon, boxes, first, stop)
        done, leader, floor = first, NONE, 0.0
        for i in range(first, stop + link.overlap):  # a box that is cut is settled at its end
            while done < (ended[i] if i < stop else stop):
                if link.overlap:
                    row = cases.sides[int(boxes.reverse[done])].end_row[done]
                    overlaps.try_run(cases.overlaps, link, boxes, trace, done, first)
                    overlaps.add(cases.overlaps, link, boxes, trace, done, row, first)
                if leader == NONE or trace.best[done] >= trace.best[leader]:
                    leader, floor = done, max(floor, trace.best[done] - link.jump)
                horizon.advance(cases.horizon, boxes, by_start, stop, boxes.xend[done])
                _end(link, boxes, cases, trace, done, first, floor)
                done += 1
            if i == stop:
                break
            box = by_start[i]
            horizon.advance(cases.horizon, boxes, by_start, stop, boxes.xstart[box])
            horizon.count_start(cases.horizon, boxes, box, -1)
            if leader != NONE:
                offer(link, boxes, trace, box, leader)
            _start(link, boxes, cases, trace, box, first)
            if link.overlap:
                side = cases.sides[int(boxes.reverse[box])]
                rows = (side.start_row[box] + 0, side.end_row[box] + 0)
                cases.overlaps.run[box] = ended[i]
                overlaps.try_rows(cases.overlaps, link, boxes, trace, box, rows, first)
        for case in range(len(cases.is_used)):
            if cases.is_used[case]:
                cases.is_used[case] = False
                steps.clear(cases.steep[case])
                wedges.clear(cases.flat[case])

"""The score of a link that may turn or jump: the model of glocal and tile, stated once."""

from __future__ import annotations

import math
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.terms import trimmed_score, whole_terms
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.model.glocal_costs import CASES, GlocalCosts
from fragchain.native.arrays import Floats2D
from fragchain.native.jit import helper

RIGHT, LEFT = range(2)
MISMATCH, INDEL, OPEN = range(3)


class Link(NamedTuple):
    """Costs are multiplied by `scale`, as in the colinear `Link`. What is forbidden costs inf."""

    terms: Floats2D  # for each case, MISMATCH to OPEN
    jump: float
    scale: float
    overlap: bool
    tiles: bool  # a cut is measured on x alone


def link_of(given: GlocalCosts | None, overlap: bool) -> Link:
    """No costs stand for tile's rule, in which every link is a free jump."""
    costs = given or GlocalCosts({}, jump=0)
    forbidden = (0, 0, math.inf)
    rows = (astuple(costs.cases[case])[:3] if case in costs.cases else forbidden for case in CASES)
    jump = math.inf if costs.jump is None else costs.jump
    (*terms, jump), scale = whole_terms([*(term for row in rows for term in row), jump])
    return Link(np.reshape(terms, (len(CASES), 3)), jump, scale, overlap, given is None)


def boxes_of(batch: AxisGroups, link: Link) -> Boxes:
    return batch.boxes(link.scale)


@helper
def case_of(before_is_reverse: int, side: int, is_reverse: int) -> int:
    return 4 * before_is_reverse + 2 * side + is_reverse


@helper
def longest_cut(link: Link, boxes: Boxes, box: int) -> int:
    return _span(link, boxes, box) - 1 if link.overlap else 0


@helper
def _span(link: Link, boxes: Boxes, box: int) -> int:
    on_x = boxes.xend[box] - boxes.xstart[box]
    return on_x if link.tiles else min(on_x, boxes.yend[box] - boxes.ystart[box])


@helper
def cut_score(link: Link, boxes: Boxes, box: int, cut: int) -> float:
    return trimmed_score(boxes.score[box], _span(link, boxes, box), cut)


@helper
def way_in(link: Link, boxes: Boxes, box: int, before: int) -> tuple[float, int, float, bool]:
    """The best way to link: what the box adds, its cut, the link's cost, and if that is colinear.

    A cut takes bases from the box's head, which on y is its end if it is reverse. Of equal ways
    the colinear one wins, and the jump loses. With no way, the box adds -inf.
    """
    dx, longest = boxes.xstart[box] - boxes.xend[before], longest_cut(link, boxes, box)
    best, best_cut, best_cost, is_colinear = -math.inf, max(0, -dx), link.jump, False
    if -dx > longest:
        return best, best_cut, best_cost, is_colinear
    best = cut_score(link, boxes, box, best_cut) - link.jump
    if link.tiles or boxes.tier[box] != boxes.tier[before]:
        return best, best_cut, best_cost, is_colinear
    reverse, was_reverse = int(boxes.reverse[box]), int(boxes.reverse[before])
    for onwards in range(2):  # the side from which the box's head is met comes last
        side = reverse if onwards else 1 - reverse
        dy = boxes.ystart[box] - boxes.yend[before]
        dy = boxes.ystart[before] - boxes.yend[box] if side == LEFT else dy
        colinear = onwards == 1 and reverse == was_reverse
        cut = max(0, -dx, -dy if colinear else 0)
        dy += cut * onwards
        if dy >= 0 and cut <= longest:
            terms = link.terms[case_of(was_reverse, side, reverse)]
            cost = (
                terms[OPEN]
                + terms[MISMATCH] * min(dx + cut, dy)
                + terms[INDEL] * abs(dx + cut - dy)
            )
            value = cut_score(link, boxes, box, cut) - cost
            if value >= best:
                best, best_cut, best_cost, is_colinear = value, cut, cost, colinear
    return best, best_cut, best_cost, is_colinear


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    value = trace.best[before] + way_in(link, boxes, box, before)[0]
    if value > trace.best[box]:
        trace.best[box] = value
        trace.prev[box] = before

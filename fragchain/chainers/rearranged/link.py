"""The score of a link that may turn or jump: the model of glocal and tile, stated once."""

from __future__ import annotations

import math
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.terms import trimmed_score, whole_terms
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.model.gap_costs import GapCost
from fragchain.model.glocal_costs import CASES, GlocalCosts
from fragchain.native.arrays import Floats2D
from fragchain.native.jit import helper

RIGHT, LEFT = range(2)
MISMATCH, INDEL, OPEN = range(3)

#: tile's rule: any box may follow any other.
FREE = GlocalCosts(dict.fromkeys(CASES, GapCost()), jump=0)


class Link(NamedTuple):
    """Costs are multiplied by `scale`, as in the colinear `Link`. What is forbidden costs inf."""

    terms: Floats2D  # for each case, MISMATCH to OPEN
    jump: float
    scale: float
    overlap: bool


def link_of(costs: GlocalCosts, overlap: bool) -> Link:
    forbidden = (0, 0, math.inf)
    rows = (astuple(costs.cases[case])[:3] if case in costs.cases else forbidden for case in CASES)
    jump = math.inf if costs.jump is None else costs.jump
    (*terms, jump), scale = whole_terms([*(term for row in rows for term in row), jump])
    return Link(np.reshape(terms, (len(CASES), 3)), jump, scale, overlap)


def boxes_of(batch: AxisGroups, link: Link) -> Boxes:
    return batch.boxes(link.scale)


@helper
def case_of(before_is_reverse: int, side: int, is_reverse: int) -> int:
    return 4 * before_is_reverse + 2 * side + is_reverse


@helper
def case_cost(link: Link, boxes: Boxes, box: int, before: int) -> float:
    """The cost of the link if it does not jump."""
    side = RIGHT if boxes.ystart[box] >= boxes.yend[before] else LEFT
    dx = max(0, boxes.xstart[box] - boxes.xend[before])
    dy = max(boxes.ystart[box] - boxes.yend[before], boxes.ystart[before] - boxes.yend[box])
    if dy < 0 or boxes.tier[box] != boxes.tier[before]:
        return math.inf
    terms = link.terms[case_of(int(boxes.reverse[before]), side, int(boxes.reverse[box]))]
    return terms[OPEN] + terms[MISMATCH] * min(dx, dy) + terms[INDEL] * abs(dx - dy)


@helper
def score_after(boxes: Boxes, box: int, before: int) -> float:
    """What is left of the box's score once it is trimmed to follow `before`."""
    trim = max(0, boxes.xend[before] - boxes.xstart[box])
    return trimmed_score(boxes.score[box], boxes.xend[box] - boxes.xstart[box], trim)


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    if boxes.xend[before] <= (boxes.xend[box] - 1 if link.overlap else boxes.xstart[box]):
        cost = min(link.jump, case_cost(link, boxes, box, before))
        value = trace.best[before] + (score_after(boxes, box, before) - cost)
        if value > trace.best[box]:
            trace.best[box] = value
            trace.prev[box] = before

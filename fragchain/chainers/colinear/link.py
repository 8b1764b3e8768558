"""The score of a link between two boxes: the model, stated once for every chainer."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.terms import scaled_gap, trimmed_score
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.groups import Groups
from fragchain.model import Model
from fragchain.native.arrays import NONE, Floats, Ints
from fragchain.native.jit import helper, kernel


class Link(NamedTuple):
    """The rules for a link.

    Costs, and the scores in `Boxes` and in a trace, are multiplied by `scale`: the power of ten
    that makes the linear terms whole. With whole scores a cost such as 0.05 then adds up without
    rounding, so ties are true ties and sums print clean.
    """

    mismatch: float
    indel: float
    open: float
    log: float
    scale: float
    max_gap: int
    overlap: bool
    global_ends: bool


def link_of(model: Model) -> Link:
    return Link(*scaled_gap(model), model.overlap, model.global_ends)


class Boxes(NamedTuple):
    """A whole batch in memory."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    score: Floats
    bounds: Ints


def boxes_of(batch: Groups, link: Link) -> Boxes:
    score = batch.score()
    score *= link.scale
    return Boxes(batch.xstart(), batch.xend(), batch.ystart(), batch.yend(), score, batch.bounds)


@helper
def shift_cost(link: Link, shift: int) -> float:
    """The terms that are not linear, for a link that moves `shift` diagonals."""
    if shift == 0:
        return 0.0
    return link.open + (link.log * math.log2(1.0 + shift) if link.log > 0 else 0.0)


@helper
def gap_cost(link: Link, dx: int, dy: int) -> float:
    shift = abs(dx - dy)
    return link.mismatch * min(dx, dy) + link.indel * shift + shift_cost(link, shift)


@helper
def shorter_span(boxes: Boxes, box: int) -> int:
    return min(boxes.xend[box] - boxes.xstart[box], boxes.yend[box] - boxes.ystart[box])


@helper
def trim_of(dx: int, dy: int) -> int:
    return max(0, -min(dx, dy))


@helper
def gain(link: Link, dx: int, dy: int, score: float, span: int) -> float:
    """What a box adds to a chain that ends (dx, dy) before it starts; -inf if it cannot follow."""
    trim = trim_of(dx, dy)
    if trim >= (span if link.overlap else 1) or max(dx, dy) + trim > link.max_gap:
        return -math.inf
    return trimmed_score(score, span, trim) - gap_cost(link, dx + trim, dy + trim)


@helper
def opening_cost(link: Link, boxes: Boxes, box: int) -> float:
    """With global ends, the first box pays for the way from the origin."""
    return gap_cost(link, boxes.xstart[box], boxes.ystart[box]) if link.global_ends else 0.0


@helper
def start_alone(link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    trace.best[box] = boxes.score[box] - opening_cost(link, boxes, box)
    trace.prev[box] = NONE


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    dx, dy = boxes.xstart[box] - boxes.xend[before], boxes.ystart[box] - boxes.yend[before]
    value = trace.best[before] + gain(link, dx, dy, boxes.score[box], shorter_span(boxes, box))
    if value > trace.best[box]:
        trace.best[box] = value
        trace.prev[box] = before


def closing_costs(batch: Groups, link: Link) -> Floats:
    """What the last box of a chain pays for the way to the far corner; 0 with local ends."""
    costs = np.zeros(len(batch))
    if link.global_ends:
        width, height = (np.repeat(size, np.diff(batch.bounds)) for size in batch.corner())
        _price_gaps(link, width - batch.xend(), height - batch.yend(), costs)
    return costs


@kernel
def _price_gaps(link: Link, dx: Ints, dy: Ints, costs: Floats) -> None:
    for i in range(len(costs)):
        costs[i] = gap_cost(link, dx[i], dy[i])

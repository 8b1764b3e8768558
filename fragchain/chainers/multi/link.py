"""The score of a link between two K-way boxes: the model, stated once for every engine."""

from __future__ import annotations

import math
from typing import NamedTuple

from fragchain.chainers.batches.terms import scaled_gap
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.model import Model
from fragchain.native.arrays import Floats, Ints, Ints2D
from fragchain.native.jit import helper


class Link(NamedTuple):
    """The four gap models in one form. No rate is negative, which every bound relies on.

    All are multiplied by `scale`, as in the two-way `Link`.
    """

    total: float  # times the sum of Δ
    longest: float  # times the largest Δ
    shorter: float  # times the smaller Δ of each pair of genomes
    shift: float  # times the difference of each pair
    open: float  # for each pair that differs
    log: float  # times log2(1 + difference) of each pair
    scale: float
    max_gap: int


def link_of(model: Model, genomes: int) -> Link:
    mismatch, indel, open_, log, scale, max_gap = scaled_gap(model)
    free = Link(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, scale, max_gap)
    if model.gap_model == "consensus":
        return free._replace(total=indel)
    if model.gap_model == "column":
        return free._replace(longest=indel)
    if model.gap_model == "mean-of-pairs":  # dividing the terms instead would round them
        free = free._replace(scale=scale * math.comb(genomes, 2))
    # A pair's two Δ add up to twice the smaller plus the difference. Charge that sum all we can.
    each = min(mismatch / 2, indel)
    return free._replace(
        total=each * (genomes - 1),
        shorter=mismatch - 2 * each,
        shift=indel - each,
        open=open_,
        log=log,
    )


class Boxes(NamedTuple):
    """A whole batch in memory."""

    start: Ints2D
    end: Ints2D
    score: Floats
    bounds: Ints


def boxes_of(batch: MultiGroups, link: Link) -> Boxes:
    return Boxes(*batch.corners(), batch.score() * link.scale, batch.bounds)


@helper
def has_pair_terms(link: Link) -> bool:
    return link.shorter + link.shift + link.open + link.log > 0


@helper
def link_cost(link: Link, start: Ints, end: Ints) -> float:
    """From the end of one box to the start of the next; infinite if that is not allowed."""
    genomes = len(start)
    total = longest = 0
    for genome in range(genomes):
        skip = start[genome] - end[genome]
        if skip < 0 or skip > link.max_gap:
            return math.inf
        total += skip
        longest = max(longest, skip)
    shifts = shifted = 0
    logs = 0.0
    if total < genomes * longest and has_pair_terms(link):
        for one in range(1, genomes):
            skip = start[one] - end[one]
            for other in range(one):
                shift = abs(skip - (start[other] - end[other]))
                shifts += shift
                shifted += shift > 0
            for other in range(one if link.log > 0 else 0):
                logs += math.log2(1.0 + abs(skip - (start[other] - end[other])))
    shorter = ((genomes - 1) * total - shifts) // 2
    linear = link.total * total + link.longest * longest + link.shorter * shorter
    return linear + link.shift * shifts + link.open * shifted + link.log * logs


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    cost = link_cost(link, boxes.start[box], boxes.end[before])
    value = trace.best[before] - cost + boxes.score[box]
    if value > trace.best[box]:
        trace.best[box] = value
        trace.prev[box] = before

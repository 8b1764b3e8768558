"""The score of a link between two K-way boxes: the model, stated once for every engine."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol, Self

import numpy as np

from fragchain.arrays import NONE, Bools, Floats, Ints
from fragchain.chainers import link as pairwise
from fragchain.chainers.batch import Trace
from fragchain.jit import helper
from fragchain.model import Model


class Batch(Protocol):
    """As the two-way `Batch`, with a column for each genome. Groups are sorted by first end."""

    @property
    def bounds(self) -> Ints: ...
    def __len__(self) -> int: ...
    def corners(self) -> tuple[Ints, Ints]:
        """The starts and the ends."""

    def score(self) -> Floats: ...
    def select(self, keep: Bools) -> Self: ...


class Link(NamedTuple):
    """The three gap models in one form. No rate is negative, which every bound relies on.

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
    two = pairwise.link_of(model)
    free = Link(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, two.scale, two.max_gap)
    if model.gap_model == "consensus":
        return free._replace(total=two.indel)
    if model.gap_model == "column":
        return free._replace(longest=two.indel)
    # A pair's two Δ add up to twice the smaller plus the difference. Charge that sum all we can.
    each = min(two.mismatch / 2, two.indel)
    return free._replace(
        total=each * (genomes - 1),
        shorter=two.mismatch - 2 * each,
        shift=two.indel - each,
        open=two.open,
        log=two.log,
    )


class Boxes(NamedTuple):
    """A whole batch in memory."""

    start: Ints
    end: Ints
    score: Floats
    bounds: Ints


def boxes_of(batch: Batch, link: Link) -> Boxes:
    return Boxes(*batch.corners(), batch.score() * link.scale, batch.bounds)


def unlinked(boxes: Boxes) -> Trace:
    return Trace(boxes.score.copy(), np.full(len(boxes.score), NONE, np.int32))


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
def start_alone(link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    trace.best[box] = boxes.score[box]
    trace.prev[box] = NONE


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    cost = link_cost(link, boxes.start[box], boxes.end[before])
    value = trace.best[before] - cost + boxes.score[box]
    if value > trace.best[box]:
        trace.best[box] = value
        trace.prev[box] = before

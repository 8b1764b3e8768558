"""Says what it costs for one K-way anchor to follow another. Every engine uses this model.

An anchor is called a box here, since its K spans make a box in K dimensions. A link leads from
the end of one box to the start of the next, and skips Δ bases in each genome:

    genome 1    aaaaaaaaaa....bbbbbbbbbb        Δ = 4
    genome 2    aaaaaaaaaa.......bbbbbbbbbb     Δ = 7
    genome 3    aaaaaaaaaa....bbbbbbbbbb        Δ = 4

The shift of a pair of genomes is the difference of their two Δ. The gap models charge as follows,
with the results for mismatch = 1 and indel = 2:

    consensus        indel · the sum of the Δ                                  2 · 15 = 30
    column           indel · the largest Δ                                      2 · 7 = 14
    sum-of-pairs     mismatch · the smaller Δ + indel · shift, per pair   10 + 4 + 10 = 24
    mean-of-pairs    that sum over the number of pairs                         24 / 3 = 8

In the last two, a pair with a shift also pays `open` + `log` · log2(1 + shift).
"""

from __future__ import annotations

import math
from typing import NamedTuple

from fragchain.chainers.batches.terms import scale_gap_costs
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.model import Model
from fragchain.native.arrays import Floats, Ints, Ints2D
from fragchain.native.jit import helper


class Link(NamedTuple):
    """Holds the terms of a link's cost, in one form that covers all four gap models.

    No term is negative. The bounds of every engine rely on that.
    """

    #: A link pays this times the sum of its Δ.
    sum_rate: float
    #: A link pays this times its largest Δ.
    longest_rate: float
    #: Each pair of genomes pays this times the smaller of its two Δ.
    shorter_rate: float
    #: Each pair of genomes pays this times its shift.
    shift_rate: float
    #: Each pair of genomes pays this once if its shift is not 0.
    open: float
    #: Each pair of genomes pays this times log2(1 + shift).
    log: float
    #: Costs and scores are multiplied by this, so that decimal terms add up without rounding.
    scale: float
    #: No Δ may exceed this many bases.
    max_gap: int


def link_of(model: Model, genomes: int) -> Link:
    """Return the terms of the model's gap cost for this many genomes."""
    mismatch, indel, open_, log, scale, max_gap = scale_gap_costs(model)
    free = Link(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, scale, max_gap)
    if model.gap_model == "consensus":
        return free._replace(sum_rate=indel)
    if model.gap_model == "column":
        return free._replace(longest_rate=indel)
    if model.gap_model == "mean-of-pairs":
        # Dividing the terms by the number of pairs would round them, so scale the scores up.
        free = free._replace(scale=scale * math.comb(genomes, 2))
    # The two Δ of a pair add up to twice the smaller one plus the shift. Move as much of the cost
    # as possible onto that sum, which is the easiest term to bound. Each genome is in K - 1 pairs.
    per_base = min(mismatch / 2, indel)
    return free._replace(
        sum_rate=per_base * (genomes - 1),
        shorter_rate=mismatch - 2 * per_base,
        shift_rate=indel - per_base,
        open=open_,
        log=log,
    )


class Boxes(NamedTuple):
    """Holds the anchors of a batch. Each group is sorted by its ends in genome 1."""

    #: These have a row for each box and a column for each genome. Minus strands are mirrored.
    start: Ints2D
    end: Ints2D
    #: The scores are multiplied by `Link.scale`.
    score: Floats
    #: Group g consists of the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints


def boxes_of(batch: MultiGroups, link: Link) -> Boxes:
    """Copy the anchors of a batch out of their table, and return them as boxes."""
    start, end = batch.gather_corners()
    return Boxes(start, end, batch.anchors.score[batch.rows] * link.scale, batch.bounds)


@helper
def has_pair_terms(link: Link) -> bool:
    """Return whether the cost has any term that is charged for each pair of genomes."""
    return link.shorter_rate + link.shift_rate + link.open + link.log > 0


@helper
def link_cost(link: Link, start: Ints, end: Ints) -> float:
    """Return the cost of a link from a predecessor's `end` to a box's `start`.

    The cost is infinite if the two overlap, or lie more than `max_gap` apart, in any genome.
    """
    genomes = len(start)
    skip_sum = longest = 0
    for genome in range(genomes):
        skip = start[genome] - end[genome]
        if skip < 0 or skip > link.max_gap:
            return math.inf
        skip_sum += skip
        longest = max(longest, skip)

    # Add up the shifts of all pairs. There are none if every genome skips as much as the longest.
    shift_sum = shifted_pairs = 0
    log_sum = 0.0
    if skip_sum < genomes * longest and has_pair_terms(link):
        for one in range(1, genomes):
            skip = start[one] - end[one]
            for other in range(one):
                shift = abs(skip - (start[other] - end[other]))
                shift_sum += shift
                shifted_pairs += shift > 0
            # The logarithms have a loop of their own, so that the loop above stays fast.
            for other in range(one if link.log > 0 else 0):
                log_sum += math.log2(1.0 + abs(skip - (start[other] - end[other])))

    # The smaller Δ of a pair is half of what its two Δ add up to without their shift.
    shorter_sum = ((genomes - 1) * skip_sum - shift_sum) // 2
    return (
        link.sum_rate * skip_sum
        + link.longest_rate * longest
        + link.shorter_rate * shorter_sum
        + link.shift_rate * shift_sum
        + link.open * shifted_pairs
        + link.log * log_sum
    )


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    cost = link_cost(link, boxes.start[box], boxes.end[before])
    value = trace.best[before] - cost + boxes.score[box]
    if value > trace.best[box]:
        trace.best[box] = value
        trace.prev[box] = before

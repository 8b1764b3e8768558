"""This module says when one box (anchor) may follow another in a chain, and what the link costs.

    y                ┌────┐
    │                │box │        A link spans dx bases of the query and dy of the target. It
    │                •────┘        pays `mismatch` for each of min(dx, dy) bases. It "shifts" by
    │                : dy          |dx - dy| diagonals, and pays `indel` for each of those. A link
    │   ┌──────• . . .             that shifts at all also pays `open`, and a logarithmic term.
    │   │before│  dx
    │   └──────┘                   If dx or dy is negative, the boxes overlap. `--overlap` then
    └──────────────────── x        "trims" the later box at its start, equally on both axes.

A chain scores the sum of its boxes, less the costs of its links. A "trace" holds the score and the
predecessor of the best chain that ends in each box.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.terms import scale_gap_costs, trimmed_score
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.groups import Groups
from fragchain.model import Model
from fragchain.native.arrays import NONE, Floats, Ints
from fragchain.native.jit import helper, kernel


class Link(NamedTuple):
    """This holds the rules and costs that apply to every link of a run."""

    mismatch: float
    indel: float
    open: float
    log: float
    #: The costs above, and the scores in `Boxes` and in a trace, are multiplied by this power of
    #: ten. It makes a cost such as 0.05 whole, so that sums do not round and ties are true ties.
    scale: float
    #: Neither dx nor dy may exceed this. It is `UNLIMITED` without `--max-gap`.
    max_gap: int
    #: If this is set, a box may be trimmed so that it can follow one that it overlaps.
    overlap: bool
    #: If this is set, a chain also pays for the way from the origin and to the far corner.
    global_ends: bool


class Boxes(NamedTuple):
    """This holds the coordinates and the scaled scores of all boxes of a batch."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    score: Floats
    #: Group g has the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints


def make_link(model: Model) -> Link:
    """Return the model's rules for a link, in the form that kernels take."""
    return Link(*scale_gap_costs(model), model.overlap, model.global_ends)


def boxes_of(batch: Groups, link: Link) -> Boxes:
    """Return the boxes of a batch, gathered from the table into arrays of their own."""
    score = batch.score(link.scale)
    return Boxes(batch.xstart(), batch.xend(), batch.ystart(), batch.yend(), score, batch.bounds)


@helper
def price_shift(link: Link, shift: int) -> float:
    """Return the `open` and `log` costs of a link that shifts by so many diagonals."""
    if shift == 0:
        return 0.0
    return link.open + (link.log * math.log2(1.0 + shift) if link.log > 0 else 0.0)


@helper
def price_gap(link: Link, dx: int, dy: int) -> float:
    """Return the whole cost of a link that spans dx and dy bases. Neither may be negative."""
    shift = abs(dx - dy)
    return link.mismatch * min(dx, dy) + link.indel * shift + price_shift(link, shift)


@helper
def price_opening(link: Link, boxes: Boxes, box: int) -> float:
    """Return what a chain pays for starting in a box. That is 0 unless ends are global."""
    return price_gap(link, boxes.xstart[box], boxes.ystart[box]) if link.global_ends else 0.0


@helper
def measure_span(boxes: Boxes, box: int) -> int:
    """Return the shorter side of a box, in bases."""
    return min(boxes.xend[box] - boxes.xstart[box], boxes.yend[box] - boxes.ystart[box])


@helper
def measure_trim(dx: int, dy: int) -> int:
    """Return how many bases a box must lose at its start so that neither dx nor dy is negative."""
    return max(0, -min(dx, dy))


@helper
def compute_gain(link: Link, dx: int, dy: int, score: float, span: int) -> float:
    """Return what a box adds to a chain that ends dx and dy before it, or -inf if it cannot follow.

    The box has this `score`, and its shorter side is `span`. A trim must leave at least one base.
    """
    trim = measure_trim(dx, dy)
    if trim >= (span if link.overlap else 1) or max(dx, dy) + trim > link.max_gap:
        return -math.inf
    return trimmed_score(score, span, trim) - price_gap(link, dx + trim, dy + trim)


@helper
def start_alone(link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    """Enter a box in the trace as a chain of its own."""
    trace.best[box] = boxes.score[box] - price_opening(link, boxes, box)
    trace.prev[box] = NONE


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box`, if that is allowed and gives a higher score."""
    dx, dy = boxes.xstart[box] - boxes.xend[before], boxes.ystart[box] - boxes.yend[before]
    span = measure_span(boxes, box)
    score = trace.best[before] + compute_gain(link, dx, dy, boxes.score[box], span)
    if score > trace.best[box]:
        trace.best[box], trace.prev[box] = score, before


def compute_closing_costs(batch: Groups, link: Link) -> Floats:
    """Return what a chain pays for ending in each box. That is 0 unless ends are global."""
    costs = np.zeros(len(batch))
    if link.global_ends:
        _price_gaps(link, batch.width() - batch.xend(), batch.height() - batch.yend(), costs)
    return costs


@kernel
def _price_gaps(link: Link, dx: Ints, dy: Ints, costs: Floats) -> None:
    """Fill `costs` with the cost of a link for each pair of dx and dy."""
    for i in range(len(costs)):
        costs[i] = price_gap(link, dx[i], dy[i])

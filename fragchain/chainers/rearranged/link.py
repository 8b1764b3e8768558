"""Says what it costs for one anchor to follow another in glocal and tile.

An anchor is called a box here, since its two spans make one in the (x, y) plane. A box follows its
predecessor on x. On y, it lies either to the right of the predecessor (R) or to its left (L):

    y   ──[ box on side L ]──── Δy ────[ predecessor ]──── Δy ────[ box on side R ]──▶

The predecessor's strand, the side and the box's strand name one of eight cases, such as +R-. The
cases +R+ and -L- are colinear. With the terms of its case, a link that skips Δx and Δy bases costs

    open + mismatch · min(Δx, Δy) + indel · |Δx - Δy|

So with open = 100 and both rates 0.05, skipping 100 and 300 bases costs 100 + 5 + 10 = 115.
A link may instead be a jump, which has one flat cost and reaches anywhere on any Y sequence. In
tile, every link is a jump that costs nothing.

With `--overlap`, a box that overlaps its predecessor is cut: it loses bases from its head, and
score in proportion. The head is its start on x. On y it is its start if it is on the plus strand,
and else its end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.terms import scale_to_whole_numbers, trimmed_score
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.model.glocal_costs import CASES, GlocalCosts
from fragchain.native.arrays import Floats2D
from fragchain.native.jit import helper

#: A box lies on one of these sides of its predecessor on y.
RIGHT, LEFT = range(2)
#: A strand has one of these numbers, which is `int(boxes.reverse[box])`.
PLUS, MINUS = range(2)
#: These are the columns of `Link.terms`.
MISMATCH, INDEL, OPEN = range(3)


class Link(NamedTuple):
    """Holds the costs of links. A case or a jump that is forbidden costs infinity."""

    #: Each case has a row, in the order of `case_of`, with the columns MISMATCH, INDEL and OPEN.
    terms: Floats2D
    jump: float
    #: Costs and scores are multiplied by this, so that decimal terms add up without rounding.
    scale: float
    #: A box may be cut if this is set (`--overlap`).
    overlap: bool
    #: tile allows only jumps, and measures a cut against the box's span on x alone.
    is_tile: bool


class Way(NamedTuple):
    """Describes one way in which a box may follow another."""

    #: The box adds this to the chain's score. It is -inf if the way is not allowed.
    gain: float
    #: This many bases come off the box's head.
    cut: int
    cost: float
    is_colinear: bool


def link_of(costs: GlocalCosts | None, overlap: bool) -> Link:
    """Return the link rule of glocal with these costs, or that of tile if `costs` is None."""
    given = costs or GlocalCosts({}, jump=0)
    terms: list[float] = []
    for case in CASES:
        cost = given.cases.get(case)
        terms += (0, 0, math.inf) if cost is None else (cost.mismatch, cost.indel, cost.open)
    (*terms, jump), scale = scale_to_whole_numbers(
        [*terms, math.inf if given.jump is None else given.jump]
    )
    return Link(np.reshape(terms, (len(CASES), -1)), jump, scale, overlap, is_tile=costs is None)


def find_least_rate(link: Link) -> float:
    """Return the least that a link pays for each base of its longer side, unless it is a jump.

    If no link is ever as cheap as a jump, the result is 0.
    """
    terms = link.terms[link.terms[:, OPEN] <= link.jump]
    return float(terms[:, [MISMATCH, INDEL]].min()) if len(terms) else 0.0


def boxes_of(batch: AxisGroups, link: Link) -> Boxes:
    """Return the anchors of a batch as boxes, with their scores on the scale of the costs."""
    return batch.gather_boxes(link.scale)


@helper
def case_of(strand_before: int, side: int, strand: int) -> int:
    """Return the number of a link's case, which is its index in `CASES`."""
    return 4 * strand_before + 2 * side + strand


@helper
def colinear_side(strand: int) -> int:
    """Return the side on which a colinear chain on this strand goes on."""
    return LEFT if strand == MINUS else RIGHT


@helper
def _cuttable_span(link: Link, boxes: Boxes, box: int) -> int:
    """Return the length that a cut is measured against: the shorter span, or in tile that on x."""
    on_x = boxes.xend[box] - boxes.xstart[box]
    return on_x if link.is_tile else min(on_x, boxes.yend[box] - boxes.ystart[box])


@helper
def score_after_cut(link: Link, boxes: Boxes, box: int, cut: int) -> float:
    """Return the share of the box's score that is left when `cut` bases come off its head."""
    return trimmed_score(boxes.score[box], _cuttable_span(link, boxes, box), cut)


@helper
def find_longest_cut(link: Link, boxes: Boxes, box: int) -> int:
    """Return how many bases a link may cut off a box. At least one must be left."""
    return _cuttable_span(link, boxes, box) - 1 if link.overlap else 0


@helper
def price_jump(link: Link, boxes: Boxes, box: int, before: int) -> Way:
    """Return the way in which `box` follows `before` by a jump, which cuts only an overlap on x."""
    cut = max(0, boxes.xend[uint64(before)] - boxes.xstart[uint64(box)])
    if cut > find_longest_cut(link, boxes, box):
        return Way(-math.inf, cut, link.jump, False)
    return Way(score_after_cut(link, boxes, box, cut) - link.jump, cut, link.jump, False)


@helper
def price_side(link: Link, boxes: Boxes, box: int, before: int, side: int) -> Way:
    """Return the way in which `box` follows `before` on one side of it."""
    own, other = uint64(box), uint64(before)
    strand, strand_before = int(boxes.reverse[own]), int(boxes.reverse[other])
    dx, dy_right = boxes.xstart[own] - boxes.xend[other], boxes.ystart[own] - boxes.yend[other]
    dy = boxes.ystart[other] - boxes.yend[own] if side == LEFT else dy_right
    # Only a colinear link may cut the box to clear an overlap on y. Any cut moves the head.
    meets_head = side == colinear_side(strand)
    is_colinear = meets_head & (strand == strand_before)
    cut = max(0, -dx, -dy if is_colinear else 0)
    dx, dy = dx + cut, dy + (cut if meets_head else 0)
    terms = link.terms[case_of(strand_before, side, strand)]
    cost = terms[OPEN] + terms[MISMATCH] * min(dx, dy) + terms[INDEL] * abs(dx - dy)
    is_allowed = (dy >= 0) & (cut <= find_longest_cut(link, boxes, box))
    is_allowed &= boxes.yseq[own] == boxes.yseq[other]
    gain = score_after_cut(link, boxes, box, cut) - cost
    return Way(gain if is_allowed else -math.inf, cut, cost, is_colinear)


@helper
def choose_link(link: Link, boxes: Boxes, box: int, before: int) -> Way:
    """Return the best way for `box` to follow `before`: by a jump, on side R or on side L.

    Among equally good ways, a colinear link is preferred, and a jump comes last.
    """
    best = price_jump(link, boxes, box, before)
    if link.is_tile:
        return best
    # The side on which the box's head faces the predecessor comes last, to win ties.
    strand = int(boxes.reverse[box])
    for meets_head in range(2):
        side = colinear_side(strand if meets_head else 1 - strand)
        way = price_side(link, boxes, box, before, side)
        if way.gain >= best.gain:
            best = way
    return best


@helper
def offer(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make `before` the predecessor of `box` if that is allowed and strictly better."""
    score = trace.best[before] + choose_link(link, boxes, box, before).gain
    if score > trace.best[box]:
        trace.best[box], trace.prev[box] = score, before

"""Says how MUMmer's delta-filter chooses the predecessor of an alignment.

A box is an alignment in the (x, y) plane, and its weight is its identity squared. The boxes are
linked in order of x start. A box of length n that overlaps its predecessor by o adds a gain of
trunc((n - o) · weight) to the chain's score:

    x   0         100       200       300
        ├────── a ──────────┤                 a has the identity 1, and gains 200
                  ├────────── b ──────┤       b has the identity 0.9, and gains 100 · 0.81 = 81

A box takes the predecessor that gives it the highest score. Ties go to the chain with the least
distance, which is the sum over its links of the distances on x and on y, and then to the
predecessor of the lowest rank. A box that does as well alone takes none.

There are two rules. Along one axis, n and o are measured on x. A predecessor may be overlapped by
at most its `max_overlap`, and its own predecessor not at all, so it becomes *active* only when the
sweep has come far enough. On both axes, n is the shorter span, o is the larger overlap, and every
earlier box is active.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Coordinates, Floats, Indexes, Ints
from fragchain.native.jit import helper

#: A product that is whole in decimals may fall just short in binary. This factor lifts it back
#: before it is truncated.
LIFT = 1 + 2.0**-48


class Boxes(NamedTuple):
    """Holds the alignments and the rule. Each group is in the order in which it is linked."""

    xstart: Coordinates
    xend: Coordinates
    ystart: Coordinates
    yend: Coordinates
    #: The weight is the identity squared.
    weight: Floats
    #: This is the box's place in the order of `rules.sort_for_ties`. The lower rank wins a tie that
    #: the score and the distance leave.
    rank: Indexes
    #: Group g consists of the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints
    #: This tells which of the two rules applies.
    on_both_axes: bool
    #: Along one axis, each box allows an overlap of up to this percentage of its length.
    max_overlap: float


class Trace(NamedTuple):
    """Holds the score, the distance and the predecessor of the best chain that ends in each box."""

    score: Floats
    distance: Floats
    prev: Indexes


@helper
def measure_length(boxes: Boxes, box: int) -> float:
    """Return the length from which a box's gain is worked out."""
    on_x = boxes.xend[box] - boxes.xstart[box]
    return float(min(on_x, boxes.yend[box] - boxes.ystart[box]) if boxes.on_both_axes else on_x)


@helper
def find_max_overlap(boxes: Boxes, box: int) -> int:
    """Return how many bases a box may share with a neighbour in a chain along one axis."""
    return int((boxes.xend[box] - boxes.xstart[box]) * (boxes.max_overlap / 100 * LIFT))


@helper
def compute_gain(length: float, weight: float, overlap: float) -> float:
    """Return what a box adds to a chain that it overlaps by this much. A gap is no overlap."""
    return np.trunc((length - (overlap if overlap > 0 else 0.0)) * (weight * LIFT))


@helper
def measure_gap(start: float, end: float, other_start: float, other_end: float) -> float:
    """Return the distance from a box to its predecessor on one axis, as delta-filter measures it.

    It runs from the last base of the one that starts first to the first base of the other.
    """
    if_after, if_before = other_end - (start + 1), (end - 1) - other_start
    return abs(if_after if other_start < start else if_before)


@helper
def _measure_distance(boxes: Boxes, box: int, before: int) -> float:
    """Return the distance of a link, on both axes together."""
    xstart, xend, ystart, yend = boxes.xstart, boxes.xend, boxes.ystart, boxes.yend
    on_x = measure_gap(xstart[box], xend[box], xstart[before], xend[before])
    return on_x + measure_gap(ystart[box], yend[box], ystart[before], yend[before])


@helper
def is_better(
    boxes: Boxes, trace: Trace, box: int, score: float, distance: float, rank: float
) -> bool:
    """Return whether a predecessor of this rank, giving this score and distance, improves `box`."""
    if score != trace.score[box]:
        return score > trace.score[box]
    if distance != trace.distance[box]:
        return distance < trace.distance[box]
    return trace.prev[box] != NONE and rank < boxes.rank[trace.prev[box]]


@helper
def offer(boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Make the active box `before` the predecessor of `box` if that is allowed and better."""
    overlap = boxes.xend[before] - boxes.xstart[box]
    if boxes.on_both_axes:
        overlap = max(overlap, boxes.yend[before] - boxes.ystart[box])
    elif overlap > find_max_overlap(boxes, box):
        return
    gain = compute_gain(measure_length(boxes, box), boxes.weight[box], float(overlap))
    score = trace.score[before] + gain
    distance = trace.distance[before] + _measure_distance(boxes, box, before)
    if is_better(boxes, trace, box, score, distance, float(boxes.rank[before])):
        trace.score[box], trace.distance[box], trace.prev[box] = score, distance, before


@helper
def start_alone(boxes: Boxes, trace: Trace, box: int) -> None:
    """Enter a box in the trace as a chain of its own."""
    trace.score[box] = compute_gain(measure_length(boxes, box), boxes.weight[box], 0.0)
    trace.distance[box], trace.prev[box] = 0, NONE


@helper
def find_active_from(boxes: Boxes, trace: Trace, box: int) -> int:
    """Return the least x at which a box may start if it is to follow this linked one."""
    if boxes.on_both_axes:
        return boxes.xstart[box]
    active_from, before = boxes.xend[box] - find_max_overlap(boxes, box), trace.prev[box]
    return active_from if before == NONE else max(active_from, boxes.xend[before])

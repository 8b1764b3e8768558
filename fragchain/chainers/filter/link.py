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

from numpy import uint64

from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.jit import helper

#: A product that is whole in decimals may fall just short in binary. This factor lifts it back
#: before it is truncated.
LIFT = 1 + 2.0**-48


class Boxes(NamedTuple):
    """Holds the alignments and the rule. Each group is sorted by x end, and then by y start."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    #: The weight is the identity squared.
    weight: Floats
    #: This is the box's place in the order of `rules.sort_for_ties`. The lower rank wins a tie that
    #: the score and the distance leave.
    rank: Indexes
    #: Group g consists of the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints
    #: This tells which of the two rules applies.
    on_both_axes: bool
    #: Each box has the length here from which its gain is worked out.
    length: Ints
    #: Along one axis, each box allows an overlap of up to this many bases.
    max_overlap: Ints


class Trace(NamedTuple):
    """Holds the score, the distance and the predecessor of the best chain that ends in each box."""

    score: Floats
    distance: Floats
    prev: Indexes


@helper
def compute_gain(boxes: Boxes, box: int, overlap: float) -> float:
    """Return what the box adds to a chain that it overlaps by this much. A gap is no overlap."""
    return float(int((boxes.length[box] - max(overlap, 0.0)) * boxes.weight[box] * LIFT))


@helper
def _measure_gap(start: Ints, end: Ints, box: int, before: int) -> int:
    """Return the distance between two boxes on one axis, as delta-filter measures it.

    It runs from the last base of the one that starts first to the first base of the other.
    """
    own, other = uint64(box), uint64(before)
    if_after, if_before = end[other] - 1 - start[own], end[own] - 1 - start[other]
    return abs(if_after if start[other] < start[own] else if_before)


@helper
def measure_distance(boxes: Boxes, box: int, before: int) -> int:
    """Return the distance of a link, on both axes together."""
    on_x = _measure_gap(boxes.xstart, boxes.xend, box, before)
    return on_x + _measure_gap(boxes.ystart, boxes.yend, box, before)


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
    elif overlap > boxes.max_overlap[box]:
        return
    score = trace.score[before] + compute_gain(boxes, box, float(overlap))
    distance = trace.distance[before] + measure_distance(boxes, box, before)
    if is_better(boxes, trace, box, score, distance, float(boxes.rank[before])):
        trace.score[box], trace.distance[box], trace.prev[box] = score, distance, before


@helper
def start_alone(boxes: Boxes, trace: Trace, box: int) -> None:
    """Enter a box in the trace as a chain of its own."""
    trace.score[box] = compute_gain(boxes, box, 0.0)
    trace.distance[box], trace.prev[box] = 0, NONE


@helper
def find_active_from(boxes: Boxes, trace: Trace, box: int) -> int:
    """Return the least x at which a box may start if it is to follow this linked one."""
    if boxes.on_both_axes:
        return boxes.xstart[box]
    active_from, before = boxes.xend[box] - boxes.max_overlap[box], trace.prev[box]
    return active_from if before == NONE else max(active_from, boxes.xend[before])

"""Fills the gaps of a chain from the anchors that it left out.

    chain       ━━━━━━━━━━┥          ┝━━━━━━━━━━
    left out               ◀── ◀─ ◀──              one diagonal that spans most of the gap

An inversion or a copy of a few hundred bases cannot pay for its two links, so the best chain skips
it. To call that stretch new would be false.
"""

from itertools import pairwise

import numpy as np

from fragchain.differences import settings
from fragchain.differences.places import Places, find_places
from fragchain.differences.segments import Query, Segment, mirror
from fragchain.native.arrays import NONE
from fragchain.tables.anchors import Anchors


def add_leftovers(queries: list[Query], anchors: Anchors) -> None:
    """Add a segment to `query.segments` for each gap that some place of the target explains.

    A gap is the stretch of a query between two segments. If several places explain it, one near the
    segment before the gap wins, and then the one with the most anchored bases.
    """
    gaps = [
        (query, left, query.on_query(left.xend, right.xstart))
        for query in queries
        for left, right in pairwise(query.segments)
        if right.xstart - left.xend >= settings.LEAST_LEFTOVER_ANCHORED
    ]
    places = find_places(anchors, [stretch for _, _, stretch in gaps])
    gap_size = np.array([stretch.size for _, _, stretch in gaps], np.int64)[places.stretch]
    size = places.qend - places.qstart
    is_eligible = places.anchored >= settings.LEAST_LEFTOVER_ANCHORED
    is_eligible &= places.anchored >= settings.LEAST_LEFTOVER_DENSITY * size
    is_eligible &= size >= settings.LEAST_LEFTOVER_SHARE * gap_size
    is_eligible &= places.tstart < places.tend

    # Rank the places of each gap. An exit is where the segment before a gap ends on the target.
    exits = [left.on_target(left.yend, left.yend) for _, left, _ in gaps]
    target, point, _ = np.array(exits, np.int64).reshape(-1, 3)[places.stretch].T
    distance = np.maximum(places.tstart - point, point - places.tend)
    is_near = (places.target == target) & (distance <= gap_size)
    anchored = np.minimum(places.anchored, size)
    ranked = np.lexsort((places.tstart, -anchored, ~is_near, places.stretch))
    ranked = ranked[is_eligible[ranked]]
    for best in ranked[np.diff(places.stretch[ranked], prepend=NONE) != 0].tolist():
        query = gaps[places.stretch[best]][0]
        query.segments.append(_make_segment(query, places, best))
    for query in queries:
        query.segments.sort(key=lambda segment: segment.xstart)


def _make_segment(query: Query, places: Places, row: int) -> Segment:
    """Return the place in this row as a segment of the query, with one run and no block."""
    _, target, reverse, qstart, qend, tstart, tend, _ = (column[row].item() for column in places)
    is_turned = reverse != query.is_reverse
    xstart, xend = mirror(qstart, qend, query.is_reverse)
    ystart, yend = mirror(tstart, tend, is_turned)
    runs = np.array([[xstart, xend, ystart, yend]])
    return Segment(xstart, xend, ystart, yend, target, is_turned, NONE, runs)

"""Opens a circular sequence where no event is cut in two.

    target   0 ├── a ──┼──── b ────┤ L        A query that runs through the target's origin is read
    query      ├──── b ────┼── a ──┤          on a second lap of the target: a lies from L on.

If the query is a whole circle, its own origin may lie inside an event too. Then both are opened in
the middle of the longest segment, and the query gets a second lap as well.
"""

from itertools import permutations
from typing import NamedTuple

from fragchain.differences import settings
from fragchain.differences.pieces import Piece
from fragchain.differences.segments import Query, Segment
from fragchain.native.arrays import Ints


class Circle(NamedTuple):
    """A circle says how one query is read round a circular target."""

    #: These are the query's segments, of which some have been moved to a second lap.
    segments: list[Segment]
    #: This is the index of the circular sequence among the target's.
    target: int
    target_length: int
    #: This is the query's length if the query has a second lap too, and otherwise 0.
    query_length: int
    #: This is true if the query and the target start at different points of the circle.
    origin_differs: bool


def open_circle(
    query: Query, pieces: list[Piece], query_length: int, target_lengths: Ints
) -> Circle | None:
    """Return how to read a query round its target, or None if its pieces show no circle.

    The *arcs* are the heaviest pieces on one target. A circle shows in two arcs that follow each
    other closely only once the ends of the query, or those of the target, are joined.
    """
    arcs = sorted(pieces, key=lambda piece: -piece.weight)[: settings.MOST_ARCS]
    target = arcs[0].first.target
    length = int(target_lengths[target])
    arcs = [arc for arc in arcs if arc.first.target == target]
    is_whole = sum(arc.span().size for arc in arcs) >= settings.WHOLE_CIRCLE_SHARE * length
    links = [(one, other) for one, other in permutations(arcs, 2) if one.strand == other.strand]
    links.sort(key=lambda link: -min(link[0].weight, link[1].weight))

    # First look for a query that is a whole circle.
    for one, other in links:
        xgap, ygap = other.xstart - one.xend, other.first.ystart - one.last.yend
        if is_whole and xgap < 0:  # The link crosses the query's origin.
            # If it does not cross the target's origin as well, the two origins differ.
            for lap in 0, length:
                if _is_close(one, other, xgap + query_length, ygap + lap):
                    segments = _open_both(query.segments, target, length, query_length)
                    return Circle(segments, target, length, query_length, origin_differs=not lap)

    # Then look for a query that only runs through the target's origin.
    for one, other in links:
        xgap, ygap = other.xstart - one.xend, other.first.ystart - one.last.yend
        missing = ygap + length - xgap
        is_complete = missing <= settings.MOST_MISSING_AT_ORIGIN * (one.weight + other.weight)
        if xgap >= 0 and ygap < 0 and is_complete and _is_close(one, other, xgap, ygap + length):
            low, high = sorted([one.span(), other.span()])
            cut = (low.end + high.start) // 2
            segments = [_on_lap(segment, target, cut, length) for segment in query.segments]
            return Circle(segments, target, length, 0, origin_differs=True)
    return None


def _is_close(one: Piece, other: Piece, xgap: int, ygap: int) -> bool:
    """Tell whether each of two pieces has more aligned bases than the gap has on x and on y."""
    return max(xgap, abs(ygap)) < min(one.weight, other.weight)


def _on_lap(segment: Segment, target: int, cut: int, length: int) -> Segment:
    """Return the segment, moved to the second lap if its middle lies before the position `cut`.

    `target` is the circular sequence, and has `length` bases. Segments on other sequences stay.
    """
    span = segment.span()
    if span.sequence != target or span.start + span.end >= 2 * cut:
        return segment
    return segment.shifted(0, -length if segment.is_turned else length)


def _open_both(
    segments: list[Segment], target: int, length: int, query_length: int
) -> list[Segment]:
    """Return the segments in the order of a walk round the query, from the middle of the longest.

    That segment is split, so that its second half comes first and its first half last. What lies
    before that point, on the query or on the `target` of `length` bases, moves to a second lap.
    """
    on_target = [at for at, segment in enumerate(segments) if segment.target == target]
    at = max(on_target, key=lambda at: segments[at].yend - segments[at].ystart)
    last, first = segments[at].split_at((segments[at].ystart + segments[at].yend) // 2)
    before = [*segments[:at], last] if last.ystart < last.yend else segments[:at]
    second_lap = [segment.shifted(query_length, 0) for segment in before]
    cut = abs(first.ystart)
    return [_on_lap(s, target, cut, length) for s in [first, *segments[at + 1 :], *second_lap]]

"""Finds each query's backbone: its heaviest colinear chain, on whichever target and strand."""

from dataclasses import dataclass

from fragchain.differences import settings
from fragchain.differences.circles import Circle, open_circle
from fragchain.differences.pieces import Piece, find_heaviest_chain, join_chain, join_segments
from fragchain.differences.segments import Query
from fragchain.differences.sites import Site, list_open_sites, list_sites
from fragchain.differences.spans import Span
from fragchain.native.arrays import Ints


@dataclass(eq=False)
class Backbone:
    """A backbone is the colinear alignment that places one query on the target."""

    query: Query
    #: This piece has the backbone's segments.
    piece: Piece
    #: The sites between those segments come first, in order, and then any beyond the two ends.
    sites: list[Site]
    #: This is None unless the query is read round a circular target.
    circle: Circle | None

    def origin(self) -> int | None:
        """Return the x at which the query's two ends meet, or None unless it is a whole circle."""
        if not self.circle or not self.circle.query_length:
            return None
        return 0 if self.query.is_reverse else self.circle.query_length

    def on_query(self, xstart: int, xend: int) -> Span:
        """Return the span of the query between two values of x.

        On a circle the span starts inside the sequence, but may end past its length.
        """
        span = self.query.on_query(xstart, xend)
        return _on_first_lap(span, self.circle.query_length) if self.circle else span

    def on_target(self, span: Span) -> Span:
        """Return a span of the target, moved back to the first lap if it lies on a circle.

        The span then starts inside the sequence, but may end past its length.
        """
        if self.circle and span.sequence == self.circle.target:
            return _on_first_lap(span, self.circle.target_length)
        return span


def _on_first_lap(span: Span, length: int) -> Span:
    """Return the span, shifted by whole laps to start inside a circle of `length` bases.

    A `length` of 0 stands for a linear sequence, and leaves the span as it is.
    """
    return span.shifted(-(span.start // length) * length) if length else span


def find_backbone(query: Query, query_length: int, target_lengths: Ints, circles: bool) -> Backbone:
    """Return a query's backbone. The lengths tell where it would close, if `circles` count."""
    pieces, circle = join_segments(query.segments), None
    if circles and len(pieces) > 1:
        circle = open_circle(query, pieces, query_length, target_lengths)
    if circle:
        pieces = join_segments(circle.segments)
    chain = find_heaviest_chain(pieces, settings.COST_PER_BASE)
    before, after = pieces[: pieces.index(chain[0])], pieces[pieces.index(chain[-1]) + 1 :]
    whole = join_chain(chain, pieces)
    sites = list_sites(whole, query.usual_gap)
    sites += list_open_sites(whole, before, after, query.usual_gap)
    return Backbone(query, whole, sites, circle)

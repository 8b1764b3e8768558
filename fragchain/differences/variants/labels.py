"""Tells which events a large record spells out."""

from fragchain.differences import settings
from fragchain.differences.spans import Span, SpanIndex
from fragchain.native.arrays import Ints
from fragchain.tables import events as kinds
from fragchain.tables.events import EVENTS, Events
from fragchain.tables.variants import Source

_MOVES = (kinds.MOVE, kinds.INVERTED_MOVE)
#: All sequences lie end to end in the target's codes, so the spans here need no sequence.
_CODES = 0


class Labels:
    """Finds events by their place in the target's codes."""

    def __init__(self, events: Events, origins: Ints) -> None:
        """Index the events. Sequence i of the target starts at `origins[i]` in the codes.

        An event *stands* at the point of the target where the query shows it. A small moved piece
        has also *vacated* the span that it came from.
        """
        self._events = events
        sites = (origins[events.site_target] + events.site).tolist()
        starts = (origins[events.target] + events.tstart).tolist()
        ends = (origins[events.target] + events.tend).tolist()
        standing, vacated = [], []
        small_move = Span(0, 0, 0)  # This is the query span of the latest small moved piece.
        for row, kind in enumerate(events.event.tolist()):
            query, qstart, qend = events.query[row], events.qstart[row], events.qend[row]
            # What happened inside a small moved piece is part of one insertion, and has no label.
            is_inside = query == small_move.sequence and small_move.start < qstart < small_move.end
            if is_inside or kind == kinds.INVERSION:
                continue
            standing.append((Span(_CODES, sites[row], sites[row] + 1), row))
            if kind in _MOVES and ends[row] - starts[row] < settings.LEAST_LARGE_PIECE:
                small_move = Span(query, qstart, qend)
                vacated.append((Span(_CODES, starts[row], ends[row]), row))
        self._standing, self._vacated = SpanIndex(standing), SpanIndex(vacated)

    def find(self, query: int, start: int, end: int) -> tuple[tuple[str, ...], tuple[Source, ...]]:
        """Return the kinds of a query's events in a gap of the target, and their sources.

        A piece that has moved away gives its kind to the gap that it left, too.
        """
        events, gap = self._events, Span(_CODES, int(start), int(end) + 1)
        here = sorted(row for _, row in self._standing.owners(gap) if events.query[row] == query)
        left = [row for span, row in self._vacated.owners(gap) if span.lies_mostly_in([gap])]
        names = sorted({EVENTS[events.event[row]] for row in here + left})
        sources = [
            Source(
                events.target_names[events.target[row]],
                int(events.tstart[row]),
                int(events.tend[row]),
            )
            for row in here
            if events.event[row] in (kinds.DUPLICATION, *_MOVES)
        ]
        return tuple(names), tuple(sorted(sources))

"""Chains as strokes. A stroke is a stretch of a colinear block that keeps to one diagonal.

It is drawn as one straight line, however many anchors it has. A long indel or a long gap starts a
new stroke:

    y │           / d
      │         / c          a and b make one stroke, and c and d another,
      │   / b                because an indel shifts the diagonal between b and c
      │ / a
      └───────────── x
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Floats, Ints
from fragchain.tables.events import INSERTION, Events
from fragchain.writers.plot.rulers import Matches, Spans

#: An indel of this many bases ends a stroke.
LONG_INDEL = 50
#: A gap of this many bases ends a stroke, even if it is as long on both sides.
_LONG_GAP = 500


class Strokes(NamedTuple):
    """Holds strokes as parallel arrays."""

    matches: Matches
    chain: Ints  #: This is the number of the stroke's chain, from 1.
    identity: Floats  #: This runs from 0 to 1. Bases between anchors count as mismatches.

    def find_events(self, events: Events, wanted: Sequence[int]) -> Ints:
        """Return the kind of the shortest event that holds each stroke's middle on the query.

        Only events of the `wanted` kinds count. A stroke in none of them gets NONE.
        """
        on_query = self.matches.y
        middle = (on_query.start + on_query.end) / 2
        order = np.lexsort((middle, on_query.seq))
        query, middle = on_query.seq[order], middle[order]
        found = np.full(len(middle), NONE)
        rows = np.flatnonzero(np.isin(events.event, wanted))
        # The longest events come first, so that shorter ones overwrite them.
        for row in rows[np.argsort(-events.length[rows])].tolist():
            first, stop = np.searchsorted(query, [events.query[row], events.query[row] + 1])
            span = events.qstart[row], events.qend[row]
            low, high = first + np.searchsorted(middle[first:stop], span)
            found[order[low:high]] = events.event[row]
        return found

    def drop_inserted(self, events: Events) -> "Strokes":
        """Return the strokes outside insertions. One inside would show only a distant relative."""
        keep = self.find_events(events, [INSERTION]) == NONE
        return Strokes(self.matches.take(keep), self.chain[keep], self.identity[keep])


def join_into_strokes(matches: Matches, block: Ints, chain: Ints, identity: Floats) -> Strokes:
    """Join neighbouring matches of the chains into strokes, and return those.

    The three arrays have a value for each match. `block` numbers its colinear block, counting on
    through all the chains, and no stroke leaves its block. `chain` and `identity` are as in
    `Strokes`.
    """
    order = np.lexsort((matches.x.start, block))
    x, y, reverse = matches.take(order)
    x_gap = x.start[1:] - x.end[:-1].astype(np.int64)
    y_gap = np.where(reverse[1:], y.start[:-1] - y.end[1:], y.start[1:] - y.end[:-1])
    opens_block = np.diff(block[order]) != 0
    opens_stroke = np.ones(len(order), np.bool_)
    opens_stroke[1:] = opens_block | (np.abs(x_gap - y_gap) >= LONG_INDEL) | (x_gap >= _LONG_GAP)
    first = np.flatnonzero(opens_stroke)
    joined = Matches(_join_spans(x, first), _join_spans(y, first), reverse[first])
    matching_bases = np.add.reduceat(identity[order] * (x.end - x.start), first)
    joined_identity = np.minimum(matching_bases / (joined.x.end - joined.x.start), 1)
    return Strokes(joined, chain[order[first]], joined_identity)


def _join_spans(spans: Spans, first: Ints) -> Spans:
    """Return one span that covers each group of spans. A group opens at each index in `first`."""
    start, end = np.minimum.reduceat(spans.start, first), np.maximum.reduceat(spans.end, first)
    return Spans(spans.seq[first], start, end)

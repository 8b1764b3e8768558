"""Joins runs into records: colinear blocks, in which a long gap is on one side only."""

from typing import NamedTuple

import numpy as np

from fragchain.aligner.pair import Hits, Pair, Runs, Stretches
from fragchain.aligner.quality import mapping_quality
from fragchain.native.arrays import Bools, Ints
from fragchain.tables.alignments import Alignments

#: So many bases that both sides of a gap share become columns. More are unrelated, and end it.
_MOST_SHARED = 10
_LONGEST_GAP = 20_000


class Side(NamedTuple):
    sequence: Ints
    start: Ints
    end: Ints


class Records(NamedTuple):
    x: Side  # whose bases are used once each
    y: Side
    reverse: Bools
    quality: Ints
    #: The runs of each, from its start on X.
    offsets: Ints
    on_x: Ints
    on_y: Ints
    size: Ints

    def alignments(self, x_is_query: bool) -> Alignments:
        """Their blocks run along the target."""
        if not x_is_query:
            return Alignments(self.offsets, self.on_y, self.on_x, self.size)
        spans = (side.end - side.start for side in (self.x, self.y))
        return Alignments(self.offsets, self.on_x, self.on_y, self.size).turned(
            self.reverse, *spans
        )


def records_of(pair: Pair, runs: Runs, hits: Hits) -> Records:
    query, target, size = runs
    dq, dt = (np.diff(start, append=0) - size for start in (query, target))
    shared = np.minimum(dq, dt)
    goes_on = (shared >= 0) & (shared <= _MOST_SHARED) & (np.maximum(dq, dt) <= _LONGEST_GAP)
    for sequence in (pair.query.locate(query), pair.strand_of(target)):
        goes_on &= np.diff(sequence, append=-1) == 0
    is_first, is_joined = ~np.roll(goes_on, 1), np.roll(goes_on & (dq == dt), 1)
    kept = np.flatnonzero(~is_joined)
    size = np.add.reduceat(size + shared * goes_on, kept)
    query, target, first = query[kept], target[kept], np.flatnonzero(is_first[kept])
    offsets = np.append(first, len(kept))
    last, counts = offsets[1:] - 1, np.diff(offsets)
    spans = Stretches(query[first], (query + size)[last], target[first], (target + size)[last])
    x, y_size = pair.query.locate(spans.start), spans.after - spans.before
    y, ystart, reverse = pair.on_target(spans.before, y_size)
    return Records(
        Side(x, spans.start - pair.query.start[x], spans.end - pair.query.start[x]),
        Side(y, ystart, ystart + y_size),
        reverse,
        mapping_quality(spans, hits),
        offsets,
        query - spans.start.repeat(counts),
        target - spans.before.repeat(counts),
        size,
    )

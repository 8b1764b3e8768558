"""Reads chains as the events that turn the target into the query. docs/events.md has the rules.

chains ─ segments ─ backbones ─ pieces off them ─ gaps between neighbours
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fragchain.native.arrays import NONE, Bools, Codes, Indexes, Ints
from fragchain.native.ranks import ranks_by_name
from fragchain.tables import frames
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import Axis, axes
from fragchain.tables.events import gaps
from fragchain.tables.events.backbone import around_inversions, backbones
from fragchain.tables.events.cover import Cover
from fragchain.tables.events.kinds import (
    DELETION,
    DUPLICATION,
    ELSEWHERE,
    EVENTS,
    INSERTION,
    NO_EVENT,
    START,
)
from fragchain.tables.events.kinds import INVERTED_MOVE as INVERTED_MOVE
from fragchain.tables.events.kinds import MOVE as MOVE
from fragchain.tables.events.leftovers import with_leftovers
from fragchain.tables.events.pieces import Placer
from fragchain.tables.events.segments import Limits, Segments, is_incidental, segments_of
from fragchain.tables.members import Members as Members

#: Gaps of this length always part neighbours, so that a higher `min_event` only hides events.
_FINEST = 50


@dataclass(frozen=True, eq=False)
class Events:
    """In order along each query. Where a side is a point, its start is its end."""

    event: Codes  #: an index into `EVENTS`
    query: Codes  #: an index into `query_names`
    qstart: Ints
    qend: Ints
    reverse: Bools
    target: Codes
    tstart: Ints
    tend: Ints
    length: Ints
    query_names: Sequence[str] = field(repr=False)
    target_names: Sequence[str] = field(repr=False)

    def __len__(self) -> int:
        return len(self.event)

    def place(self) -> frames.Place:
        return frames.Place._make(getattr(self, name) for name in frames.Place._fields)

    def table(self) -> frames.Table:
        values = {"event": frames.Column(self.event, EVENTS), "length": frames.Column(self.length)}
        return frames.arranged(
            frames.positions(self.place(), self.query_names, self.target_names), values
        )

    def to_pandas(self) -> Any:
        return frames.to_pandas(self.table())


class Reading:
    """Of chains in order along X. `block` numbers the block of each of their `rows`."""

    def __init__(
        self, anchors: Anchors, rows: Indexes, block: Ints, along: str, min_event: int
    ) -> None:
        self._anchors, self._along, self._min_event = anchors, along, min_event
        found, self._limits = segments_of(anchors, rows, block, along, min(min_event, _FINEST))
        found = found.take(np.argsort(found.xseq, kind="stable"))
        self.aligned = s = with_leftovers(found, anchors, rows, along, self._limits)
        self._x, self._y = axes(anchors, along)
        named = set(self._x.names) if anchors.unanchored else ()
        self._absent = [
            n for name, n in anchors.unanchored.items() if name not in named and along == "query"
        ]
        is_known = self._y.lengths != NONE
        self._circle = np.where(is_known, self._y.lengths, self._y.reach())
        self.is_backbone, self._lap = backbones(
            s, self._circle, is_known, ranks_by_name(self._y.names)
        )
        keep = ~is_incidental(s, self.is_backbone, self._x.lengths)
        #: Those of the `aligned` that events are read from.
        self.segments = s = s.take(keep)
        self.is_backbone, self._lap = self.is_backbone[keep], self._lap[keep]
        self._is_reopened = np.bincount(s.xseq, self._lap) > 0
        #: The X sequences that are circles opened at another base.
        self.reopened = [self._x.names[at] for at in np.flatnonzero(self._is_reopened).tolist()]

    def events(self) -> Events:
        s, (kind, at, xstart, xend, ystart, yend) = self.segments, self._rows[0].T
        x, y = (s.xseq[at], xstart, xend), (s.yseq[at], ystart, yend)
        if self._along == "target":
            x, y = (y[0], ystart, np.where(kind == DUPLICATION, ystart, yend)), x
        kind = self._for_query(kind)
        length = np.where(kind == DELETION, y[2] - y[1], x[2] - x[1])
        order = np.lexsort((kind, -x[2], x[1], x[0]))
        columns: list[Any] = [column[order] for column in (kind, *x, s.reverse[at], *y, length)]
        columns += [axis.names for axis in axes(self._anchors, "query")]
        return Events(*columns)

    def totals(self) -> tuple[int, int, float]:
        """The bases of X in blocks; all its bases, or 0 if that is not known; and the identity."""
        s, lengths = self.aligned, [*self._x.lengths.tolist(), *self._absent]
        covered = int((s.xend - s.xstart)[s.block != NONE].sum())
        identity = float(s.matches.sum() / max(s.columns.sum(), 1))
        return covered, 0 if NONE in lengths else sum(lengths), min(identity, 1)

    def of_blocks(self, opens_chain: Bools) -> Codes:
        """For each block, the event that opens it, or else the longest that comes right before."""
        (rows, opens_piece, is_elsewhere), s = self._rows, self.segments
        kind, at, xstart, xend, ystart, yend = rows.T
        kind = np.where(is_elsewhere, ELSEWHERE, self._for_query(kind))
        order = np.lexsort((np.maximum(xend - xstart, yend - ystart), opens_piece))
        order = order[(s.opens_block()[at] | (opens_piece & (s.block[at] != NONE)))[order]]
        events = np.where(opens_chain, START, NO_EVENT).astype(np.int8)
        events[s.block[at[order]]] = kind[order]
        return events

    def _for_query(self, kind: Ints) -> Ints:
        """Along the target, what only X has, even as a copy, is what the query lost."""
        lost = (kind == INSERTION) | (kind == DUPLICATION)
        turned = np.where(lost, DELETION, np.where(kind == DELETION, INSERTION, kind))
        return kind if self._along == "query" else turned

    @cached_property
    def _rows(self) -> tuple[Ints, Bools, Bools]:
        """Rows as in `gaps`; which are pieces; and which come from another Y sequence."""
        s = self.segments
        x0, y0 = self._x.origins(), self._y.origins()
        on_x, on_y = x0[s.xseq], y0[s.yseq]
        s = s._replace(
            xstart=s.xstart + on_x, xend=s.xend + on_x, ystart=s.ystart + on_y, yend=s.yend + on_y
        )
        placer = Placer(s, self._circle[s.yseq] * self._is_reopened[s.xseq])
        is_backbone = around_inversions(s, self.is_backbone, ranks_by_name(self._y.names))
        pieces = placer.pieces(is_backbone)
        piece_of = s.xseq + len(pieces)
        for number, piece in enumerate(pieces):
            piece_of[piece.rows] = number
        kind, first, last, flank = (
            np.array([(p.kind, p.rows[0], p.rows[-1], max(p.flanks)) for p in pieces], np.int64)
            .reshape(-1, 4)
            .T
        )
        moved = np.column_stack([kind, first, *_extents(s, first, last, self._limits)])
        unknown = gaps.Unknown(
            *(_unknown(axis, origin) for axis, origin in ((self._x, x0), (self._y, y0)))
        )
        rows = np.concatenate(
            [moved, gaps.between(s, piece_of, self._lap * is_backbone, self._limits, unknown)]
        )
        is_elsewhere, opens_piece = np.zeros(len(rows), np.bool_), np.arange(len(rows)) < len(kind)
        is_elsewhere[: len(kind)] = (s.yseq[first] != s.yseq[flank]) & (kind != DUPLICATION)
        keep = gaps.with_copies_whole(rows, s, self._limits)
        rows[:, gaps.ON_X] -= on_x[rows[:, gaps.AFTER], None]
        rows[:, gaps.ON_Y] -= on_y[rows[:, gaps.AFTER], None]
        rows[:, gaps.ON_Y] = rows[:, gaps.ON_Y].clip(
            0, self._circle[s.yseq[rows[:, gaps.AFTER]], None]
        )
        length = np.where(rows[:, 0] == DELETION, rows[:, 5] - rows[:, 4], rows[:, 3] - rows[:, 2])
        keep &= length >= self._min_event
        return rows[keep], opens_piece[keep], is_elsewhere[keep]


def _extents(s: Segments, first: Ints, last: Ints, limits: Limits) -> tuple[Ints, ...]:
    """Where a stretch beside a piece merely lacks anchors, the breakpoint is put in its middle."""
    bare = np.where(np.diff(s.xseq) == 0, s.xstart[1:] - s.xend[:-1], 0)
    margin = np.pad(bare // 2 * ((bare >= limits.event) & (bare < limits.edge[s.xseq[1:]])), 1)
    head, tail, reverse = margin[first], margin[last + 1], s.reverse[first]
    low = np.minimum(s.ystart[first], s.ystart[last]) - np.where(reverse, tail, head)
    high = np.maximum(s.yend[first], s.yend[last]) + np.where(reverse, head, tail)
    return s.xstart[first] - head, s.xend[last] + tail, low, high


def _unknown(axis: Axis, origin: Ints) -> Cover:
    """Only as far as anchors reach, so that no run strays onto the next sequence."""
    reach = axis.reach()
    runs = [
        np.minimum(axis.unknown[name], reach[code]) + origin[code]
        for code, name in enumerate(axis.names if axis.unknown else ())
        if name in axis.unknown
    ]
    return Cover(*np.concatenate([np.empty((0, 2), np.int64), *runs]).T)

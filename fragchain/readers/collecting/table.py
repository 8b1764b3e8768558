"""Collects the rows of all inputs into one anchor table, checking and scoring them."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.readers.collecting.growing import GrowingColumn
from fragchain.readers.collecting.ledger import Ledger
from fragchain.readers.collecting.multi_table import MultiTable
from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.settings import ReadOptions
from fragchain.readers.collecting.shard import Shard
from fragchain.readers.text.fields import Origin
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import NO_MAPQ, Anchors, Positions, position_type
from fragchain.tables.checks import LIMIT

#: Room that is reserved but never written takes address space, not memory.
_MAX_GROWTH = 512

_Values = dict[str, NDArray[Any] | int]
_log = logging.getLogger(__name__)


class Side(NamedTuple):
    """Where rows lie on their queries, or on their targets: 0-based and half-open."""

    codes: Indexes
    start: Ints
    end: Ints

    @property
    def span(self) -> Ints:
        return self.end - self.start


def inclusive_sides(
    query: tuple[Indexes, Ints, Ints], target: tuple[Indexes, Ints, Ints]
) -> tuple[Side, Side, Bools]:
    """Sides and strand from 1-based, inclusive spans, in which start > end means reverse."""
    on_query, on_target = (
        Side(codes, np.minimum(start, end) - 1, np.maximum(start, end))
        for codes, start, end in (query, target)
    )
    return on_query, on_target, (query[1] > query[2]) != (target[1] > target[2])


class Table:
    """What a reader writes to. K-way rows go to `multi`."""

    def __init__(self, options: ReadOptions, multi: MultiTable) -> None:
        self.options = options
        self.multi = multi
        self.queries = Names("query", options.query_lengths)
        self.targets = Names("target", options.target_lengths)
        self.mixed_units = False
        self._shard = Shard(*options.shard or (1, 1))
        #: How much of the current input has been read, as a guide to the room that it needs.
        self.share_read = 1.0
        self.ledger = Ledger()
        #: The lengths of queries that the input lists as aligning nowhere.
        self.unmapped: dict[str, int] = {}
        #: While all anchors score their "span" or their "matches", no column of scores is kept.
        self._score_source = ""
        self._alignments: list[Alignments] = []
        self._columns = {
            **{name: GrowingColumn(np.uint8) for name in ("query", "target", "mapq")},
            **{
                name: GrowingColumn(np.int32) for name in (*Positions._fields, "matches", "columns")
            },
            **{name: GrowingColumn(np.bool_) for name in ("reverse", "gapless")},
            "stated_identity": GrowingColumn(np.float64),
        }
        if options.shard:
            self._columns["ordinal"] = GrowingColumn(np.int64)

    def __len__(self) -> int:
        return len(self._columns["reverse"].finish())

    @property
    def rows_read(self) -> int:
        return len(self) + self._shard.others + len(self.multi)

    def add(
        self,
        origin: Origin,
        query: Side,
        target: Side,
        reverse: Bools,
        *,
        score: Floats | None = None,
        matches: Ints | None = None,
        columns: Ints | None = None,
        mapq: Ints | None = None,
        identity: Floats | None = None,
        gapless: Bools | bool = False,
        alignments: Alignments | None = None,
    ) -> None:
        """Check rows and append them.

        `score` is the format's own value for `--score aligner`, or for `--score matches` where
        that is not `matches`. Rows without `matches` match along their shorter span.
        """
        if not len(origin):
            return
        self.queries.check_spans(origin, query.codes, query.start, query.end)
        self.targets.check_spans(origin, target.codes, target.start, target.end)
        self._columns["query"].widen(np.min_scalar_type(len(self.queries.lengths)))
        self._columns["target"].widen(np.min_scalar_type(len(self.targets.lengths)))
        stored = position_type(max(query.end.max(), target.end.max()))
        for name in Positions._fields:
            self._columns[name].widen(stored)
        for name, counts in (("matches", matches), ("columns", columns)):
            self._columns[name].widen(position_type(0 if counts is None else counts.max()))
        values: _Values = {
            "query": query.codes,
            "qstart": query.start,
            "qend": query.end,
            "reverse": reverse,
            "target": target.codes,
            "tstart": target.start,
            "tend": target.end,
            "matches": NONE if matches is None else matches,
            "columns": NONE if columns is None else columns,
            "mapq": NO_MAPQ if mapq is None else np.minimum(mapq, NO_MAPQ),
            "gapless": gapless,
            "stated_identity": NONE if identity is None else identity,
        }
        scores = self._scores(origin, score, matches)
        source = "span" if scores is None else "matches" if scores is matches else "own"
        self._score_source = self._score_source or source
        if "score" not in self._columns and (source == "own" or source != self._score_source):
            earlier = self._anchors().score
            self._columns["score"] = GrowingColumn(np.float64)
            self._columns["score"].extend(earlier, len(earlier), 0)
        if "score" in self._columns:
            values["score"] = np.minimum(query.span, target.span) if scores is None else scores
        if self.options.alignments:
            alignments = alignments or Alignments.unknown(len(origin))
        count = len(origin)
        if self.options.shard:
            values["ordinal"] = len(self) + self._shard.others + 1 + np.arange(count)
            keep = self._shard.select(self.queries, query.codes, origin, self.ledger)
            values = {name: v if isinstance(v, int) else v[keep] for name, v in values.items()}
            count, alignments = int(keep.sum()), alignments and alignments.select(keep)
        else:
            self.ledger.mark("records", origin)
        if alignments:
            self._alignments.append(alignments)
        expected = int((len(self) + count) * min(1.25 / self.share_read, _MAX_GROWTH))
        for name, column in values.items():
            self._columns[name].extend(column, count, expected)

    def add_scored(
        self, origin: Origin, query: Side, target: Side, reverse: Bools, score: Floats
    ) -> None:
        """For a format whose one number is the score of `--score matches`."""
        matches = np.rint(np.clip(score, 0, np.minimum(query.span, target.span))).astype(np.int64)
        own = score if self.options.score == "matches" else None
        self.add(origin, query, target, reverse, score=own, matches=matches)

    def _scores(
        self, origin: Origin, own: Floats | None, matches: Ints | None
    ) -> NDArray[Any] | None:
        """None stands for the shorter span."""
        kind = self.options.score
        if kind in ("count", "zero"):
            return np.full(len(origin), kind == "count")
        if kind != "length" and own is not None:
            origin.require(np.abs(own) < LIMIT, "the score is too large")
            return own
        if kind == "aligner":
            origin.fail(0, "this format has no aligner score; use --score matches")
        return matches if kind == "matches" else None

    def note_no_matches(self, file: str, rows: Bools) -> None:
        """Of rows that count only their aligned bases. `filter` takes those for the identity."""
        if self.options.score == "matches" or self.ledger.outline:
            message = "the matches of {count} {rows} are not stated, so all aligned bases count"
            self.ledger.note(file, message, rows)

    def note_units(self, query: Side, target: Side) -> None:
        """Notice a translated search, where one span is typically three times the other."""
        if len(query.codes):
            ratio = np.median(np.maximum(query.span, 1) / np.maximum(target.span, 1))
            self.mixed_units |= bool(2.5 < max(ratio, 1 / ratio) < 3.5)

    def finish(self, several_inputs: bool) -> Anchors:
        self.ledger.warn()
        if self._shard.others and not len(self):
            _log.warning("no anchors, as all the queries belong to other shards")
        self.queries.warn_of_missing_lengths()
        self.targets.warn_of_missing_lengths()
        anchors = self._anchors(Alignments.joined(self._alignments) if self._alignments else None)
        if several_inputs:  # a later file may state a length that an earlier one passes
            try:
                anchors.validate_lengths()
            except DataError as error:
                raise DataError(f"the inputs disagree: {error}") from None
        return replace(anchors, unanchored=self._unanchored(anchors))

    def _unanchored(self, anchors: Anchors) -> dict[str, int]:
        codes = np.flatnonzero(self.queries.is_unused()).tolist()
        found = {anchors.query_names[code]: int(anchors.query_lengths[code]) for code in codes}
        listed = {**self.unmapped, **self.queries.given}
        found |= {name: size for name, size in listed.items() if name not in self.queries}
        return {name: size for name, size in found.items() if self._shard.owns(name)}

    def _anchors(self, alignments: Alignments | None = None) -> Anchors:
        columns: dict[str, Any] = {name: column.finish() for name, column in self._columns.items()}
        positions = Positions._make(columns.pop(name) for name in Positions._fields)
        score = columns.pop(
            "score", columns["matches"] if self._score_source == "matches" else None
        )
        return Anchors(
            **columns,
            positions=positions,
            stated_score=score,
            query_names=self.queries.names,
            target_names=self.targets.names,
            query_lengths=self.queries.lengths,
            target_lengths=self.targets.lengths,
            mixed_units=self.mixed_units,
            alignments=alignments,
            query_unknown=getattr(self.queries.given, "unknown", {}),
            target_unknown=getattr(self.targets.given, "unknown", {}),
            skipped=self.ledger.skipped + Counter({"other-shard": self._shard.others}),
        )

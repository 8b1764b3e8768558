"""Checks and scores the pairwise anchors of all inputs, and gathers them into one table.

A format converts its own coordinates to ours and calls `TableBuilder.add` for each block of rows.
Our coordinates are 0-based and half-open, and lie on the forward strand of both sequences.
"""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.readers.collecting.growing_column import GrowingColumn
from fragchain.readers.collecting.line_tracker import LineTracker
from fragchain.readers.collecting.multi_table import MultiTableBuilder
from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.read_options import ReadOptions
from fragchain.readers.collecting.shard import Shard
from fragchain.readers.text.fields import Field, Origin
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import NO_MAPQ, Anchors, Positions, choose_position_type
from fragchain.tables.checks import LIMIT

#: A column reserves this many times the rows that the whole input is forecast to have, so that it
#: is seldom copied. Room that is never written takes address space, not memory.
_ROOM_MARGIN = 1.25
#: An early forecast may be far off, so the room is at most this many times the rows read.
_MAX_GROWTH = 512
#: A codon has three bases, so spans whose ratio lies in this range come from a translated search.
_MIN_CODON_RATIO, _MAX_CODON_RATIO = 2.5, 3.5

#: Each column of `Anchors` starts in this type, and is widened when a value does not fit.
_FIRST_TYPES = {
    **dict.fromkeys(("query", "target", "mapq"), np.uint8),
    **dict.fromkeys((*Positions._fields, "matches", "columns"), np.int32),
    **dict.fromkeys(("reverse", "gapless"), np.bool_),
    "stated_identity": np.float64,
}

#: This holds a block's values by column. A single number stands for that value in every row.
_Values = dict[str, NDArray[Any] | int]

_log = logging.getLogger(__name__)


class Side(NamedTuple):
    """A side says where some rows lie on their queries, or on their targets, in our coordinates."""

    #: These are the numbers that `Names` gave to the rows' sequences.
    codes: Indexes
    start: Ints
    end: Ints

    @classmethod
    def from_inclusive(cls, codes: Indexes, first: Ints, last: Ints) -> "Side":
        """Return the side whose two end bases, counted from 1, are given in either order."""
        return cls(codes, np.minimum(first, last) - 1, np.maximum(first, last))

    @property
    def span(self) -> Ints:
        """Return the number of bases that each row covers."""
        return self.end - self.start


class TableBuilder:
    """A format writes all that it reads to a builder, and `finish` makes the table of anchors."""

    def __init__(self, options: ReadOptions, multi: MultiTableBuilder) -> None:
        """Start an empty table. A format sends K-way anchors to `multi` instead."""
        self.options = options
        self.multi = multi
        sources = options.length_sources
        self.queries = Names("query", options.query_lengths, sources.query, sources.hint)
        self.targets = Names("target", options.target_lengths, sources.target, sources.hint)
        self.tracker = LineTracker()
        #: This is true if one side counts amino acids and the other bases.
        self.mixed_units = False
        #: This returns the share of the current input that the rows so far came from, up to 1.
        self.estimate_share_stored: Callable[[], float] = lambda: 1.0
        #: This holds the length, or NONE, of each query that the input lists as aligning nowhere.
        self._unmapped: dict[str, int] = {}
        self._shard = Shard(*options.shard or (1, 1))
        #: The first block's scores were its "span", its "matches" or its "own".
        self._score_source = ""
        self._alignments: list[Alignments] = []
        self._columns = {name: GrowingColumn(dtype) for name, dtype in _FIRST_TYPES.items()}
        if options.shard:
            self._columns["ordinal"] = GrowingColumn(np.int64)

    def __len__(self) -> int:
        """Return the number of pairwise anchors stored so far."""
        return len(self._columns["reverse"].to_array())

    @property
    def rows_read(self) -> int:
        """Return the number of anchors read so far, with K-way ones and those of other shards."""
        return len(self) + self._shard.other_rows + len(self.multi)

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
        """Check a block of anchors, score them and append them. `origin` has the line of each.

        A format passes those of the keywords that it can state:

        - `score` is the score that `--score` asks for, where only the format knows it.
        - `matches` counts the identical pairs of bases. Without it, the whole shorter span matches.
        - `columns` counts the columns of the alignment, gaps included.
        - `mapq` is the mapping quality, and `identity` the stated identity from 0 to 1.
        - `gapless` flags the anchors that are known to pair their bases one by one.
        - `alignments` holds the gapless blocks. It is kept only if the options ask for it.
        """
        count = len(origin)
        if not count:
            return
        self.queries.check_spans(origin, query.codes, query.start, query.end)
        self.targets.check_spans(origin, target.codes, target.start, target.end)
        self._widen_columns(query, target, matches, columns)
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
        scores = self._choose_scores(origin, score, matches)
        self._open_score_column_if_needed(scores, matches)
        if "score" in self._columns:
            values["score"] = np.minimum(query.span, target.span) if scores is None else scores
        alignments = (alignments or Alignments.unknown(count)) if self.options.alignments else None

        if self.options.shard:
            # An anchor keeps the number that it has in the whole input, counted from 1.
            values["ordinal"] = len(self) + self._shard.other_rows + 1 + np.arange(count)
            is_kept = self._shard.select_rows(self.queries, query.codes)
            self.tracker.outline.mark("skipped", Origin(origin.file, origin.number[~is_kept]))
            origin = Origin(origin.file, origin.number[is_kept])
            values = {
                name: column if isinstance(column, int) else column[is_kept]
                for name, column in values.items()
            }
            alignments = alignments.select(is_kept) if alignments else None
        self._append(origin, values, alignments)

    def add_with_match_score(
        self, origin: Origin, query: Side, target: Side, reverse: Bools, match_score: Floats
    ) -> None:
        """Add anchors that state only one number, which is their score under `--score matches`.

        That number also serves as the count of matches, as far as the spans allow.
        """
        shorter_span = np.minimum(query.span, target.span)
        matches = np.rint(np.clip(match_score, 0, shorter_span)).astype(np.int64)
        score = match_score if self.options.score == "matches" else None
        self.add(origin, query, target, reverse, score=score, matches=matches)

    def add_with_identity(
        self, origin: Origin, query: Side, target: Side, reverse: Bools, percent: Floats
    ) -> None:
        """Add anchors that state only a percent identity, and estimate their matches from it."""
        matches = np.rint(np.minimum(query.span, target.span) * percent / 100).astype(np.int64)
        self.add(origin, query, target, reverse, matches=matches, identity=percent / 100)

    def note_unmapped(self, names: Field, lengths: Ints) -> None:
        """Note the names and lengths, or NONE, of the queries of rows that align nowhere."""
        name_index, distinct = names.distinct()
        row_names = [distinct[index] for index in name_index.tolist()]
        self._unmapped.update(zip(row_names, lengths.tolist(), strict=True))

    def warn_of_unstated_matches(self, file: str, is_unstated: Bools) -> None:
        """Warn that all aligned bases of the flagged rows count as matches, if that can matter.

        It matters to `--score matches`, and to `filter`, which takes the identity from the matches
        and copies records.
        """
        if self.options.score == "matches" or self.tracker.outline.is_wanted:
            message = "the matches of {count} {rows} are not stated, so all aligned bases count"
            self.tracker.warn_later(file, message, is_unstated)

    def detect_mixed_units(self, query: Side, target: Side) -> None:
        """Set `mixed_units` if one span of these rows is typically three times the other."""
        if len(query.codes):
            ratio = np.median(np.maximum(query.span, 1) / np.maximum(target.span, 1))
            self.mixed_units |= bool(_MIN_CODON_RATIO < max(ratio, 1 / ratio) < _MAX_CODON_RATIO)

    def finish(self, has_several_inputs: bool) -> Anchors:
        """Log the warnings that were put off, and return the table of all anchors."""
        self.tracker.log_warnings()
        if self._shard.other_rows and not len(self):
            _log.warning("no anchors, as all the queries belong to other shards")
        self.queries.warn_of_missing_lengths()
        self.targets.warn_of_missing_lengths()
        anchors = self._build(Alignments.joined(self._alignments) if self._alignments else None)
        # A later input may state a length that an anchor of an earlier one runs past.
        if has_several_inputs:
            try:
                anchors.validate_lengths()
            except DataError as error:
                raise DataError(f"the inputs disagree: {error}") from None
        return replace(anchors, unanchored=self._list_unanchored(anchors))

    def _widen_columns(
        self, query: Side, target: Side, matches: Ints | None, columns: Ints | None
    ) -> None:
        """Widen the columns of whole numbers so that they can hold these values."""
        self._columns["query"].widen(np.min_scalar_type(len(self.queries.lengths)))
        self._columns["target"].widen(np.min_scalar_type(len(self.targets.lengths)))
        # The kernels need all four coordinates in one type.
        coordinate_type = choose_position_type(max(query.end.max(), target.end.max()))
        for name in Positions._fields:
            self._columns[name].widen(coordinate_type)
        for name, counts in (("matches", matches), ("columns", columns)):
            if counts is not None:
                self._columns[name].widen(choose_position_type(counts.max()))

    def _choose_scores(
        self, origin: Origin, stated: Floats | None, matches: Ints | None
    ) -> NDArray[Any] | None:
        """Return the scores that `--score` asks for, or None if they are the shorter spans.

        `stated` holds the scores from the format, which passes them only if they are asked for.
        """
        if stated is not None:
            origin.require(np.abs(stated) < LIMIT, "the score is too large")
            return stated
        kind = self.options.score
        if kind == "aligner":
            origin.fail(0, "this format has no aligner score; use --score matches")
        if kind in ("count", "zero"):
            return np.full(len(origin), 1 if kind == "count" else 0, np.uint8)
        return matches if kind == "matches" else None

    def _open_score_column_if_needed(
        self, scores: NDArray[Any] | None, matches: Ints | None
    ) -> None:
        """Start a column of scores, unless this block's scores can still be derived.

        While all anchors score their shorter span, or all their matches, the table saves that
        column. The first block that breaks the pattern opens it, with the earlier anchors' scores.
        """
        source = "span" if scores is None else "matches" if scores is matches else "own"
        self._score_source = self._score_source or source
        if "score" not in self._columns and (source == "own" or source != self._score_source):
            earlier = self._build().score
            self._columns["score"] = GrowingColumn(np.float64)
            self._columns["score"].extend(earlier, len(earlier), expected_size=0)

    def _append(self, origin: Origin, values: _Values, alignments: Alignments | None) -> None:
        """Store a checked block of anchors, and note their lines as records."""
        self.tracker.outline.mark("record", origin)
        if alignments:
            self._alignments.append(alignments)
        growth = min(_ROOM_MARGIN / self.estimate_share_stored(), _MAX_GROWTH)
        expected_size = int((len(self) + len(origin)) * growth)
        for name, column in values.items():
            self._columns[name].extend(column, len(origin), expected_size)

    def _list_unanchored(self, anchors: Anchors) -> dict[str, int]:
        """Return the lengths, by name, of this shard's queries that are known to have no anchor.

        A header of the input may name such a query, or an unmapped row, or the user's lengths.
        """
        lengths = {
            anchors.query_names[code]: int(anchors.query_lengths[code])
            for code in self.queries.find_unanchored()
        }
        listed = {**self._unmapped, **self.queries.given}
        lengths |= {name: length for name, length in listed.items() if name not in self.queries}
        return {name: length for name, length in lengths.items() if self._shard.owns(name)}

    def _build(self, alignments: Alignments | None = None) -> Anchors:
        """Return the anchors stored so far as a table, whose columns are views of ours."""
        columns: dict[str, Any] = {name: kept.to_array() for name, kept in self._columns.items()}
        positions = Positions._make(columns.pop(name) for name in Positions._fields)
        derived_score = columns["matches"] if self._score_source == "matches" else None
        score = columns.pop("score", derived_score)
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
            # Lengths that were read from a file of sequences also know the runs of N.
            query_unknown=getattr(self.queries.given, "unknown", {}),
            target_unknown=getattr(self.targets.given, "unknown", {}),
            skipped=self.tracker.skipped + Counter({"other-shard": self._shard.other_rows}),
        )

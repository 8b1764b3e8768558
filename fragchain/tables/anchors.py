"""The table of anchors between two genomes. An anchor is a match of a query and a target span."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Codes, Coordinates, Floats, Indexes, Ints, Scores
from fragchain.native.jit import kernel
from fragchain.tables import frames
from fragchain.tables.alignments import Alignments
from fragchain.tables.checks import LIMIT, encode_names, require, spread, whole_numbers

#: Anchors are indexed with 32 bits.
MAX_ANCHORS = 2**31 - 1
#: PAF and SAM write this for a mapping quality that is not known.
NO_MAPQ = 255


class Positions(NamedTuple):
    """Holds the coordinates as stored: 32 bits wide if all of them fit, and otherwise 64."""

    qstart: Coordinates
    qend: Coordinates
    tstart: Coordinates
    tend: Coordinates

    def take(self, rows: Codes | slice) -> tuple[Ints, ...]:
        """Return qstart, qend, tstart and tend of some rows in 64 bits, safe for arithmetic."""
        return tuple(column[rows].astype(np.int64, copy=False) for column in self)


#: One side of some matches consists of each match's sequence, each match's start, the names of
#: the sequences and their lengths.
Side = tuple[Codes, Ints, Sequence[str], Ints]


def choose_position_type(largest: int) -> DTypeLike:
    """Return the narrowest type in which coordinates up to `largest` are stored."""
    return np.int32 if largest < 2**31 else np.int64


def _wide_column(name: str) -> cached_property[Ints]:
    """Return a property that gives one of the `Positions` as a read-only array of 64 bits."""

    def widen(anchors: Anchors) -> Ints:
        """Return the column. It is read-only because a change to a copy would have no effect."""
        wide = getattr(anchors.positions, name).astype(np.int64, copy=False).view()
        wide.flags.writeable = False
        return wide

    return cached_property(widen)


@dataclass(frozen=True, eq=False, kw_only=True)
class Anchors:
    """Holds anchors as parallel arrays, with one element for each anchor, in input order.

    Coordinates are 0-based, half-open and on the forward strand of both sequences. `query` and
    `target` index the lists of names and lengths; a length that is not known is -1.

    `matches`, `columns` and `mapq` are columns 10 to 12 of PAF: the matching bases, the columns of
    the alignment and the mapping quality. They serve PAF output and `filter`. Where the first two
    are -1, the anchor counts as matching along its whole shorter span.
    """

    query: Codes
    target: Codes
    reverse: Bools
    #: These may be 32 bits wide. `qstart`, `qend`, `tstart` and `tend` are always 64 bits wide.
    positions: Positions
    #: To save memory, this may be the same array as `matches`, or None if each anchor scores its
    #: shorter span. `score` always holds the scores.
    stated_score: Scores | None
    matches: Codes
    columns: Codes
    mapq: Codes
    #: This runs from 0 to 1, and is -1 where the input states none. `identity` fills those in.
    stated_identity: Floats
    #: This is true where the input shows that the anchor has no insertion or deletion.
    gapless: Bools
    query_names: Sequence[str] = field(repr=False)
    target_names: Sequence[str] = field(repr=False)
    query_lengths: Ints
    target_lengths: Ints
    #: One side counts residues and the other bases, as from blastx or tblastn.
    mixed_units: bool = False
    #: This holds the input's CIGARs or indel lists, if the reader was asked for them.
    alignments: Alignments | None = None
    #: If the table is a shard of the input, this gives each anchor's number in all of it, from 1.
    ordinal: Codes | None = None
    #: This counts the rows of the input that gave no anchor, by reason.
    skipped: Mapping[str, int] = field(default_factory=dict)
    #: This maps the name of each query that is known to have no anchor to its length, or to -1.
    unanchored: Mapping[str, int] = field(default_factory=dict, repr=False)
    #: If the sequences were given, these map a name to its runs of N, as rows of start and end.
    query_unknown: Mapping[str, Ints] = field(default_factory=dict, repr=False)
    target_unknown: Mapping[str, Ints] = field(default_factory=dict, repr=False)

    qstart = _wide_column("qstart")
    qend = _wide_column("qend")
    tstart = _wide_column("tstart")
    tend = _wide_column("tend")

    def __post_init__(self) -> None:
        """Make positions and scores contiguous and of a type that the kernels take.

        A caller's own columns may be neither.
        """
        is_narrow = all(np.can_cast(column.dtype, np.int32) for column in self.positions)
        stored = np.int32 if is_narrow else np.int64
        columns = (np.ascontiguousarray(column, stored) for column in self.positions)
        object.__setattr__(self, "positions", Positions._make(columns))
        if (score := self.stated_score) is not None:
            score_type = score.dtype if score.dtype in (np.int32, np.int64) else np.float64
            object.__setattr__(self, "stated_score", np.ascontiguousarray(score, score_type))

    def __len__(self) -> int:
        """Return the number of anchors."""
        return len(self.query)

    @cached_property
    def score(self) -> Floats:
        """Return the score of every anchor."""
        return self.score_of(slice(None))

    @cached_property
    def identity(self) -> Floats:
        """Return each anchor's identity: as stated, or else the share of matching columns."""
        if self.matches.max(initial=NONE) == self.stated_identity.max(initial=NONE) == NONE:
            return np.ones(len(self))  # Exact matches state neither.
        qstart, qend, tstart, tend = self.positions
        shorter = np.minimum(qend - qstart, tend - tstart)
        columns = np.maximum(np.where(self.columns == NONE, shorter, self.columns), 1)
        counted = np.where(self.matches == NONE, 1, np.minimum(self.matches / columns, 1))
        return np.where(self.stated_identity == NONE, counted, self.stated_identity)

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of the TSV that `fragchain chain` reads."""
        place = frames.Place(
            self.query, self.qstart, self.qend, self.reverse, self.target, self.tstart, self.tend
        )
        table = frames.position_columns(place, self.query_names, self.target_names)
        return frames.to_pandas(table | {"score": frames.Column(self.score)})

    def score_of(self, rows: Indexes | slice) -> Floats:
        """Return the scores of some anchors, without making the whole column."""
        rows = np.arange(len(self), dtype=np.int32)[rows] if isinstance(rows, slice) else rows
        rows = np.ascontiguousarray(rows, np.int32)
        scores = np.empty(len(rows))
        if self.stated_score is None:
            _gather_shorter_spans(self.positions, rows, scores)
        else:
            _gather_scores(self.stated_score, rows, scores)
        return scores

    @classmethod
    def from_arrays(
        cls,
        qstart: ArrayLike,
        qend: ArrayLike,
        tstart: ArrayLike,
        tend: ArrayLike,
        score: ArrayLike | None = None,
        *,
        strand: ArrayLike = "+",
        query: ArrayLike = "query",
        target: ArrayLike = "target",
        query_lengths: Mapping[str, int] | None = None,
        target_lengths: Mapping[str, int] | None = None,
    ) -> Anchors:
        """Return a checked table of the given columns.

        `score` defaults to the shorter span. `score`, `strand` ("+" or "-"), `query` and
        `target` each take one value for all anchors or one for each.
        """
        count = np.size(qstart)
        wide = [
            whole_numbers(name, values, count)
            for name, values in zip(Positions._fields, (qstart, qend, tstart, tend), strict=True)
        ]
        stored = choose_position_type(max(np.abs(column).max(initial=0) for column in wide))
        scores = None if score is None else spread("score", score, count)
        if count and scores is not None and scores.dtype.kind not in "iuf":
            raise DataError("score must hold numbers")
        strands = spread("strand", np.asarray(strand, dtype=str), count)
        require((strands == "+") | (strands == "-"), "the strand is neither '+' nor '-'")
        query_codes, query_names = encode_names("query", query, count)
        target_codes, target_names = encode_names("target", target, count)
        anchors = cls(
            query=query_codes,
            reverse=strands == "-",
            target=target_codes,
            positions=Positions._make(column.astype(stored) for column in wide),
            stated_score=None if scores is None else np.array(scores, dtype=np.float64),
            **_default_columns(count, gapless=False),
            query_names=query_names,
            target_names=target_names,
            query_lengths=_look_up_lengths(query_names, query_lengths or {}),
            target_lengths=_look_up_lengths(target_names, target_lengths or {}),
        )
        anchors.validate()
        anchors.validate_lengths()
        return anchors

    @classmethod
    def of_matches(
        cls, query: Side, target: Side, size: Ints, reverse: Bools, score: Ints | None = None
    ) -> Anchors:
        """Return an unchecked table of gapless matches of length `size`. This is internal."""
        query_codes, qstart, query_names, query_lengths = query
        target_codes, tstart, target_names, target_lengths = target
        wide = Positions(qstart, qstart + size, tstart, tstart + size)
        stored = choose_position_type(max(wide.qend.max(initial=0), wide.tend.max(initial=0)))
        return cls(
            query=query_codes,
            target=target_codes,
            reverse=reverse,
            positions=Positions._make(column.astype(stored) for column in wide),
            stated_score=score,
            **_default_columns(len(size), gapless=True),
            query_names=query_names,
            target_names=target_names,
            query_lengths=query_lengths,
            target_lengths=target_lengths,
        )

    def validate(self) -> None:
        """Raise `DataError` unless the table is safe for the kernels, which check no bounds."""
        if len(self) > MAX_ANCHORS:
            raise DataError(f"more than {MAX_ANCHORS:,} anchors; split the input by query")
        for column in (self.target, self.reverse, self.stated_score, *self.positions):
            if column is not None and column.shape != (len(self),):
                raise DataError(f"a column does not hold one value for each of {len(self)} anchors")
        qstart, qend, tstart, tend = self.positions
        for side, start, end in ("query", qstart, qend), ("target", tstart, tend):
            require(start >= 0, f"the {side} span starts before its sequence")
            require(start < end, f"the {side} span is empty or backwards")
        if (score := self.stated_score) is not None:
            require((score > -LIMIT) & (score < LIMIT), "the score is NaN or too large")

    def validate_lengths(self) -> None:
        """Raise `DataError` if an anchor ends past a sequence of known length."""
        for side, end, lengths in (
            ("query", self.positions.qend, self.query_lengths[self.query]),
            ("target", self.positions.tend, self.target_lengths[self.target]),
        ):
            require((end <= lengths) | (lengths == NONE), f"the {side} span ends past its sequence")


@kernel
def _gather_shorter_spans(positions: Positions, rows: Indexes, out: Floats) -> None:
    """Fill `out` with the shorter of the two spans of each anchor in `rows`."""
    qstart, qend, tstart, tend = positions
    for i in range(len(rows)):
        row = np.uint64(rows[i])
        out[i] = min(qend[row] - qstart[row], tend[row] - tstart[row])


@kernel
def _gather_scores(scores: Scores, rows: Indexes, out: Floats) -> None:
    """Fill `out` with `scores[rows]`, as floats, without a temporary array."""
    for i in range(len(rows)):
        out[i] = scores[np.uint64(rows[i])]


def _look_up_lengths(names: Sequence[str], known: Mapping[str, int]) -> Ints:
    """Return the length of each named sequence, or NONE if `known` lacks it."""
    return np.array([known.get(name, NONE) for name in names], dtype=np.int64)


def _default_columns(count: int, gapless: bool) -> dict[str, Any]:
    """Return the optional columns of `Anchors` for an input that states none of them.

    Each column is one value that is broadcast, so it takes no memory.
    """
    return {
        "matches": np.broadcast_to(np.int64(NONE), count),
        "columns": np.broadcast_to(np.int64(NONE), count),
        "mapq": np.broadcast_to(np.uint8(NO_MAPQ), count),
        "gapless": np.broadcast_to(gapless, count),
        "stated_identity": np.broadcast_to(np.float64(NONE), count),
    }

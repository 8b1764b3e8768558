"""The columnar anchor table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Codes, Coordinates, Floats, Indexes, Ints, Scores
from fragchain.native.jit import kernel
from fragchain.tables import frames
from fragchain.tables.alignments import Alignments
from fragchain.tables.checks import LIMIT, encode_names, require, spread, whole_numbers

MAX_ANCHORS = 2**31 - 1
NO_MAPQ = 255


class Positions(NamedTuple):
    """Coordinates as stored: all 32 bits wide if that holds them, else all 64."""

    qstart: Coordinates
    qend: Coordinates
    tstart: Coordinates
    tend: Coordinates

    def take(self, rows: Codes | slice) -> tuple[Ints, ...]:
        """Some rows, wide enough for any arithmetic."""
        return tuple(column[rows].astype(np.int64, copy=False) for column in self)


#: Each anchor's sequence and start, and the names and lengths of the sequences.
Side = tuple[Codes, Ints, Sequence[str], Ints]


def position_type(largest: int) -> DTypeLike:
    return np.int32 if largest < 2**31 else np.int64


def _widened(name: str) -> cached_property[Ints]:
    def column(anchors: Anchors) -> Ints:
        wide = getattr(anchors.positions, name).astype(np.int64, copy=False).view()
        wide.flags.writeable = False  # it may be a copy, where a change would have no effect
        return wide

    return cached_property(column)


@dataclass(frozen=True, eq=False, kw_only=True)
class Anchors:
    """Anchors as parallel arrays, one element for each anchor, in input order.

    Coordinates are 0-based, half-open and on the forward strand of both sequences. `query` and
    `target` index the lists of names and lengths; a length that is not known is -1.

    `matches`, `columns` and `mapq` serve PAF output and `filter`. Where the first two are -1 the
    anchor counts as matching along its whole shorter span.
    """

    query: Codes
    target: Codes
    reverse: Bools
    #: Read `qstart`, `qend`, `tstart` and `tend` instead, which are always 64 bits wide.
    positions: Positions
    #: To save a column, this may be `matches`, or None for the shorter span. Read `score` instead.
    stated_score: Scores | None
    matches: Codes
    columns: Codes
    mapq: Codes
    #: From 0 to 1 where the input states it, else -1. Read `identity` instead.
    stated_identity: Floats
    #: The input shows that the anchor pairs its bases one by one.
    gapless: Bools
    query_names: Sequence[str] = field(repr=False)
    target_names: Sequence[str] = field(repr=False)
    query_lengths: Ints
    target_lengths: Ints
    #: One side counts residues and the other bases, as from blastx or tblastn.
    mixed_units: bool = False
    #: The CIGARs and indel lists, if the reader was asked for them.
    alignments: Alignments | None = None
    #: In a shard, each anchor's number in the whole input, from 1.
    ordinal: Codes | None = None
    #: The rows of the input that gave no anchor, by reason.
    skipped: Mapping[str, int] = field(default_factory=dict)
    #: The lengths, or -1, of the queries that are known to have no anchor.
    unanchored: Mapping[str, int] = field(default_factory=dict, repr=False)
    #: By name, rows of start and end for the runs of N, where the sequences were given.
    query_unknown: Mapping[str, Ints] = field(default_factory=dict, repr=False)
    target_unknown: Mapping[str, Ints] = field(default_factory=dict, repr=False)

    qstart = _widened("qstart")
    qend = _widened("qend")
    tstart = _widened("tstart")
    tend = _widened("tend")

    def __post_init__(self) -> None:
        """A caller's own columns may be strided, or of a type that no kernel takes."""
        is_narrow = all(np.can_cast(column.dtype, np.int32) for column in self.positions)
        columns = (
            np.ascontiguousarray(c, np.int32 if is_narrow else np.int64) for c in self.positions
        )
        object.__setattr__(self, "positions", Positions._make(columns))
        if (score := self.stated_score) is not None:
            kind = score.dtype if score.dtype in (np.int32, np.int64) else np.float64
            object.__setattr__(self, "stated_score", np.ascontiguousarray(score, kind))

    def __len__(self) -> int:
        return len(self.query)

    @cached_property
    def score(self) -> Floats:
        return self.score_of(slice(None))

    @cached_property
    def identity(self) -> Floats:
        """As stated, or else the share of the columns that match."""
        qstart, qend, tstart, tend = self.positions
        shorter = np.minimum(qend - qstart, tend - tstart)
        columns = np.maximum(np.where(self.columns == NONE, shorter, self.columns), 1)
        counted = np.where(self.matches == NONE, 1, np.minimum(self.matches / columns, 1))
        return np.where(self.stated_identity == NONE, counted, self.stated_identity)

    def to_pandas(self) -> Any:
        """A data frame with the columns of the TSV that `fragchain chain` reads."""
        place = frames.Place(
            self.query, self.qstart, self.qend, self.reverse, self.target, self.tstart, self.tend
        )
        table = frames.positions(place, self.query_names, self.target_names)
        return frames.to_pandas(table | {"score": frames.Column(self.score)})

    def score_of(self, rows: Indexes | slice) -> Floats:
        """The scores of some anchors, without making the whole column."""
        rows = np.arange(len(self), dtype=np.int32)[rows] if isinstance(rows, slice) else rows
        rows = np.ascontiguousarray(rows, np.int32)
        scores = np.empty(len(rows))
        if self.stated_score is None:
            _shorter_spans(self.positions, rows, scores)
        else:
            _gather(self.stated_score, rows, scores)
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
        """Build a checked table.

        `score` defaults to the shorter span. `score`, `strand` ("+" or "-"), `query` and
        `target` each take one value for all anchors or one for each.
        """
        count = np.size(qstart)
        wide = [
            whole_numbers(name, values, count)
            for name, values in zip(Positions._fields, (qstart, qend, tstart, tend), strict=True)
        ]
        stored = position_type(max(np.abs(column).max(initial=0) for column in wide))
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
            **_unstated(count, gapless=False),
            query_names=query_names,
            target_names=target_names,
            query_lengths=_lengths(query_names, query_lengths or {}),
            target_lengths=_lengths(target_names, target_lengths or {}),
        )
        anchors.validate()
        anchors.validate_lengths()
        return anchors

    @classmethod
    def of_matches(
        cls, query: Side, target: Side, size: Ints, reverse: Bools, score: Ints | None = None
    ) -> Anchors:
        """Internal: a table of gapless matches that need no check."""
        ends = (query[1], query[1] + size, target[1], target[1] + size)
        stored = position_type(max(ends[1].max(initial=0), ends[3].max(initial=0)))
        return cls(
            query=query[0],
            target=target[0],
            reverse=reverse,
            positions=Positions._make(column.astype(stored) for column in ends),
            stated_score=score,
            **_unstated(len(size), gapless=True),
            query_names=query[2],
            target_names=target[2],
            query_lengths=query[3],
            target_lengths=target[3],
        )

    def validate(self) -> None:
        """Raise `DataError` unless the table is safe for the kernels, which check no bounds."""
        if len(self) > MAX_ANCHORS:
            raise DataError(f"more than {MAX_ANCHORS:,} anchors; split the input by query")
        for column in (self.target, self.reverse, self.stated_score, *self.positions):
            if column is not None and column.shape != (len(self),):
                raise DataError(f"a column does not hold one value for each of {len(self)} anchors")
        for side, (start, end) in ("query", self.positions[:2]), ("target", self.positions[2:]):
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


def as_anchors(data: Anchors | Mapping[str, ArrayLike] | NDArray[Any]) -> Anchors:
    """A checked table from any of the forms that `fragchain.chain` takes."""
    if isinstance(data, Anchors):
        data.validate()
        return data
    columns: Any = data
    if isinstance(data, np.ndarray) and data.dtype.names is None:
        if data.ndim != 2 or data.shape[1] not in (4, 5):
            raise DataError("an array of anchors has the columns qstart qend tstart tend [score]")
        return Anchors.from_arrays(*data.T)
    present = data.dtype.names or () if isinstance(data, np.ndarray) else list(data.keys())
    if missing := [name for name in Positions._fields if name not in present]:
        raise DataError(f"the anchors lack the columns {', '.join(missing)}")
    known = (*Positions._fields, "score", "strand", "query", "target")
    return Anchors.from_arrays(**{name: columns[name] for name in known if name in present})


@kernel
def _shorter_spans(at: Positions, rows: Indexes, out: Floats) -> None:
    for i in range(len(rows)):
        row = np.uint64(rows[i])
        out[i] = min(at.qend[row] - at.qstart[row], at.tend[row] - at.tstart[row])


@kernel
def _gather(values: Scores, rows: Indexes, out: Floats) -> None:
    for i in range(len(rows)):
        out[i] = values[np.uint64(rows[i])]


def _lengths(names: Sequence[str], known: Mapping[str, int]) -> Ints:
    return np.array([known.get(name, NONE) for name in names], dtype=np.int64)


def _unstated(count: int, gapless: bool) -> dict[str, Any]:
    return {
        "matches": np.broadcast_to(np.int64(NONE), count),
        "columns": np.broadcast_to(np.int64(NONE), count),
        "mapq": np.broadcast_to(np.uint8(NO_MAPQ), count),
        "gapless": np.broadcast_to(gapless, count),
        "stated_identity": np.broadcast_to(np.float64(NONE), count),
    }

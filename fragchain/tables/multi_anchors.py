"""The table of K-way anchors. A K-way anchor is a match of one span in each of K genomes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.tables import frames
from fragchain.tables.anchors import MAX_ANCHORS
from fragchain.tables.checks import LIMIT, encode_names, require, spread, whole_numbers

#: Together these keep a sum over all pairs of genomes within 64 bits.
MAX_GENOMES = 1000
MAX_POSITION = 10**12


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiAnchors:
    """Holds K-way anchors as parallel arrays.

    `seq`, `start`, `end` and `reverse` have a row for each anchor and a column for each genome.
    Coordinates are 0-based, half-open and on the forward strand. Strands are relative to the first
    genome. `seq` indexes `names` and `lengths`, where no two genomes share an entry and a length
    that is not known is -1. `matches` counts each anchor's matching bases, for PAF and for plots.
    """

    seq: Indexes
    start: Ints
    end: Ints
    reverse: Bools
    score: Floats
    matches: Ints
    names: Sequence[str] = field(repr=False)
    lengths: Ints
    #: This is true if one genome counts residues and another bases.
    mixed_units: bool = False
    #: This counts the rows of the input that gave no anchor, by reason.
    skipped: Mapping[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        """Return the number of anchors."""
        return len(self.score)

    @property
    def genomes(self) -> int:
        """Return K, the number of genomes."""
        return self.seq.shape[1]

    @classmethod
    def from_arrays(
        cls,
        start: ArrayLike,
        end: ArrayLike,
        score: ArrayLike | None = None,
        *,
        strand: ArrayLike = "+",
        seq: ArrayLike | None = None,
    ) -> MultiAnchors:
        """Return a checked table, from arrays with a column for each genome.

        `score` defaults to the shortest span. `strand` ("+" or "-") and `seq` (names) may also be
        one row for all anchors.
        """
        shape = np.shape(start)
        if len(shape) != 2 or np.shape(end) != shape:
            raise DataError("start and end need a row for each anchor and a column for each genome")
        count, genomes = shape
        check_genome_count(genomes)
        starts = _whole_number_columns("start", start, count)
        ends = _whole_number_columns("end", end, count)
        seq = [f"genome{number + 1}" for number in range(genomes)] if seq is None else seq
        try:
            strands = np.broadcast_to(np.asarray(strand, dtype=str), shape)
            seqs = np.broadcast_to(np.asarray(seq, dtype=str), shape)
        except ValueError:
            raise DataError("strand and seq must have the shape of start, or be one row") from None
        reverse = strands == "-"
        require((reverse | (strands == "+")).all(axis=1), "a strand is neither '+' nor '-'")
        # Each genome's names are numbered after those of the genomes before it.
        codes, names = np.empty(shape, np.int32), list[str]()
        for genome in range(genomes):
            codes[:, genome], distinct = encode_names("seq", seqs[:, genome], count)
            codes[:, genome] += len(names)
            names += distinct
        shortest = (ends - starts).min(axis=1)
        scores = shortest if score is None else spread("score", score, count)
        if scores.dtype.kind not in "iuf":
            raise DataError("score must hold numbers")
        anchors = cls(
            seq=codes,
            start=starts,
            end=ends,
            reverse=reverse != reverse[:, :1],
            score=scores.astype(np.float64),
            matches=shortest,
            names=names,
            lengths=np.full(len(names), NONE),
        )
        anchors.validate()
        return anchors

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of the K-way TSV."""
        table = frames.k_way_position_columns(
            self.seq, self.start, self.end, self.reverse, self.names
        )
        return frames.to_pandas(table | {"score": frames.Column(self.score)})

    def validate(self) -> None:
        """Raise `DataError` unless the table is safe for the kernels, which check no bounds."""
        shapes = {column.shape for column in (self.seq, self.start, self.end, self.reverse)}
        if self.seq.ndim != 2 or shapes != {(len(self), self.genomes)}:
            raise DataError(f"a column does not hold one row for each of {len(self)} anchors")
        check_genome_count(self.genomes)
        if len(self) > MAX_ANCHORS:
            raise DataError(f"more than {MAX_ANCHORS:,} anchors; split the input by sequence")
        for row, cause in find_bad_spans(self.start, self.end, self.lengths[self.seq]):
            raise DataError(f"anchor at index {row}: {cause}")
        require(np.abs(self.score) < LIMIT, "the score is NaN or too large")


def _whole_number_columns(name: str, values: ArrayLike, count: int) -> Ints:
    """Return a 64-bit copy of a matrix of `count` rows, after checking it column by column."""
    return np.column_stack([whole_numbers(name, column, count) for column in np.transpose(values)])


def check_genome_count(genomes: int, file: str | None = None, line: int | None = None) -> None:
    """Raise `DataError`, at that file and line, if there are too few genomes or too many."""
    if not 2 <= genomes <= MAX_GENOMES:
        raise DataError(f"multi-k takes 2 to {MAX_GENOMES} genomes, not {genomes}", file, line)


def find_bad_spans(start: Ints, end: Ints, lengths: Ints) -> Iterator[tuple[int, str]]:
    """Yield the first row and a message for each kind of bad span that occurs.

    Each array has a row for each anchor and a column for each genome. `lengths` holds the length of
    the sequence that each span lies on, or NONE.
    """
    for is_bad, fault in (
        (start < 0, "starts before its sequence"),
        (start >= end, "is empty or backwards"),
        ((end > lengths) & (lengths != NONE), "ends past its sequence"),
        (end > MAX_POSITION, f"ends past {MAX_POSITION:,}, the limit of multi-k"),
    ):
        if is_bad.any():
            row, genome = divmod(int(np.argmax(is_bad)), start.shape[1])
            span = f"{start[row, genome]} to {end[row, genome]}"
            yield row, f"the span in genome {genome + 1} ({span}) {fault}"

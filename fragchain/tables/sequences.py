"""DNA as one array of small codes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Ints, Ints2D, offsets_of
from fragchain.native.intrinsics import WIDTH
from fragchain.native.jit import helper, kernel

#: A, C, G and T or U are 0 to 3, so that 3 - code is the complement, and a transition flips bit 1.
#: N and the other IUPAC letters keep their ASCII codes.
BASES = 4
AMINO_ACID, NO_LETTER = 5, 6
#: A `Record` adds this bit to the code of a base that its file has in lower case.
SOFT_MASKED = 0x80
_AMBIGUOUS, _COMPLEMENTS = b"NRYSWKMBDHV", b"NYRSWMKVHDB"
_N, _LOWER_CASE = ord("N"), 0x20
#: Shorter runs of N are uncertain bases, and longer ones stand for sequence that is missing.
_LEAST_RUN = 10
#: Filler lies between sequences and at both ends, so that no wide read sees another sequence.
SPACER, _MARGIN, _FILLER = WIDTH, 4 * WIDTH, ord("@")


def _tables() -> tuple[Bytes, Bytes, Bytes]:
    code, complement = np.full(256, NO_LETTER, np.uint8), np.arange(256, dtype=np.uint8)
    letter = np.frombuffer(complement.tobytes().upper(), np.uint8).copy()
    groups = {0: b"A", 1: b"C", 2: b"G", 3: b"TU", _N: b"X", AMINO_ACID: b"EFIJLOPQZ*"}
    for value, letters in groups.items():
        code[list(letters + letters.lower())] = value
    code[list(b"acgtu")] |= SOFT_MASKED
    code[list(_AMBIGUOUS + _AMBIGUOUS.lower())] = list(2 * _AMBIGUOUS)
    complement[[0, 1, 2, 3, *_AMBIGUOUS, *_AMBIGUOUS.lower()]] = [
        3,
        2,
        1,
        0,
        *_COMPLEMENTS,
        *_COMPLEMENTS.lower(),
    ]
    letter[:BASES] = list(b"ACGT")
    return code, complement, letter


CODE_OF, COMPLEMENT, LETTER_OF = _tables()


class Record(NamedTuple):
    """One sequence as a file gives it."""

    name: str
    parts: list[Bytes]  # its codes, in order
    line: int | None

    def size(self) -> int:
        return sum(map(len, self.parts))


@dataclass(frozen=True)
class Sequences:
    """Sequence i is `codes[start[i]:start[i] + lengths[i]]`.

    A query has its N, other IUPAC letters and filler in lower case, so that they match nothing.
    """

    names: Sequence[str]
    codes: Bytes
    start: Ints
    lengths: Ints
    #: The long runs of N, by name.
    unknown: dict[str, Ints]
    #: The soft-masked stretches, in order, as rows of a start and an end in `codes`.
    masked: Ints2D

    @classmethod
    def of(cls, records: Sequence[Record], is_query: bool) -> Sequences:
        lengths = np.array([record.size() for record in records], np.int64)
        filler = np.full(_MARGIN, _FILLER | _LOWER_CASE * is_query, np.uint8)
        parts = [part for record in records for part in (*record.parts, filler[:SPACER])]
        codes = np.concatenate([filler, *parts, filler])
        start, unknown = _MARGIN + offsets_of(lengths + SPACER)[:-1], {}
        masked = [np.empty((0, 2), np.int64)]
        for record, first, size in zip(records, start.tolist(), lengths.tolist(), strict=True):
            own = codes[first : first + size]
            highest = own.max(initial=0)
            if highest >= SOFT_MASKED:
                masked.append(first + _masked_runs(own))
                own &= SOFT_MASKED - 1
                highest = own.max()
            if highest >= BASES:
                unknown[record.name] = unknown_runs(own)
                own[own > _FILLER] |= _LOWER_CASE * is_query
        names = [record.name for record in records]
        return cls(names, codes, start, lengths, unknown, np.concatenate(masked))

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: int) -> Bytes:
        return self.codes[self.start[index] : self.start[index] + self.lengths[index]]

    def locate(self, places: Ints) -> Ints:
        return np.searchsorted(self.start, places, "right") - 1


def encode(letters: bytes) -> Bytes:
    return CODE_OF[np.frombuffer(letters, np.uint8)]


@helper
def is_transition(one: int, other: int) -> bool:
    """Tell whether two codes are A and G, or C and T."""
    return one ^ other == 2


def has_only_bases(codes: Bytes) -> bool:
    """Tell whether a part of a `Record` is all A, C, G and T, in either case."""
    return not np.bitwise_or.reduce(codes) & (SOFT_MASKED - BASES)


def unknown_runs(codes: Bytes) -> Ints:
    """Return a row of start and end for each long run of N."""
    runs = _runs_of(codes == _N)
    return runs[runs[:, 1] - runs[:, 0] >= _LEAST_RUN]


def _masked_runs(codes: Bytes) -> Ints2D:
    """Return a row of start and end for each soft-masked stretch of one sequence.

    A sequence with no base in upper case is not masked: that is only how its file is written.
    """
    has_upper_case = codes.min() < BASES
    return _runs_of(codes >= SOFT_MASKED) if has_upper_case else np.empty((0, 2), np.int64)


def _runs_of(flags: Bools) -> Ints2D:
    """Return a row of start and end for each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def reverse_complement(codes: Bytes, out: Bytes | None = None) -> Bytes:
    out = np.empty_like(codes) if out is None else out
    if not _turn_bases(codes, out):
        odd = np.flatnonzero(out >= BASES)
        out[odd] = COMPLEMENT[out[odd]]
    return out


@kernel
def _turn_bases(codes: Bytes, out: Bytes) -> bool:
    """Leaves all else as it is. Returns whether that is only N and filler."""
    others = 0
    for at in range(len(codes)):
        code = codes[np.uint64(len(codes) - 1 - at)]
        out[np.uint64(at)] = code ^ 3 if code < BASES else code
        others |= (code >= BASES) & (code | _LOWER_CASE != _N | _LOWER_CASE) & (code & 31 != 0)
    return others == 0

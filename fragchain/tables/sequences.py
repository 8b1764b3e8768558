"""DNA sequences as one array of codes, a byte for each base.

A, C, G and T or U are 0 to 3, so that 3 - code is the complement, and a transition flips the bit
of value 2. N and the other IUPAC letters keep their ASCII codes. In a packed target they have
*short codes* from 4 up instead, so an uncertain base of a query never equals one of the target.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Ints, Ints2D, offsets_of
from fragchain.native.intrinsics import WIDTH
from fragchain.native.jit import helper, kernel

#: The codes below this are the bases A, C, G and T or U.
BASES = 4
#: These codes mark a letter that only a protein has, and a byte that belongs in no sequence.
AMINO_ACID, NO_LETTER = 5, 6
#: A `Record` adds this bit to the code of a base that its file has in lower case.
SOFT_MASKED = 0x80
#: These are the IUPAC letters for uncertain bases, and the complement of each.
_AMBIGUOUS, _AMBIGUOUS_COMPLEMENTS = b"NRYSWKMBDHV", b"NYRSWMKVHDB"
_N, _FILLER = b"N@"
#: Shorter runs of N are uncertain bases, and longer ones stand for sequence that is missing.
LEAST_UNKNOWN_RUN = 10
#: This much filler follows each sequence, so that no vector read reaches into the next one.
SPACER = WIDTH
#: This much filler lies at both ends of all the codes, so that no vector read leaves the array.
MARGIN = 4 * WIDTH


def _make_code_table() -> Bytes:
    """Return the code of each byte that a file may hold."""
    code = np.full(256, NO_LETTER, np.uint8)
    letters_of = {0: b"A", 1: b"C", 2: b"G", 3: b"TU", _N: b"X", AMINO_ACID: b"EFIJLOPQZ*"}
    for value, letters in letters_of.items():
        code[list(letters + letters.lower())] = value
    code[list(_AMBIGUOUS)] = code[list(_AMBIGUOUS.lower())] = list(_AMBIGUOUS)
    code[list(b"acgtu")] |= SOFT_MASKED
    return code


def _make_translation(old: bytes, new: bytes) -> Bytes:
    """Return a table that maps each byte of `old` to that of `new`, and any other to itself."""
    return np.frombuffer(bytes.maketrans(old, new), np.uint8).copy()


CODE_OF = _make_code_table()
#: These are the short codes of the uncertain bases. The filler gets the last one, 15.
_SHORT_AMBIGUOUS = bytes(range(BASES, BASES + len(_AMBIGUOUS)))
SHORT_CODE_OF = _make_translation(_AMBIGUOUS + bytes([_FILLER]), _SHORT_AMBIGUOUS + bytes([15]))
#: This maps a code, short or not, to its letter.
LETTER_OF = _make_translation(bytes(range(BASES)) + _SHORT_AMBIGUOUS, b"ACGT" + _AMBIGUOUS)
#: This maps the code of an uncertain base to its complement.
_COMPLEMENT_OF = _make_translation(_AMBIGUOUS, _AMBIGUOUS_COMPLEMENTS)


class Record(NamedTuple):
    """Holds one sequence as a file gives it."""

    name: str
    parts: list[Bytes]  #: Joined in order, these are the sequence's codes.
    line: int | None  #: The record starts at this line of its file, if that is known.

    def size(self) -> int:
        """Return the length of the sequence."""
        return sum(map(len, self.parts))


@dataclass(frozen=True)
class SequenceList:
    """Lists sequences that lie in one array of codes, with filler between them and at both ends."""

    names: Sequence[str]
    start: Ints  #: Each sequence starts at this place of the codes.
    lengths: Ints
    #: This maps a name to the long runs of N in that sequence, as rows of start and end.
    unknown: dict[str, Ints]
    #: This lists the soft-masked stretches in order, as rows of a start and an end in the codes.
    masked: Ints2D

    def __len__(self) -> int:
        """Return the number of sequences."""
        return len(self.names)

    def locate(self, places: Ints) -> Ints:
        """Return the index of the sequence that holds each place of the codes."""
        return np.searchsorted(self.start, places, "right") - 1


@dataclass(frozen=True)
class Sequences(SequenceList):
    """Holds a genome, or a batch of its sequences, with a byte for each base."""

    codes: Bytes

    @classmethod
    def of(cls, records: Sequence[Record]) -> Sequences:
        """Return the records laid end to end, with their runs of N and masked stretches noted."""
        lengths = np.array([record.size() for record in records], np.int64)
        filler = np.full(MARGIN, _FILLER, np.uint8)
        parts = [part for record in records for part in (*record.parts, filler[:SPACER])]
        codes = np.concatenate([filler, *parts, filler])
        start = MARGIN + offsets_of(lengths + SPACER)[:-1]
        unknown, masked = {}, [np.empty((0, 2), np.int64)]
        for record, first, size in zip(records, start.tolist(), lengths.tolist(), strict=True):
            sequence = codes[first : first + size]
            highest = sequence.max(initial=0)
            if highest >= SOFT_MASKED:  # Note the masked stretches, and then clear their bit.
                masked.append(first + _masked_runs(sequence))
                sequence &= SOFT_MASKED - 1
                highest = sequence.max()
            if highest >= BASES:  # The sequence has N or other uncertain bases.
                unknown[record.name] = find_unknown_runs(sequence)
        names = [record.name for record in records]
        return cls(names, start, lengths, unknown, np.concatenate(masked), codes)

    def __getitem__(self, index: int) -> Bytes:
        """Return the codes of one sequence, as a view."""
        return self.codes[self.start[index] : self.start[index] + self.lengths[index]]


def encode(letters: bytes) -> Bytes:
    """Return the code of each letter, as a part of a `Record`."""
    return CODE_OF[np.frombuffer(letters, np.uint8)]


@helper
def is_transition(one: int, other: int) -> bool:
    """Tell whether two codes are A and G, or C and T."""
    return one ^ other == 2


def has_only_bases(codes: Bytes) -> bool:
    """Tell whether a part of a `Record` is all A, C, G and T, in either case."""
    return not np.bitwise_or.reduce(codes) & (SOFT_MASKED - BASES)


def find_unknown_runs(codes: Bytes) -> Ints:
    """Return a row of start and end for each long run of N."""
    runs = _runs_of(codes == _N)
    return runs[runs[:, 1] - runs[:, 0] >= LEAST_UNKNOWN_RUN]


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
    """Return the reverse complement of the codes, written into `out` if that is given."""
    out = np.empty_like(codes) if out is None else out
    if not _reverse_and_complement_bases(codes, out):
        uncertain = np.flatnonzero(out >= BASES)
        out[uncertain] = _COMPLEMENT_OF[out[uncertain]]
    return out


@kernel
def _reverse_and_complement_bases(codes: Bytes, out: Bytes) -> bool:
    """Fill `out` with the codes in reverse order, complementing only A, C, G and T.

    Return True if that is the whole reverse complement, because every other code is N or filler.
    """
    needs_more = 0
    for at in range(len(codes)):
        code = codes[np.uint64(len(codes) - 1 - at)]
        out[np.uint64(at)] = code ^ 3 if code < BASES else code
        # The tests are joined by & and not by `and`, so that the loop has no branch.
        needs_more |= (code >= BASES) & (code != _N) & (code != _FILLER)
    return needs_more == 0

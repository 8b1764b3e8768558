"""The records of one genome, as columns. Positions are places in the target's codes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.native.arrays import Bools, Bytes, Ints, offsets_of, spread_out
from fragchain.tables.frames import Texts
from fragchain.tables.sequences import BASES
from fragchain.tables.variants import Structure

_LETTERS = np.frombuffer(b"ACGTN", np.uint8)


class Records(NamedTuple):
    """Each record puts its `alt` in place of the target's bases from `start` up to `end`."""

    start: Ints
    end: Ints
    #: The first base is only there because VCF needs one. The change begins after it.
    is_padded: Bools
    #: The record's ALT is `letters[alt_start:alt_end]`.
    alt_start: Ints
    alt_end: Ints
    structure: NDArray[np.object_]  #: Each is a `Structure`, or None for a small change.
    letters: Bytes

    @classmethod
    def symbolic(cls, rows: Sequence[tuple[int, str, Structure]]) -> Records:
        """Return records whose REF is one base, given its place, the ALT and the structure."""
        start = np.array([place for place, _, _ in rows], np.int64)
        alts = Texts.encode([alt for _, alt, _ in rows])
        structure = np.fromiter((structure for _, _, structure in rows), object, len(rows))
        is_padded = np.ones(len(rows), np.bool_)
        first, stop = alts.offsets[:-1], alts.offsets[1:]
        return cls(start, start + 1, is_padded, first, stop, structure, alts.data)

    @classmethod
    def joined(cls, parts: Sequence[Records]) -> Records:
        """Return the records of all parts, one part after the other."""
        whole = cls._make(map(np.concatenate, zip(*parts, strict=True)))
        first_letters = offsets_of(np.array([len(part.letters) for part in parts]))[:-1]
        shift = first_letters.repeat([len(part.start) for part in parts])
        return whole._replace(alt_start=whole.alt_start + shift, alt_end=whole.alt_end + shift)

    def flag_structural(self) -> Bools:
        """Flag the records that have a `Structure`."""
        return self.structure.astype(np.bool_)

    def take(self, rows: Ints | Bools) -> Records:
        """Return some of the records."""
        *columns, letters = self
        return Records._make([*(column[rows] for column in columns), letters])


def spell(codes: Bytes) -> Bytes:
    """Return the letters of some codes. VCF has N for every base that is not A, C, G or T."""
    return _LETTERS[np.minimum(codes, BASES)]


def gather(values: Bytes, start: Ints, end: Ints) -> Texts:
    """Return the stretches from each start up to its end, one after the other."""
    stretch, rank = spread_out(end - start)
    return Texts(values[start[stretch] + rank], offsets_of(end - start))

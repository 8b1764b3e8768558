"""The records of one genome, as columns. Positions are places in the target's codes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.native.arrays import NONE, Bools, Bytes, Ints, Ints2D
from fragchain.tables.frames import Texts
from fragchain.tables.variants import Structure

_NO_STRUCTURE = Structure("")


class Records(NamedTuple):
    """Each record puts its ALT in place of the target's bases from `start` up to `end`."""

    start: Ints
    end: Ints
    #: The first base is only there because VCF needs one. The change begins after it.
    is_padded: Bools
    #: The record's ALT is `letters[alt_start:alt_end]`.
    alt_start: Ints
    alt_end: Ints
    letters: Bytes
    #: This maps the row of each structural record to what else is known of it.
    structures: dict[int, Structure]

    @classmethod
    def symbolic(cls, rows: Sequence[tuple[int, str, Structure]]) -> Records:
        """Return records whose REF is one base, given its place, the ALT and the structure."""
        start = np.array([place for place, _, _ in rows], np.int64)
        letters, offsets = Texts.encode([alt for _, alt, _ in rows])
        structures = {row: structure for row, (_, _, structure) in enumerate(rows)}
        is_padded = np.ones(len(rows), np.bool_)
        return cls(start, start + 1, is_padded, offsets[:-1], offsets[1:], letters, structures)

    @classmethod
    def joined(cls, parts: Sequence[Records]) -> Records:
        """Return the records of all parts, one part after the other."""
        moved = []
        structures: dict[int, Structure] = {}
        first_row = first_letter = 0
        for part in parts:
            alt = part.alt_start + first_letter, part.alt_end + first_letter
            moved.append((part.start, part.end, part.is_padded, *alt, part.letters))
            structures |= {first_row + row: value for row, value in part.structures.items()}
            first_row += len(part.start)
            first_letter += len(part.letters)
        return cls._make([*map(np.concatenate, zip(*moved, strict=True)), structures])

    def take(self, rows: Ints) -> Records:
        """Return the records in these rows, each of which may be named once."""
        *columns, letters, structures = self
        is_structural = np.zeros(len(self.start), np.bool_)
        is_structural[list(structures)] = True
        new_rows = np.flatnonzero(is_structural[rows])
        old_rows = rows[new_rows].tolist()
        kept = {new: structures[old] for new, old in zip(new_rows.tolist(), old_rows, strict=True)}
        return Records._make([*(column[rows] for column in columns), letters, kept])

    def select(self, is_kept: Bools) -> Records:
        """Return the flagged records."""
        return self if is_kept.all() else self.take(np.flatnonzero(is_kept))

    def flag_snps(self) -> Bools:
        """Flag the records that put one base in place of one other."""
        is_single = (self.end - self.start == 1) & (self.alt_end - self.alt_start == 1)
        return is_single & ~self.is_padded

    def flag_large(self) -> Bools:
        """Flag the structural records, and any other that loses or gains as many bases as they."""
        longer_allele = np.maximum(self.end - self.start, self.alt_end - self.alt_start)
        is_large = longer_allele - self.is_padded >= settings.LEAST_SITE
        is_large[list(self.structures)] = True
        return is_large

    def list_changed(self) -> Ints2D:
        """Return the start and the end of what each record takes from the target.

        For an insertion, an inversion or a breakend, both are the point after its first base.
        """
        return np.column_stack([self.start + self.is_padded, self.end])

    def read_alt(self, row: int) -> bytes:
        """Return the ALT of one record."""
        return self.letters[self.alt_start[row] : self.alt_end[row]].tobytes()

    def find_order(self) -> Ints:
        """Return the rows in the order of a VCF, which does not depend on their present order.

        A SNP comes before an indel that starts with the same base, as readers of VCF expect.
        """
        key = 2 * self.start + self.is_padded
        order = np.argsort(key, kind="stable")
        # The few records that tie are put in the order of their alleles.
        is_tie = np.diff(key[order], append=NONE) == 0
        tied = np.flatnonzero(is_tie | np.roll(is_tie, 1))
        order[tied] = sorted(order[tied].tolist(), key=lambda row: (key[row], *self.describe(row)))
        return order

    def describe(self, row: int) -> tuple[int, int, str, bytes, int, str]:
        """Return what tells a record from all others: its span, SVTYPE, ALT, SVLEN and ID."""
        structure = self.structures.get(row, _NO_STRUCTURE)
        svtype, svlen, name = structure.svtype, structure.svlen or 0, structure.id or ""
        return self.start[row], self.end[row], svtype, self.read_alt(row), svlen, name

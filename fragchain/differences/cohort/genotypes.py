"""Tells, of the genomes that lack a variant, which were seen to lack it (0) and which not (.).

    the variant     ────────┤ a deletion of 5 kb ├────────
    genome a        ━━━━━━━━━━━━━━x━━━━━━━━━━━━━━━━━━━━━━━    0: it runs through both ends
    genome b        ━━━━━━━━┥        ┝━━━━━━━━━━━━━━━━━━━━    .: a contig ends at one end
    genome c        ━━━┥     another deletion       ┝━━━━━    .: it has neither allele

For a small variant, a genome has 0 if one of its contigs has all the target's bases of REF. That
would be too strict for a large one, as nearly every genome has some SNP inside. There it must run
through both ends, with no large change of its own near them. Between inverted repeats, two genomes
may place the ends of one inversion far apart, so an inversion's middle must not be turned either.

Each test asks whether a span lies within one of a genome's stretches. The spans come almost in
order, so a cursor for each genome finds that stretch in constant time on average.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.differences import settings
from fragchain.differences.cohort.stretches import invert, subtract
from fragchain.differences.variants.calls import Region
from fragchain.differences.variants.records import Records
from fragchain.native.arrays import NONE, Ints, Ints2D, Shorts2D, offsets_of
from fragchain.native.jit import kernel

#: The stretches of each genome lie between these two, at which its cursor always stops.
_FIRST_GUARD, _LAST_GUARD = [[-(1 << 63) + 1] * 2], [[(1 << 63) - 1] * 2]


class _Stretches(NamedTuple):
    """Holds some stretches for each genome. Those of one genome are in order and do not overlap."""

    rows: Ints2D
    #: The stretches of genome g start at the row `first[g]`.
    first: Ints

    @classmethod
    def of(cls, by_genome: list[Ints2D]) -> "_Stretches":
        """Return the stretches of all genomes in one table, with guards around those of each."""
        parts = [part for own in by_genome for part in (_FIRST_GUARD, own, _LAST_GUARD)]
        offsets = offsets_of(np.array([len(part) for part in parts]))
        return cls(np.concatenate(parts), offsets[:-1:3].copy())

    def mark_unseen(self, genotypes: Shorts2D, rows: Ints, start: Ints, end: Ints) -> None:
        """Give no call in each of these rows to the genomes that have no stretch over its span."""
        _mark_unseen(self.rows, self.first.copy(), rows, start, end, genotypes)


class Sightings(NamedTuple):
    """Holds where each genome was seen to be like the target, in three senses."""

    #: Here one contig has exactly the target's bases.
    same: _Stretches
    #: Here one contig follows the target, with only small changes.
    unbroken: _Stretches
    #: Here the genome has no inversion.
    unturned: _Stretches

    def find_genotypes(self, rows: Records) -> Shorts2D:
        """Return a table of rows by genomes: 0 if it has the target's allele, and else NONE."""
        genotypes = np.zeros((len(rows.start), len(self.same.first)), np.int16)
        start, end = rows.list_changed().T
        is_large = rows.flag_large()

        small = np.flatnonzero(~is_large)
        is_insertion = start == end  # Its test needs the base after the insertion too.
        self.same.mark_unseen(genotypes, small, rows.start[small], (end + is_insertion)[small])

        inverted, inversions = _list_inversions(rows)
        end = end.copy()
        end[inverted] = inversions[:, 1]
        large, margin = np.flatnonzero(is_large), settings.BASES_AROUND_BREAKPOINT
        for point in start[large], end[large]:
            self.unbroken.mark_unseen(genotypes, large, point - margin, point + margin)
        middle = inversions.sum(axis=1) // 2
        self.unturned.mark_unseen(genotypes, inverted, middle, middle + 1)
        return genotypes


def list_sightings(genomes: Iterable[Region]) -> Sightings:
    """Return where each genome is like the target, given its calls in one region."""
    same, unbroken, unturned = [], [], []
    for calls in genomes:
        changed = calls.records.list_changed()
        _, inversions = _list_inversions(calls.records)
        # A track ends where a contig's alignment does. Two contigs may meet with no base between
        # them, and still hide an insertion there.
        breakpoints = np.append(calls.track_ends, inversions)
        cuts = np.column_stack([breakpoints, breakpoints])
        same.append(subtract(calls.callable, changed, cuts))
        unbroken.append(subtract(calls.callable, changed[calls.records.flag_large()], cuts))
        unturned.append(invert(inversions))
    return Sightings(_Stretches.of(same), _Stretches.of(unbroken), _Stretches.of(unturned))


def _list_inversions(records: Records) -> tuple[Ints, Ints2D]:
    """Return the rows of the inversions among some records, and the stretch that each turns.

    The record of an inversion has only the base before it, so the stretch starts at its end.
    """
    structures = sorted(records.structures.items())
    found = [(row, structure.svlen) for row, structure in structures if structure.svtype == "INV"]
    rows, length = np.array(found, np.int64).reshape(-1, 2).T.copy()
    return rows, np.column_stack([records.end[rows], records.end[rows] + length])


@kernel
def _mark_unseen(
    stretches: Ints2D, cursor: Ints, rows: Ints, start: Ints, end: Ints, genotypes: Shorts2D
) -> None:
    """Set a genotype to NONE if no stretch of its genome holds the span of its row.

    `cursor` starts at the first stretch of each genome, and is moved along.
    """
    for span in range(len(rows)):
        own_row = genotypes[uint64(rows[span])]
        for genome in range(len(cursor)):
            # Move to the genome's first stretch that ends with the span or after it.
            at = cursor[genome]
            while stretches[uint64(at), 1] < end[span]:
                at += 1
            while stretches[uint64(at - 1), 1] >= end[span]:
                at -= 1
            cursor[genome] = at
            if stretches[uint64(at), 0] > start[span]:
                own_row[genome] = NONE

"""Lays out the two genomes as the aligner sees them.

The aligner's *query* is the genome whose bases are each aligned at most once. With `--along target`
that is the user's target. Its *target* is followed by its reverse complement, so that every match
runs forward on both sides:

    query    ──────▶          target    ──────▶ ◀──────
                                        plus     minus

A *place* counts along one of those two lines, each of which has all sequences of a genome. The
minus strand takes no memory, for `native/packed.py` works it out from the plus strand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.aligner.intervals import mirror_starts
from fragchain.native.arrays import Bools, Bytes, Ints
from fragchain.native.packed import Packed
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import Sequences


class Codes(NamedTuple):
    """The codes are the bases of both genomes, in the form that kernels take."""

    query: Bytes
    target: Packed


class Pair:
    """A pair holds the query, and the target with both of its strands."""

    def __init__(self, target: PackedSequences, query: Sequences) -> None:
        """Put the two together, without copying either."""
        self.target = target
        self.query = query
        #: The minus strand starts at this place, which is the length of one strand.
        self.half = target.codes.half
        self.codes = Codes(query.codes, target.codes)
        ends = target.start + target.lengths
        #: Each strand of each target sequence starts and ends at these places, in rising order.
        self.strand_start = np.concatenate([target.start, 2 * self.half - ends[::-1]])
        self.strand_end = np.concatenate([ends, 2 * self.half - target.start[::-1]])

    def strand_of(self, places: Ints) -> Ints:
        """Return which strand of which sequence each place is on: its index in `strand_start`."""
        return np.searchsorted(self.strand_start, places, "right") - 1

    def on_plus_strand(self, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Return the start and end on the plus strand of each interval of target places."""
        plus_start = mirror_starts(start, end - start, 2 * self.half, start >= self.half)
        return plus_start, plus_start + end - start

    def target_positions(self, start: Ints, size: Ints) -> tuple[Ints, Ints, Bools]:
        """Return each interval's sequence, its start in that sequence, and whether it is reverse.

        The intervals are given in target places. The result counts along the plus strand.
        """
        plus_start, _ = self.on_plus_strand(start, start + size)
        sequence = self.target.locate(plus_start)
        return sequence, plus_start - self.target.start[sequence], start >= self.half

    def target_places(self, sequence: Ints, start: Ints, size: Ints, reverse: Bools) -> Ints:
        """Return the place at which each interval starts. This undoes `target_positions`."""
        return mirror_starts(self.target.start[sequence] + start, size, 2 * self.half, reverse)

"""The two genomes as the aligner sees them.

The aligner's *query* is the genome whose bases are each aligned at most once. With `--along target`
that is the user's target. Its *target* is followed by its reverse complement, so that every match
runs forward on both sides:

    query    ──────▶          target    ──────▶ ◀──────
                                        plus     minus

A *place* is an index into one of those two arrays, which hold all sequences of a genome.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Ints
from fragchain.tables.sequences import Sequences, reverse_complement


class Codes(NamedTuple):
    """The bases of both genomes, for the kernels."""

    query: Bytes
    target: Bytes  # both strands


class Pair:
    """A target with both of its strands, and a query."""

    def __init__(self, target: Sequences, query: Sequences) -> None:
        self.target = target
        self.query = query
        #: The place at which the minus strand starts.
        self.half = len(target.codes)
        both_strands = np.empty(2 * self.half, np.uint8)
        both_strands[: self.half] = target.codes
        reverse_complement(target.codes, both_strands[self.half :])
        self.codes = Codes(query.codes, both_strands)
        ends = target.start + target.lengths
        #: Where each strand of each target sequence starts and ends, in rising order.
        self.strand_start = np.concatenate([target.start, 2 * self.half - ends[::-1]])
        self.strand_end = np.concatenate([ends, 2 * self.half - target.start[::-1]])

    def strand_of(self, places: Ints) -> Ints:
        """Return which strand of which sequence each place is on: its index in `strand_start`."""
        return np.searchsorted(self.strand_start, places, "right") - 1

    def on_plus_strand(self, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Return the start and end on the plus strand of each interval of target places."""
        is_minus = start >= self.half
        return (
            np.where(is_minus, 2 * self.half - end, start),
            np.where(is_minus, 2 * self.half - start, end),
        )

    def target_positions(self, start: Ints, size: Ints) -> tuple[Ints, Ints, Bools]:
        """Return each interval's sequence, its start in that, and whether it is on minus."""
        plus_start, _ = self.on_plus_strand(start, start + size)
        sequence = self.target.locate(plus_start)
        return sequence, plus_start - self.target.start[sequence], start >= self.half

    def target_places(self, sequence: Ints, start: Ints, size: Ints, reverse: Bools) -> Ints:
        """Return the place at which each interval starts. This undoes `target_positions`."""
        start = start + self.target.start[sequence]
        return np.where(reverse, 2 * self.half - start - size, start)

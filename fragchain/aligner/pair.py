"""The two genomes as the aligner sees them.

The target is followed by its reverse complement, so every match runs forward on both sides:

    query    ──────▶          target    ──────▶ ◀──────
                                        plus     minus
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Ints
from fragchain.tables.sequences import Sequences, reverse_complement


class Codes(NamedTuple):
    query: Bytes
    target: Bytes  # both strands


class Runs(NamedTuple):
    """Gapless stretches of alignment, by their places in `Codes`."""

    query: Ints
    target: Ints
    size: Ints

    def take(self, rows: Ints | Bools | slice) -> Runs:
        return Runs._make(column[rows] for column in self)


class Hits(NamedTuple):
    """Gapless matches, which may hold mismatches. One scores its matches less those."""

    query: Ints
    target: Ints
    size: Ints
    score: Ints

    def take(self, rows: Ints | Bools) -> Hits:
        return Hits._make(column[rows] for column in self)


class Stretches(NamedTuple):
    """Parts of the queries that are still to be aligned, in order.

    `before` is where on the target the alignment before one ends, and `after` where the next
    starts, or NONE.
    """

    start: Ints
    end: Ints
    before: Ints
    after: Ints


class Pair:
    def __init__(self, target: Sequences, query: Sequences) -> None:
        self.target, self.query, self.half = target, query, len(target.codes)
        both = np.empty(2 * self.half, np.uint8)
        both[: self.half] = target.codes
        reverse_complement(target.codes, both[self.half :])
        self.codes = Codes(query.codes, both)
        ends = target.start + target.lengths
        #: Of each strand of each target sequence, in the order of `codes`.
        self.strand_start = np.concatenate([target.start, 2 * self.half - ends[::-1]])
        self.strand_end = np.concatenate([ends, 2 * self.half - target.start[::-1]])

    def strand_of(self, places: Ints) -> Ints:
        return np.searchsorted(self.strand_start, places, "right") - 1

    def on_target(self, start: Ints, size: Ints) -> tuple[Ints, Ints, Bools]:
        """The sequence, the start on its forward strand, and whether the match is reverse."""
        reverse = start >= self.half
        start = np.where(reverse, 2 * self.half - start - size, start)
        sequence = self.target.locate(start)
        return sequence, start - self.target.start[sequence], reverse

    def in_codes(self, sequence: Ints, start: Ints, size: Ints, reverse: Bools) -> Ints:
        """The inverse of `on_target`."""
        start = start + self.target.start[sequence]
        return np.where(reverse, 2 * self.half - start - size, start)

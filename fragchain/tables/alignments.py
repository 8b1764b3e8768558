"""How the bases inside gapped anchors pair up, stored as gapless blocks.

Positions count from the anchor's head. On the target that is the anchor's start. On the query it
is the start too, except on the minus strand, where it is the end and positions count downwards.
The CIGAR 3M2D2M1I2M becomes three blocks:

    target  A C G T T A C - G G        query  target  size
    query   A C G - - A C A G G          0      0      3
            -----     ---   ---          3      5      2
                                         6      7      2
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Indexes, Ints, offsets_of, spread_out


@dataclass(frozen=True)
class Alignments:
    """Holds the gapless blocks of many anchors, each anchor's in order along the target."""

    #: Anchor i has the blocks from `offsets[i]` up to `offsets[i + 1]`, and none if its alignment
    #: is not known.
    offsets: Ints
    #: A block starts this many bases after its anchor's head, on the query and on the target.
    query: Ints
    target: Ints
    size: Ints
    #: Each block has a CIGAR letter: M, = or X. None means that all are M.
    letters: Bytes | None = None

    @classmethod
    def unknown(cls, count: int) -> Alignments:
        """Return the table for `count` anchors of which none has a known alignment."""
        empty = np.empty(0, np.int64)
        return cls(np.zeros(count + 1, np.int64), empty, empty, empty)

    @classmethod
    def joined(cls, parts: Sequence[Alignments]) -> Alignments:
        """Return one table with the anchors of all the parts, in order."""
        if not any(len(part.size) for part in parts):
            return cls.unknown(sum(len(part.offsets) - 1 for part in parts))
        return cls(
            offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
            np.concatenate([part.query for part in parts]),
            np.concatenate([part.target for part in parts]),
            np.concatenate([part.size for part in parts]),
            np.concatenate([part.all_letters() for part in parts]),
        )

    @property
    def is_known(self) -> Bools:
        """Flag the anchors that have at least one block."""
        return self.offsets[1:] > self.offsets[:-1]

    def all_letters(self) -> Bytes:
        """Return the CIGAR letter of each block, even if `letters` is None."""
        return np.full(len(self.size), ord("M"), np.uint8) if self.letters is None else self.letters

    def select(self, keep: Bools) -> Alignments:
        """Return the table of the anchors that `keep` flags."""
        counts = np.diff(self.offsets)
        return self._take_blocks(keep.repeat(counts), offsets_of(counts[keep]))

    def or_else(self, other: Alignments) -> Alignments:
        """Return a table in which `other` supplies the alignments that this one lacks.

        Both tables describe the same anchors, and no anchor may be known in both.
        """
        if not len(self.size):
            return other
        anchor_of_block = np.concatenate([self._anchor_of_block(), other._anchor_of_block()])
        order = np.argsort(anchor_of_block, kind="stable")
        return Alignments.joined([self, other])._take_blocks(order, self.offsets + other.offsets)

    def turned(self, is_turned: Bools, query_span: Ints, target_span: Ints) -> Alignments:
        """Return a table in which the blocks of the flagged anchors count from the other end.

        The spans are the lengths of the anchors. In an anchor of length 9, a block of size 3 at
        position 0 moves to position 6, and changes from the first block into the last.
        """
        if not is_turned.any():
            return self
        anchor, rank = spread_out(np.diff(self.offsets))
        turns = is_turned[anchor]
        source = np.where(turns, self.offsets[anchor + 1] - 1 - rank, self.offsets[anchor] + rank)
        size = self.size[source]
        query = np.where(turns, query_span[anchor] - self.query[source] - size, self.query)
        target = np.where(turns, target_span[anchor] - self.target[source] - size, self.target)
        return Alignments(self.offsets, query, target, size, self.all_letters()[source])

    def first_past(self, rows: Indexes, ends: Ints, place: Ints) -> Ints:
        """Return, for each anchor in `rows`, its first block whose value in `ends` exceeds `place`.

        `ends` has a value for each block, which rises within an anchor, and `place` has one for
        each row. An anchor with no such block gets the index after its last block. This is a
        binary search in all the rows at once.
        """
        low, high = self.offsets[rows], self.offsets[rows + 1]
        while (is_searching := low < high).any():
            middle = (low + high) // 2
            is_past = ends[np.minimum(middle, len(ends) - 1)] > place
            low = np.where(is_searching & ~is_past, middle + 1, low)
            high = np.where(is_past, middle, high)
        return low

    def _anchor_of_block(self) -> Ints:
        """Return the index of the anchor that each block belongs to."""
        return np.arange(len(self.offsets) - 1).repeat(np.diff(self.offsets))

    def _take_blocks(self, blocks: Ints | Bools, offsets: Ints) -> Alignments:
        """Return a table of the chosen blocks, which `offsets` divides among its anchors."""
        letters = self.all_letters()[blocks]
        return Alignments(
            offsets, self.query[blocks], self.target[blocks], self.size[blocks], letters
        )


def cut_query(
    alignments: Alignments | None, rows: Indexes, spans: tuple[Ints, Ints], low: Ints, high: Ints
) -> tuple[Ints, Ints]:
    """Return the start and end on the query that align to `low` and `high` on the target.

    There is one value for each anchor in `rows`, and all positions count from the anchor's head.
    `spans` holds the anchors' lengths on the query and on the target.

    A cut that falls in a gap drops the gap. In the picture at the top of this file, target 4 to 8
    gives query 3 to 7, and target 3 to 5, which is all deleted, gives an empty span. An anchor
    with no known alignment is cut in proportion to its two lengths.
    """
    query_span, target_span = spans
    stretch = (query_span - target_span) / target_span
    start = low + np.rint(low * stretch).astype(np.int64)
    end = high + np.rint(high * stretch).astype(np.int64)
    if alignments is None:
        return start, end

    # Find the first and the last block that overlap the stretch of the target.
    known = np.flatnonzero(alignments.is_known[rows])
    rows, low, high = rows[known], low[known], high[known]
    query, target, size = alignments.query, alignments.target, alignments.size
    first = alignments.first_past(rows, target + size, low)
    last = alignments.first_past(rows, target, high - 1) - 1
    start[known] = end[known] = 0  # This stays where no block overlaps the stretch.
    overlaps = first <= last
    known, low, high, first, last = (column[overlaps] for column in (known, low, high, first, last))

    # Cut inside those two blocks. A cut at the anchor's own border keeps that border.
    head = query[first] + np.maximum(low - target[first], 0)
    tail = query[last] + np.minimum(high - target[last], size[last])
    start[known] = np.where(low == 0, 0, head)
    end[known] = np.where(high == target_span[known], query_span[known], tail)
    return start, end

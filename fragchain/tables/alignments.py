"""How the bases of gapped anchors pair up, and cutting an anchor along that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Indexes, Ints, offsets_of


@dataclass(frozen=True)
class Alignments:
    """Gapless blocks. Anchor i has `offsets[i]` up to `offsets[i + 1]`, and none if not known.

    Blocks run along the target. Their places count from the anchor's head, which on the minus
    strand is its query end, counting down.
    """

    offsets: Ints
    query: Ints
    target: Ints
    size: Ints
    #: For each block, the CIGAR's letter: M, = or X. None if all are M.
    letters: Bytes | None = None

    @classmethod
    def unknown(cls, count: int) -> Alignments:
        return cls(np.zeros(count + 1, np.int64), *(np.empty(0, np.int64),) * 3)

    @classmethod
    def joined(cls, parts: Sequence[Alignments]) -> Alignments:
        parts = [cls.unknown(0), *parts]
        return cls(
            np.cumsum(np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])),
            np.concatenate([part.query for part in parts]),
            np.concatenate([part.target for part in parts]),
            np.concatenate([part.size for part in parts]),
            np.concatenate([part.all_letters() for part in parts]),
        )

    def select(self, keep: Bools) -> Alignments:
        counts = np.diff(self.offsets)
        blocks = (column[keep.repeat(counts)] for column in (self.query, self.target, self.size))
        query, target, size = blocks
        letters = self.all_letters()[keep.repeat(counts)]
        return Alignments(offsets_of(counts[keep]), query, target, size, letters)

    def or_else(self, other: Alignments) -> Alignments:
        """No anchor may be known in both."""
        if not len(self.size):
            return other
        both, counts = Alignments.joined([self, other]), (np.diff(a.offsets) for a in (self, other))
        order = np.argsort(
            np.concatenate([np.arange(len(n)).repeat(n) for n in counts]), kind="stable"
        )
        query, target, size = both.query[order], both.target[order], both.size[order]
        return Alignments(
            self.offsets + other.offsets, query, target, size, both.all_letters()[order]
        )

    def all_letters(self) -> Bytes:
        return np.full(len(self.size), ord("M"), np.uint8) if self.letters is None else self.letters

    def turned(self, is_turned: Bools, query_span: Ints, target_span: Ints) -> Alignments:
        """With the blocks of some anchors counted from their other end."""
        if not is_turned.any():
            return self
        owner, index = (
            np.arange(len(is_turned)).repeat(np.diff(self.offsets)),
            np.arange(len(self.size)),
        )
        turned = is_turned[owner]
        source = np.where(turned, (self.offsets[:-1] + self.offsets[1:] - 1)[owner] - index, index)
        size = self.size[source]
        query, target = (
            np.where(turned, span[owner] - place[source] - size, place)
            for span, place in ((query_span, self.query), (target_span, self.target))
        )
        return Alignments(self.offsets, query, target, size, self.all_letters()[source])

    @property
    def is_known(self) -> Bools:
        return self.offsets[1:] > self.offsets[:-1]

    def first_past(self, rows: Indexes, ends: Ints, place: Ints) -> Ints:
        """Each row's first block with one of the `ends` above its `place`, or else its stop."""
        low, high = self.offsets[rows], self.offsets[rows + 1]
        while (searching := low < high).any():
            middle = (low + high) // 2
            is_past = ends[np.minimum(middle, len(ends) - 1)] > place
            low, high = (
                np.where(searching & ~is_past, middle + 1, low),
                np.where(is_past, middle, high),
            )
        return low


def cut_query(
    alignments: Alignments | None, rows: Indexes, spans: tuple[Ints, Ints], low: Ints, high: Ints
) -> tuple[Ints, Ints]:
    """The part of each anchor's query that goes with `low` to `high` of its target.

    All count from the head, and `spans` are on the query and the target. A cut drops the gap that
    it falls in, so a part within one deletion is empty. With no alignment the cut is in proportion.
    """
    query_span, target_span = spans
    stretch = (query_span - target_span) / target_span
    start, end = (at + np.rint(at * stretch).astype(np.int64) for at in (low, high))
    if alignments is not None and len(known := np.flatnonzero(alignments.is_known[rows])):
        a, rows, left, right = alignments, rows[known], low[known], high[known]
        first = a.first_past(rows, a.target + a.size, left)
        last = a.first_past(rows, a.target, right - 1) - 1
        has_bases = first <= last
        first, last = first * has_bases, last * has_bases
        head = a.query[first] + np.maximum(left - a.target[first], 0)
        tail = a.query[last] + np.minimum(right - a.target[last], a.size[last])
        start[known] = np.where(left == 0, 0, head) * has_bases
        end[known] = np.where(right == target_span[known], query_span[known], tail) * has_bases
    return start, end

"""Holds intervals of sequences, and finds those that overlap."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple


class Span(NamedTuple):
    """A span is a 0-based, half-open interval on the forward strand of a sequence."""

    #: This is the index of the sequence among the queries, or among the targets.
    sequence: int
    start: int
    end: int

    @property
    def size(self) -> int:
        """Return the number of bases in the span."""
        return self.end - self.start

    def shared_with(self, other: Span) -> int:
        """Return the number of bases that lie in both spans."""
        overlaps = (
            self.sequence == other.sequence and other.start < self.end and self.start < other.end
        )
        return min(self.end, other.end) - max(self.start, other.start) if overlaps else 0

    def lies_mostly_in(self, others: Iterable[Span]) -> bool:
        """Tell whether the others cover half of this span or more."""
        return 2 * sum([end - start for _, start, end in self.without(others)]) <= self.size

    def without(self, others: Iterable[Span]) -> list[Span]:
        """Return the parts of this span that none of the others covers."""
        sequence, start, end = self
        parts = []
        for other in sorted(others):
            if other.sequence == sequence and max(start, other.start) < min(end, other.end):
                if start < other.start:
                    parts.append(Span(sequence, start, other.start))
                start = other.end
        if start < end:
            parts.append(Span(sequence, start, end))
        return parts

    def widened(self, margin: int) -> Span:
        """Return the span with `margin` more bases at each end, even past its sequence's ends."""
        return Span(self.sequence, self.start - margin, self.end + margin)

    def shifted(self, distance: int) -> Span:
        """Return the span moved to the right by `distance`, or to the left if that is negative."""
        return Span(self.sequence, self.start + distance, self.end + distance)


def count_covered(spans: Iterable[Span]) -> int:
    """Return how many bases lie in at least one of the spans."""
    count, furthest = 0, Span(0, 0, 0)
    for span in sorted(spans):
        count += span.size - span.shared_with(furthest)
        furthest = max(furthest, span, key=lambda span: (span.sequence, span.end))
    return count


class SpanIndex:
    """An index holds spans that may overlap, and finds those that overlap a given span.

    Each span comes with a number, its *owner*. That is a query, or whatever else the caller needs.
    """

    def __init__(self, owned: Iterable[tuple[Span, int]]) -> None:
        """Start with these pairs of a span and its owner."""
        # Spans of like size are sorted together, so that a search knows how far back to look.
        # Their counts of bits are rounded up to 3, 7, 11 and so on, which keeps the classes few.
        self._by_size_bits: dict[int, list[tuple[Span, int]]] = defaultdict(list)
        self.add(sorted(owned))

    def add(self, owned: Iterable[tuple[Span, int]]) -> None:
        """Add these pairs of a span and its owner."""
        for span, owner in owned:
            insort(self._by_size_bits[span.size.bit_length() | 3], (span, owner))

    def owners(self, span: Span) -> list[tuple[Span, int]]:
        """Return each indexed span that shares a base with `span`, together with its owner."""
        found = []
        for bits, owned in self._by_size_bits.items():
            first = bisect_left(owned, ((span.sequence, span.start - (1 << bits)),))
            stop = bisect_left(owned, ((span.sequence, span.end),), first)
            found += [item for item in owned[first:stop] if item[0].end > span.start]
        return found

    def overlapping(self, span: Span) -> list[Span]:
        """Return the indexed spans that share a base with `span`."""
        return [other for other, _ in self.owners(span)]

    def count_bases(self, span: Span) -> int:
        """Return the bases that `span` shares with each indexed span, added up over all of them."""
        return sum(map(span.shared_with, self.overlapping(span)))

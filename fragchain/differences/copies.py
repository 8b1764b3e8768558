"""Counts how many places of the target are like what the sites gained.

gained   ├─ piece ──────────────┼─ unaligned ─┤       Each piece, and each stretch between, is
parts    ├───────┼───────┼──────┼──────┼──────┤       cut into parts. A probe in the middle of
probes      ━━━     ━━━     ━━━    ━━━    ━━━         each is looked up, and counts for it all.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from fragchain.differences import settings
from fragchain.differences.backbones import Backbone
from fragchain.differences.pieces import Piece
from fragchain.differences.places import find_places
from fragchain.differences.spans import Span, SpanIndex
from fragchain.native.arrays import Ints2D
from fragchain.tables.anchors import Anchors

#: Returns the matches in the target of some probes, given as rows of query, start and end.
Search = Callable[[Ints2D], Anchors]


class Copies:
    """The count of places for each part of each site."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._parts = SpanIndex([])
        self._probed: set[Span] = set()

    def probe(self, stretches: Iterable[tuple[Backbone, int, int, list[Piece]]]) -> None:
        """Count the places of stretches, each given by its start and end on x, and its contents."""
        parts, probes = [], []
        for backbone, xstart, xend, contents in stretches:
            stretch = Span(backbone.query.number, xstart, xend)
            if stretch not in self._probed:
                self._probed.add(stretch)
                for start, end in _cut_parts(xstart, xend, contents):
                    margin = max(end - start - settings.PROBE, 0) // 2
                    parts.append(Span(stretch.sequence, start, end))
                    probes.append(backbone.on_query(start + margin, end - margin))
        self._parts.add(sorted(zip(parts, _count_places(probes, self._search), strict=True)))

    def count(self, backbone: Backbone, xstart: int, xend: int) -> int:
        """Return the median count of places over a stretch of a site."""
        bases = self._count_bases(Span(backbone.query.number, xstart, xend))
        passed = 0
        for count in sorted(bases):
            passed += bases[count]
            if 2 * passed >= bases.total():
                return count
        return 0

    def has_unique_bases(self, backbone: Backbone, xstart: int, xend: int) -> bool:
        """Tell whether some part of a stretch is like only one place of the target.

        A distant query has probes that find no place at all. Those are unique if they are many.
        A stretch that was not probed counts as unique.
        """
        bases = self._count_bases(Span(backbone.query.number, xstart, xend))
        return bases[1] > 0 or bases[0] >= settings.LEAST_PLACELESS_SHARE * bases.total()

    def _count_bases(self, stretch: Span) -> Counter[int]:
        """Return the bases with each count, in the parts inside a stretch, or one around it."""
        parts = self._parts.owners(stretch)
        inside = [
            (part, count) for part, count in parts if 2 * part.shared_with(stretch) >= part.size
        ]
        bases: Counter[int] = Counter()
        for part, count in inside or sorted(parts, key=lambda item: item[0].size)[:1]:
            bases[count] += part.size
        return bases


def _cut_parts(xstart: int, xend: int, contents: list[Piece]) -> Iterator[tuple[int, int]]:
    """Yield the parts of a site, and those of the sites inside its pieces."""
    borders = [x for piece in contents for x in (piece.xstart, piece.xend)]
    for start, end in pairwise([xstart, *borders, xend]):
        if end - start >= settings.LEAST_ANCHORED:
            count = min(max((end - start) // settings.PROBE, 1), settings.MOST_PROBES)
            yield from pairwise(start + (end - start) * part // count for part in range(count + 1))
    for piece in contents:
        for (left, right), held in zip(pairwise(piece.segments), piece.between, strict=True):
            yield from _cut_parts(left.xend, right.xstart, held)


def _count_places(probes: list[Span], search: Search) -> list[int]:
    """Return how many places of the target are like each probe."""
    if not probes:
        return []
    table = np.array(probes)
    places = find_places(search(table), probes)
    probe_size = (table[:, 2] - table[:, 1])[places.stretch]
    is_alike = places.anchored >= settings.LEAST_LIKENESS * probe_size
    # In a short-period repeat, many diagonals merge into one place. Its anchors then lie in layers.
    layers = 1 + (places.anchored - 1) // (2 * probe_size)
    return np.bincount(places.stretch, layers * is_alike, len(probes)).astype(np.int64).tolist()

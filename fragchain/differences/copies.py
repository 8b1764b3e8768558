"""Counts how many places of the target resemble the query bases that the sites gained.

    gained   ├─ piece ──────────────┼─ unaligned ─┤
    parts    ├───────┼───────┼──────┼──────┼──────┤
    probes      ━━━     ━━━     ━━━    ━━━    ━━━

Each piece in a site, and each stretch between two pieces, is cut into *parts*. A *probe* is a short
sample from the middle of a part. The count of places that match it stands for the whole part. A
unique sequence has one place, a repeat has several, and new sequence has none.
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

#: A search takes probes as rows of query, start and end, and returns their matches in the target.
Search = Callable[[Ints2D], Anchors]


class Copies:
    """This remembers how many places of the target resemble each probed part of the queries."""

    def __init__(self, search: Search) -> None:
        """Start with nothing probed. `search` finds the matches of probes in the target."""
        self._search = search
        #: This holds the parts as spans of x. The number beside each is its count of places.
        self._parts = SpanIndex([])
        #: These stretches of x have been probed.
        self._probed: set[Span] = set()

    def probe(self, stretches: Iterable[tuple[Backbone, int, int, list[Piece]]]) -> None:
        """Count and remember the places of the target that resemble some stretches of the queries.

        A stretch is given as its query's backbone, its start and end on x, and the pieces inside
        it. One that was probed before is skipped.
        """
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
        """Return the median count of places over a stretch of x, or 0 if it was not probed."""
        bases = self._count_bases(Span(backbone.query.number, xstart, xend))
        passed = 0
        for count in sorted(bases):
            passed += bases[count]
            if 2 * passed >= bases.total():
                return count
        return 0

    def has_unique_bases(self, backbone: Backbone, xstart: int, xend: int) -> bool:
        """Tell whether some part of a stretch of x resembles only one place of the target.

        In a distant query, the probes of unique bases may find no place at all. So a stretch is
        also unique if enough of it has no place, or if it was not probed.
        """
        bases = self._count_bases(Span(backbone.query.number, xstart, xend))
        return bases[1] > 0 or bases[0] >= settings.LEAST_PLACELESS_SHARE * bases.total()

    def _count_bases(self, stretch: Span) -> Counter[int]:
        """Return how many bases of a stretch's parts have each count of places.

        The parts that count are those that lie at least half inside the stretch. If there are none,
        the smallest part that overlaps it stands in.
        """
        parts = self._parts.owners(stretch)
        inside = [
            (part, count) for part, count in parts if 2 * part.shared_with(stretch) >= part.size
        ]
        bases: Counter[int] = Counter()
        for part, count in inside or sorted(parts, key=lambda item: item[0].size)[:1]:
            bases[count] += part.size
        return bases


def _cut_parts(xstart: int, xend: int, contents: list[Piece]) -> Iterator[tuple[int, int]]:
    """Yield the start and end on x of each part of a stretch that holds the pieces `contents`.

    The sites inside those pieces get parts of their own too, so parts may overlap.
    """
    borders = [x for piece in contents for x in (piece.xstart, piece.xend)]
    for start, end in pairwise([xstart, *borders, xend]):
        if end - start >= settings.LEAST_ANCHORED:
            count = min(max((end - start) // settings.PROBE, 1), settings.MOST_PROBES)
            yield from pairwise(start + (end - start) * part // count for part in range(count + 1))
    for piece in contents:
        for (left, right), held in zip(pairwise(piece.segments), piece.between, strict=True):
            yield from _cut_parts(left.xend, right.xstart, held)


def _count_places(probes: list[Span], search: Search) -> list[int]:
    """Return how many places of the target resemble each probe, which is a span of a query."""
    if not probes:
        return []
    table = np.array(probes)
    places = find_places(search(table), probes)
    probe_size = (table[:, 2] - table[:, 1])[places.stretch]
    is_alike = places.anchored >= settings.LEAST_LIKENESS * probe_size
    # In a short-period repeat, many diagonals merge into one place. Its anchors then lie in layers,
    # and the place counts once for every two times that they cover the probe, rounded up.
    layers = 1 + (places.anchored - 1) // (2 * probe_size)
    return np.bincount(places.stretch, layers * is_alike, len(probes)).astype(np.int64).tolist()

"""Tells what became of the target's bases: whether they stayed, moved or were deleted.

target     ──────┤ a ├────────────┤ b ├──────      Haplotype 1 has deleted a, though haplotype 2
hap. 1     ──────┤├───────────────┤├─────────      has it: a query that runs over the same flanks
hap. 2     ────────────────────────────────        is another copy of the genome. b is not deleted,
contig                            ├───┤            as a contig fits between its flanks.
"""

from collections.abc import Iterable

from fragchain.differences import settings
from fragchain.differences.backbones import Backbone
from fragchain.differences.pieces import Piece
from fragchain.differences.sites import Site, list_in_place
from fragchain.differences.spans import Span, SpanIndex
from fragchain.native.arrays import Ints


class Holders:
    """Which queries have each base of the target in its place."""

    def __init__(self, backbones: list[Backbone], target_lengths: Ints) -> None:
        self._target_lengths = target_lengths
        self._circles = {b.circle.target: b.circle.target_length for b in backbones if b.circle}
        self._span_of = {b.query.number: b.piece.span() for b in backbones}
        # Each index has spans of the target, with the query that holds each.
        self._backbones = SpanIndex(self._list_laps(self._span_of.items()))
        in_place = ((b.query.number, s) for b in backbones for s in list_in_place(b.piece, b.sites))
        self._in_place = SpanIndex(self._list_laps(in_place))
        self._moved_pieces, self._moved_bases = SpanIndex([]), SpanIndex([])

    def note_move(self, query: int, piece: Piece, sites: list[Site]) -> None:
        """Take note that a piece with these sites has moved to a query."""
        self._moved_pieces.add(self._list_laps([(query, piece.span())]))
        self._moved_bases.add(self._list_laps((query, s) for s in list_in_place(piece, sites)))

    def _list_laps(self, held: Iterable[tuple[int, Span]]) -> list[tuple[Span, int]]:
        """Return each span with its query. A span on a circle is listed on every lap."""
        return [(lap, query) for query, span in held for lap in self._on_laps(span)]

    def _on_laps(self, span: Span) -> list[Span]:
        length = self._circles.get(span.sequence)
        return [span.shifted(-length), span, span.shifted(length)] if length else [span]

    def find_vacated(self, source: Span, query: int, reach: int) -> list[Span]:
        """Return what a query's haplotype has not kept in place of a source, and `reach` around it.

        Under the query's own backbone, only that query counts. Elsewhere the haplotypes cannot be
        told apart. The ploidy is then taken to be the mean depth of backbones over this one, and
        the source is vacated if fewer queries than that align there.
        """
        own_span = self._span_of[query]
        target, start, end = around = source.widened(reach)
        if target not in self._circles:
            around = Span(target, max(start, 0), min(end, int(self._target_lengths[target])))
        if source.lies_mostly_in(self._on_laps(own_span)):
            held = self._held_by(query, around)
        elif self._lacks_a_haplotype(source, own_span):
            held = around.without([source])
        else:
            held = self._in_place.overlapping(around)
        return around.without(held + self._of_same_genome(self._moved_bases, around, query))

    def _lacks_a_haplotype(self, source: Span, backbone: Span) -> bool:
        """Tell whether a backbone is one of several haplotypes, and fewer hold the source."""
        ploidy = round(self._backbones.count_bases(backbone) / backbone.size)
        return ploidy > 1 and round(self._in_place.count_bases(source) / source.size) < ploidy

    def find_deleted(self, lost: Span, query: int, host_size: float) -> list[Span]:
        """Return the parts of what a site lost that its copy of the genome has nowhere else.

            ───┤ moved ┤ lost ├ moved ├───      A move explains the site that it left, but not the
                                                sites inside itself.

        So only the moves count that are smaller than `host_size`, the piece that has this site.
        """
        backbones = self._of_same_genome(self._backbones, lost, query)
        if lost.lies_mostly_in(span for span in backbones if span.lies_mostly_in([lost])):
            return []  # contigs fit into the site
        moved = self._of_same_genome(self._moved_pieces, lost, query)
        return lost.without([s for s in moved if s.size < host_size] + self._held_by(query, lost))

    def _held_by(self, query: int, span: Span) -> list[Span]:
        return [held for held, owner in self._in_place.owners(span) if owner == query]

    def _of_same_genome(self, index: SpanIndex, span: Span, query: int) -> list[Span]:
        """Return what overlaps a span in an index, unless it is of another haplotype than a query.

        That is so if its own query's backbone runs over this one's, outside of the span.
        """

        def is_other_haplotype(other: int) -> bool:
            own_parts = self._span_of[query].without([span])
            laps = self._on_laps(self._span_of[other])
            shared = sum(part.shared_with(lap) for part in own_parts for lap in laps)
            return shared > settings.MOST_CONTIG_OVERLAP

        found = index.owners(span)
        return [held for held, owner in found if owner == query or not is_other_haplotype(owner)]


def cover_twice(backbones: list[Backbone]) -> bool:
    """Tell whether much of what the backbones cover is covered by more than one."""
    covered = twice = 0
    furthest = Span(0, 0, 0)
    for span in sorted(backbone.piece.span() for backbone in backbones):
        shared = span.shared_with(furthest)
        covered += span.size - shared
        twice += shared
        furthest = max(furthest, span, key=lambda span: (span.sequence, span.end))
    return twice > settings.TWICE_COVERED_SHARE * covered

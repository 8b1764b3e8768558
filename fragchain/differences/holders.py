"""Tells what became of the target's bases: whether they stayed, moved or were deleted.

    target     ──────┤ a ├────────────┤ b ├──────
    hap. 1     ──────┤├───────────────┤├─────────
    hap. 2     ────────────────────────────────
    contig                            ├───┤

Haplotype 1 has deleted a, though haplotype 2 has it: a query that runs over the same flanks is
another copy of the genome. But b is not deleted, as a contig fits between its flanks.

A query *holds* a base of the target *in place* if its backbone aligns to that base, or an inversion
within the backbone does. Queries are given by their numbers, and all spans lie on the target.
"""

from collections.abc import Iterable

from fragchain.differences import settings
from fragchain.differences.backbones import Backbone
from fragchain.differences.pieces import Piece
from fragchain.differences.sites import Site, list_in_place
from fragchain.differences.spans import Span, SpanIndex, count_covered
from fragchain.native.arrays import Ints


class Holders:
    """This knows which queries hold each base of the target in place, and which bases moved."""

    def __init__(self, backbones: list[Backbone], target_lengths: Ints) -> None:
        """Index what each backbone spans and what it holds in place. Nothing has moved yet."""
        self._target_lengths = target_lengths
        #: This maps each target that some query reads as a circle to its length.
        self._circles = {b.circle.target: b.circle.target_length for b in backbones if b.circle}
        #: This maps each query to the span of its backbone.
        self._span_of = {b.query.number: b.piece.span() for b in backbones}
        # Each of the four indexes has spans of the target, with the query that holds each.
        self._backbones = SpanIndex(self._list_laps(self._span_of.items()))
        in_place = ((b.query.number, s) for b in backbones for s in list_in_place(b.piece, b.sites))
        self._in_place = SpanIndex(self._list_laps(in_place))
        # The first has each moved piece from end to end, and the second only its aligned bases.
        self._moved_pieces, self._moved_bases = SpanIndex([]), SpanIndex([])

    def note_move(self, query: int, piece: Piece, sites: list[Site]) -> None:
        """Note that a query has this aligned piece at a new place, so that it is not deleted.

        `sites` are the gaps between the piece's own segments. A later piece from the same source
        then finds those bases taken, and becomes a duplication.
        """
        self._moved_pieces.add(self._list_laps([(query, piece.span())]))
        self._moved_bases.add(self._list_laps((query, s) for s in list_in_place(piece, sites)))

    def _list_laps(self, held: Iterable[tuple[int, Span]]) -> list[tuple[Span, int]]:
        """Return the entries of a `SpanIndex` for these pairs of a query and a span that it holds.

        A span on a circular target gets three entries, as `_on_laps` explains.
        """
        return [(lap, query) for query, span in held for lap in self._on_laps(span)]

    def _on_laps(self, span: Span) -> list[Span]:
        """Return the span, and on a circular target also the same bases one lap earlier and later.

        Positions on a circle may run past its length, so two spans of the same bases may lie a
        whole length apart. With the shifted spans, a plain test for overlap finds them.
        """
        length = self._circles.get(span.sequence)
        return [span.shifted(-length), span, span.shifted(length)] if length else [span]

    def find_vacated(self, source: Span, query: int, reach: int) -> list[Span]:
        """Return the parts of `source` that are free to have moved, as the query lacks them there.

        The source is first widened by `reach` bases on each side. Bases that have moved already are
        not free. Whether the others are depends on where the source lies:

        - Under the query's own backbone, they are free unless that query holds them in place.
        - Elsewhere the haplotypes cannot be told apart. If there are several, and too few of them
          hold the source, then all of it is free.
        - Otherwise they are free unless any query holds them in place.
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
        """Tell whether there are several haplotypes, and fewer queries than that hold the source.

        The count of haplotypes is taken to be the mean depth of backbones over the span `backbone`.
        """
        ploidy = round(self._backbones.count_bases(backbone) / backbone.size)
        return ploidy > 1 and round(self._in_place.count_bases(source) / source.size) < ploidy

    def find_deleted(self, lost: Span, query: int, host_size: float) -> list[Span]:
        """Return the parts of `lost` that the query's copy of the genome has nowhere else.

        `lost` is what the query lacks at one site, and that site lies in a piece that spans
        `host_size` bases of the target.

            ───┤ moved ┤ lost ├ moved ├───

        A move explains the site that it left, but not a site inside the moved piece itself. So only
        the moves count that are smaller than `host_size`.
        """
        backbones = self._of_same_genome(self._backbones, lost, query)
        if lost.lies_mostly_in(span for span in backbones if span.lies_mostly_in([lost])):
            return []  # Other contigs fit into the site, so nothing is missing.
        moved = self._of_same_genome(self._moved_pieces, lost, query)
        return lost.without([s for s in moved if s.size < host_size] + self._held_by(query, lost))

    def _held_by(self, query: int, span: Span) -> list[Span]:
        """Return the spans that this query holds in place and that overlap `span`, uncut."""
        return [held for held, owner in self._in_place.owners(span) if owner == query]

    def _of_same_genome(self, index: SpanIndex, span: Span, query: int) -> list[Span]:
        """Return the spans in `index` that overlap `span`, less those of other haplotypes."""

        def is_other_haplotype(other: int) -> bool:
            """Tell whether the backbones of `other` and `query` overlap much outside `span`."""
            own_parts = self._span_of[query].without([span])
            laps = self._on_laps(self._span_of[other])
            shared = sum(part.shared_with(lap) for part in own_parts for lap in laps)
            return shared > settings.MOST_CONTIG_OVERLAP

        found = index.owners(span)
        return [held for held, owner in found if owner == query or not is_other_haplotype(owner)]


def cover_twice(backbones: list[Backbone]) -> bool:
    """Tell whether much of the target that the backbones span is spanned by more than one."""
    spans = [backbone.piece.span() for backbone in backbones]
    covered = count_covered(spans)
    return sum(span.size for span in spans) - covered > settings.TWICE_COVERED_SHARE * covered

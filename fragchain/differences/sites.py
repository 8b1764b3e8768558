"""Lists the sites of a piece, and finds the inversions in them.

    target   ──── left ────┤      lost      ├──── right ────
    query    ──── left ────┤ ◀──  ──▶   ──▶ ├──── right ────
                         xstart  contents  xend

A *segment* is a stretch of alignment with no long indel, and a *piece* is a colinear series of
segments. A *site* is what lies between two neighbouring segments of a piece. The pieces beyond an
end of a query's backbone make a site too, which is called *open*. x and y are positions on the
query and on the target, with the signs that `segments.py` gives them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from fragchain.differences.pieces import Piece
from fragchain.differences.segments import Segment, least_unrelated, mirror
from fragchain.differences.spans import Span


@dataclass(eq=False)
class Site:
    """A site is a stretch of the query that stands in place of the target's `lost` bases."""

    #: These segments flank the site. An open site has only one flank, which stands in both fields.
    left: Segment
    right: Segment
    #: The site takes this stretch of the query's x.
    xstart: int
    xend: int
    #: This span lies between the flanks on the target. An open site has only a guess here.
    lost: Span
    #: These pieces lie in the site on the query, in order. They may align anywhere on the target.
    contents: list[Piece]
    #: Gaps of up to this many bases are common between the query's anchors, and show no event.
    usual_gap: int
    #: This is true if the site lies beyond an end of the backbone.
    is_open: bool = False
    #: This is true if the site was merged from several in a tandem array, whose units it holds.
    is_merged: bool = False
    #: These map each of the contents that was inverted here, or moved here, to its own sites.
    inversions: dict[Piece, list["Site"]] = field(default_factory=dict)
    moves: dict[Piece, list["Site"]] = field(default_factory=dict)
    #: These contents are further copies of one certain place of the target.
    duplications: list[Piece] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Find the inversions: contents that align to the lost bases, on the opposite strand.

        The heaviest piece goes first, and each takes only lost bases that are still free.
        """
        free = [self.lost]
        for piece in sorted(self.contents, key=lambda piece: -piece.weight):
            if piece.first.is_turned != self.left.is_turned and (parts := self.cut_to(piece, free)):
                core = parts[0]
                self.inversions[core] = list_sites(core, self.usual_gap)
                free = [rest for part in free for rest in part.without([core.span()])]

    @property
    def gain(self) -> int:
        """Return the site's length on the query."""
        return self.xend - self.xstart

    def cut_to(self, piece: Piece, free: list[Span]) -> list[Piece]:
        """Cut one of the contents to the first span of the target in `free` that holds half of it.

        Return the part inside that span first, and then what was cut off. All these parts take the
        piece's place among the contents. If no span holds half, cut nothing and return no parts.
        """
        spans = [segment.span() for segment in piece.segments]
        for room in free:
            if 2 * sum(map(room.shared_with, spans)) >= sum(span.size for span in spans):
                low, high = mirror(room.start, room.end, piece.first.is_turned)
                *before, rest = piece.split_at(low)
                core, *after = rest.split_at(high)
                self.replace(piece, [*before, core, *after])
                if not self.is_open:  # At an open site, the target itself may have ended.
                    self._add_margins(core, core.first.ystart - low, high - core.last.yend)
                return [core, *before, *after]
        return []

    def _add_margins(self, piece: Piece, free_before: int, free_after: int) -> None:
        """Let a piece reach over the bases beside it that are unaligned on both sequences.

        If those are few, they belong to the piece and merely lack anchors. The target has
        `free_before` free bases before the piece, and `free_after` after it.
        """
        at = self.contents.index(piece)
        start = self.contents[at - 1].xend if at else self.xstart
        end = self.contents[at + 1].xstart if at + 1 < len(self.contents) else self.xend
        margins = min(piece.xstart - start, free_before), min(end - piece.xend, free_after)
        before, after = (size if size < least_unrelated(self.usual_gap) else 0 for size in margins)
        piece.margins = before, after

    def replace(self, piece: Piece, parts: list[Piece]) -> None:
        """Put the parts of one of the contents in its place."""
        at = self.contents.index(piece)
        self.contents[at : at + 1] = parts

    def find_point(self, x: int) -> Span:
        """Return the empty span of the target at which something inserted at this x stands.

        That is the end of the left segment. It is the start of the right one if x lies past an
        inversion, or before the start of the backbone.
        """
        is_past_inversion = any(piece.xend <= x for piece in self.inversions)
        is_by_right = x < self.left.xstart if self.is_open else is_past_inversion
        y = self.right.ystart if is_by_right else self.left.yend
        return self.left.on_target(y, y)


def list_sites(piece: Piece, usual_gap: int) -> list[Site]:
    """Return a site for each two neighbouring segments of a piece, given its query's usual gap."""
    sites = []
    for (left, right), contents in zip(pairwise(piece.segments), piece.between, strict=True):
        lost = left.on_target(left.yend, right.ystart)
        sites.append(Site(left, right, left.xend, right.xstart, lost, contents, usual_gap))
    return sites


def list_open_sites(
    backbone: Piece, before: list[Piece], after: list[Piece], usual_gap: int
) -> list[Site]:
    """Return an open site for the pieces `before` a backbone and one for those `after`, if any.

    Such a site is taken to have lost twice its own length of the target. That leaves room for an
    inversion at the very end of the query.
    """
    sites = []
    if before:
        end, xstart = backbone.first, before[0].xstart
        room = end.on_target(end.ystart - 2 * (end.xstart - xstart), end.ystart)
        sites.append(Site(end, end, xstart, end.xstart, room, before, usual_gap, is_open=True))
    if after:
        end, xend = backbone.last, after[-1].xend
        room = end.on_target(end.yend, end.yend + 2 * (xend - end.xend))
        sites.append(Site(end, end, end.xend, xend, room, after, usual_gap, is_open=True))
    return sites


def list_in_place(piece: Piece, sites: list[Site]) -> Iterator[Span]:
    """Yield the target span of each segment of a piece, and of the inversions in it at any depth.

    `sites` must be the piece's own. These spans are the bases that the piece has kept in their
    place, and that were thus neither deleted nor moved away.
    """
    yield piece.first.span()
    for site in sites:
        if not site.is_open:
            yield site.right.span()
        for inversion, inner_sites in site.inversions.items():
            yield from list_in_place(inversion, inner_sites)

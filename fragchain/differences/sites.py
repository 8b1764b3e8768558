"""Sites: what lies between two neighbours of a piece, or beyond the end of a backbone.

target   ──── left ────┤      lost      ├──── right ────
query    ──── left ────┤ ◀──  ──▶   ──▶ ├──── right ────
                     xstart  contents  xend
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from fragchain.differences.pieces import Piece
from fragchain.differences.segments import Segment, least_unrelated, mirror
from fragchain.differences.spans import Span


@dataclass(eq=False)
class Site:
    """A stretch of the query's x that stands in place of the target's `lost` bases.

    Beyond a backbone's end a site is *open*. Its one neighbour is then both `left` and `right`.
    """

    left: Segment
    right: Segment
    xstart: int
    xend: int
    lost: Span
    contents: list[Piece]
    usual_gap: int  # of its query
    is_open: bool = False
    is_merged: bool = False  # it is a whole array, whose contents are only its units
    #: The contents that are inverted or moved here, each with its own sites.
    inversions: dict[Piece, list["Site"]] = field(default_factory=dict)
    moves: dict[Piece, list["Site"]] = field(default_factory=dict)
    #: The contents that are copies of one certain place.
    duplications: list[Piece] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Find the inversions: pieces of the lost bases, on the other strand than the flanks."""
        free = [self.lost]
        for piece in sorted(self.contents, key=lambda piece: -piece.weight):
            if piece.first.is_turned != self.left.is_turned and (parts := self.cut_to(piece, free)):
                core = parts[0]
                self.inversions[core] = list_sites(core, self.usual_gap)
                free = [rest for part in free for rest in part.without([core.span()])]

    @property
    def gain(self) -> int:
        """Return its length on the query."""
        return self.xend - self.xstart

    def cut_to(self, piece: Piece, free: list[Span]) -> list[Piece]:
        """Cut one of the contents to the free span that holds half of it.

        Return that part first, and then what was cut off, which stays among the contents. If no
        span holds half, nothing is cut, and the list is empty.
        """
        spans = [segment.span() for segment in piece.segments]
        for room in free:
            if 2 * sum(map(room.shared_with, spans)) >= sum(span.size for span in spans):
                low, high = mirror(room.start, room.end, piece.first.is_turned)
                *before, rest = piece.split_at(low)
                core, *after = rest.split_at(high)
                self.replace(piece, [*before, core, *after])
                if not self.is_open:  # there the target may have ended
                    self._add_margins(core, core.first.ystart - low, high - core.last.yend)
                return [core, *before, *after]
        return []

    def _add_margins(self, piece: Piece, free_before: int, free_after: int) -> None:
        """Let a piece reach over the bases beside it that are unaligned on both sequences.

        If those are few, they belong to the piece and merely lack anchors.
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
        """Return the point of the target at which an x stands, which is beside a neighbour."""
        is_past_inversion = any(piece.xend <= x for piece in self.inversions)
        is_by_right = x < self.left.xstart if self.is_open else is_past_inversion
        y = self.right.ystart if is_by_right else self.left.yend
        return self.left.on_target(y, y)


def list_sites(piece: Piece, usual_gap: int) -> list[Site]:
    """Return the site between each two neighbours of a piece."""
    sites = []
    for (left, right), contents in zip(pairwise(piece.segments), piece.between, strict=True):
        lost = left.on_target(left.yend, right.ystart)
        sites.append(Site(left, right, left.xend, right.xstart, lost, contents, usual_gap))
    return sites


def list_open_sites(
    backbone: Piece, before: list[Piece], after: list[Piece], usual_gap: int
) -> list[Site]:
    """Return a site for the pieces beyond each end of a backbone, where there are any.

    It is taken to have lost twice its length, which leaves room for an inversion at the very end.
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
    """Yield the spans of the target that a piece aligns, itself or by its inversions."""
    yield piece.first.span()
    for site in sites:
        if not site.is_open:
            yield site.right.span()
        for inversion, inner_sites in site.inversions.items():
            yield from list_in_place(inversion, inner_sites)

r"""Joins colinear segments into pieces, and keeps what lies between them as the contents of sites.

Two pieces join if the lighter outweighs what separates them: the other pieces that lie between them
on one sequence only, and a little for each base. What lies between them on *both* sequences is an
inversion in its place, and is no obstacle. So here D and B join, and then A and E:

    target ▲                    E /
           │        \ D               One inversion, from B to D, that holds a smaller one, C.
           │           / C            The heaviest colinear chain alone would be A, C, E, and would
           │              \ B         make two translocations of it.
           │  / A
           └───────────────────────▶ query

The pieces are put on a stack in their order along the query. Each looks down the stack for a piece
to join, until the distance alone would cost more than its own weight.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from fragchain.differences import settings
from fragchain.differences.segments import Segment
from fragchain.differences.spans import Span, SpanIndex
from fragchain.model import Model
from fragchain.model.gap_costs import GapCost
from fragchain.native.arrays import offsets_of
from fragchain.tables.anchors import Anchors


@dataclass(eq=False)
class Piece:
    """A piece is a series of colinear segments that overlap on neither sequence."""

    segments: list[Segment]
    #: This counts the piece's aligned bases, with those of the inversions inside it.
    weight: int
    #: Entry i lists the other pieces that lie between segments i and i + 1 on the query.
    between: list[list[Piece]] = field(default_factory=list)
    #: So many unaligned bases before the piece, and after it, are taken to belong to it.
    margins: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, segment: Segment) -> Piece:
        """Return a piece that has only this segment."""
        return cls([segment], segment.xend - segment.xstart)

    @property
    def first(self) -> Segment:
        """Return the segment with the lowest x and y."""
        return self.segments[0]

    @property
    def last(self) -> Segment:
        """Return the segment with the highest x and y."""
        return self.segments[-1]

    @property
    def strand(self) -> tuple[int, bool]:
        """Return the piece's target sequence, and whether the piece is turned against its query."""
        return self.first.target, self.first.is_turned

    @property
    def xstart(self) -> int:
        """Return the x at which the piece starts, with its margin."""
        return self.first.xstart - self.margins[0]

    @property
    def xend(self) -> int:
        """Return the x at which the piece ends, with its margin."""
        return self.last.xend + self.margins[1]

    def span(self) -> Span:
        """Return the piece's span of the target, with its margins."""
        return self.first.on_target(
            self.first.ystart - self.margins[0], self.last.yend + self.margins[1]
        )

    def precedes(self, other: Piece) -> bool:
        """Tell whether `other` starts and ends further along the same strand of the target."""
        starts_earlier = self.first.ystart < other.first.ystart
        return self.strand == other.strand and starts_earlier and self.last.yend < other.last.yend

    def gap_to(self, later: Piece) -> Span:
        """Return the span of the target from this piece to a later one, empty if they overlap."""
        return self.last.on_target(self.last.yend, max(self.last.yend, later.first.ystart))

    def take_in(self, between: list[Piece], later: Piece) -> None:
        """Append the piece `later`, so that a new site lies between the two.

        That site holds the pieces `between`. If `later` starts on target bases that this piece has
        already, that part of it is cut off and goes into the site too.
        """
        if between:
            self.weight += sum(p.weight for p in _select_in_place(between, self.gap_to(later)))
        *repeated, later = later.split_at(self.last.yend)
        self.weight += later.weight
        self.between += [between + repeated, *later.between]
        self.segments += later.segments

    def split_at(self, y: int) -> list[Piece]:
        """Return the part of the piece before y and the part after, or only itself if y is outside.

        If y lies in one of its sites, the pieces of that site are listed between the two parts.
        """
        if not self.first.ystart < y < self.last.yend:
            return [self]
        at = next(at for at, segment in enumerate(self.segments) if segment.yend > y)
        before, after, freed = self.segments[:at], self.segments[at:], []
        if after[0].ystart < y:
            head, after[0] = after[0].split_at(y)
            before.append(head)
        else:
            freed = self.between[at - 1]
        weight = sum(segment.xend - segment.xstart for segment in before)
        head_piece = Piece(before, weight, self.between[: len(before) - 1])
        return [head_piece, *freed, Piece(after, self.weight - weight, self.between[at:])]


def join_segments(segments: list[Segment]) -> list[Piece]:
    """Join one query's segments into pieces, and return the outermost ones in the order of x.

    The other pieces lie in the sites of those.
    """
    if len(segments) == 1:
        return [Piece.of(segments[0])]
    used = SpanIndex((segment.span(), 0) for segment in segments)
    stack: list[Piece] = []
    # A piece that found no partner looks again only when it has grown to this weight.
    next_search: dict[Piece, float] = {}
    for piece in map(Piece.of, segments):
        while piece.weight >= next_search.get(piece, 0):
            at = _find_partner(stack, piece, used)
            if at is None:
                next_search[piece] = piece.weight * (1 + settings.GROWTH_BETWEEN_SEARCHES)
                break
            earlier, *between = stack[at:]
            del stack[at:]
            on_the_way = [p for p in between if earlier.precedes(p) and p.precedes(piece)]
            chain = [earlier, *find_heaviest_chain(on_the_way), piece]
            piece = join_chain(chain, [earlier, *between, piece])
        stack.append(piece)
    return stack


def _find_partner(stack: list[Piece], piece: Piece, used: SpanIndex) -> int | None:
    """Return the index on the stack of the nearest piece that `piece` can join, or None.

    `used` holds the target spans of all the query's segments.
    """
    for at in reversed(range(len(stack))):
        earlier = stack[at]
        on_query = piece.xstart - earlier.xend
        if settings.COST_PER_BASE * on_query >= piece.weight:
            break
        if earlier.precedes(piece):
            gap = earlier.gap_to(piece)
            budget = min(earlier.weight, piece.weight)
            budget -= int(settings.COST_PER_BASE * max(on_query, gap.size))
            if budget > on_query + gap.size:  # No obstacles could weigh as much as this.
                return at
            if budget > 0 and budget > _weigh_obstacles(gap, stack[at + 1 :], used):
                return at
    return None


def _weigh_obstacles(gap: Span, between: list[Piece], used: SpanIndex) -> int:
    """Return the aligned bases that lie between two pieces on one sequence, but not the other.

    `gap` is what lies between the two on the target, and `between` lists the pieces between them on
    the query. `used` holds the target spans of all the query's segments.
    """
    in_place = _select_in_place(between, gap)
    on_query = sum(piece.weight for piece in between) - sum(piece.weight for piece in in_place)
    rest = gap.without(piece.span() for piece in in_place)
    return on_query + sum(min(used.count_bases(part), part.size) for part in rest)


def _select_in_place(pieces: list[Piece], gap: Span) -> list[Piece]:
    """Return the pieces of which half or more lies in this gap of the target."""
    return [piece for piece in pieces if piece.span().lies_mostly_in([gap])]


def join_chain(chain: list[Piece], pieces: list[Piece]) -> Piece:
    """Grow the chain's first piece by its other ones, and return that piece.

    `pieces` lists the chain's pieces among others, in the order of x. Those others that lie between
    two of the chain's become the contents of the new sites.
    """
    members, whole = set(chain), chain[0]
    between: list[Piece] = []
    for piece in pieces[pieces.index(whole) + 1 :]:
        if piece in members:
            whole.take_in(between, piece)
            between = []
        else:
            between.append(piece)
    return whole


def find_heaviest_chain(pieces: list[Piece], cost_per_base: float = 0) -> list[Piece]:
    """Return the colinear chain of pieces that weighs most. They must come in the order of x.

    A link between two pieces costs `cost_per_base` for each target base that it skips.
    """
    strands = defaultdict(list)
    for piece in pieces:
        strands[piece.strand].append(piece)
    if len(strands) == len(pieces):  # No two pieces share a strand, so none can be linked.
        return sorted(pieces, key=lambda piece: -piece.weight)[:1]
    from fragchain.chainers.colinear import chain_colinear

    # The pieces are laid end to end on the query, so that only their gaps on the target cost.
    ystart, yend = np.array([(piece.first.ystart, piece.last.yend) for piece in pieces]).T
    x = offsets_of(yend - ystart)
    anchors = Anchors.from_arrays(
        x[:-1],
        x[1:],
        ystart - ystart.min(),
        yend - ystart.min(),
        [piece.weight for piece in pieces],
        target=[str(piece.strand) for piece in pieces],
    )
    model = Model(gap=GapCost(indel=cost_per_base), overlap=True, per="query")
    members = chain_colinear(anchors, model, False, False, 1, None).members
    return [pieces[row] for row in members.anchor.tolist()]

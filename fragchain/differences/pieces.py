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

The pieces are read in the order of x, onto a stack. Each looks back as far as it could pay for.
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
    """Colinear segments that overlap on neither sequence."""

    segments: list[Segment]
    weight: int  # its aligned bases, with those of its inversions
    between: list[list[Piece]] = field(default_factory=list)  # the other pieces, for each site
    margins: tuple[int, int] = (0, 0)  # unaligned bases at its two ends that are taken to belong

    @classmethod
    def of(cls, segment: Segment) -> Piece:
        return cls([segment], segment.xend - segment.xstart)

    @property
    def first(self) -> Segment:
        return self.segments[0]

    @property
    def last(self) -> Segment:
        return self.segments[-1]

    @property
    def strand(self) -> tuple[int, bool]:
        """Return its target, and whether it is turned."""
        return self.first.target, self.first.is_turned

    @property
    def xstart(self) -> int:
        return self.first.xstart - self.margins[0]

    @property
    def xend(self) -> int:
        return self.last.xend + self.margins[1]

    def span(self) -> Span:
        """Return its span of the target."""
        return self.first.on_target(
            self.first.ystart - self.margins[0], self.last.yend + self.margins[1]
        )

    def precedes(self, other: Piece) -> bool:
        """Tell whether another piece starts and ends further along the same strand."""
        starts_earlier = self.first.ystart < other.first.ystart
        return self.strand == other.strand and starts_earlier and self.last.yend < other.last.yend

    def gap_to(self, later: Piece) -> Span:
        """Return the target between it and a later piece, which is empty if they overlap."""
        return self.last.on_target(self.last.yend, max(self.last.yend, later.first.ystart))

    def take_in(self, between: list[Piece], later: Piece) -> None:
        """Join a piece that it precedes. What that repeats of its target goes into the new site."""
        if between:
            self.weight += sum(p.weight for p in _select_in_place(between, self.gap_to(later)))
        *repeated, later = later.split_at(self.last.yend)
        self.weight += later.weight
        self.between += [between + repeated, *later.between]
        self.segments += later.segments

    def split_at(self, y: int) -> list[Piece]:
        """Return its part before a y, the contents of a site that holds y, and its part after."""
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
    """Return the outermost pieces of one query's segments, in the order of x."""
    if len(segments) == 1:
        return [Piece.of(segments[0])]
    used = SpanIndex((segment.span(), 0) for segment in segments)
    stack: list[Piece] = []
    next_search: dict[Piece, float] = {}  # the weight at which a piece looks back again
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
    """Return the index on the stack of the nearest piece that this one can join, if any."""
    for at in reversed(range(len(stack))):
        earlier = stack[at]
        on_query = piece.xstart - earlier.xend
        if settings.COST_PER_BASE * on_query >= piece.weight:
            break
        if earlier.precedes(piece):
            gap = earlier.gap_to(piece)
            budget = min(earlier.weight, piece.weight)
            budget -= int(settings.COST_PER_BASE * max(on_query, gap.size))
            if budget > on_query + gap.size:  # whatever lies between, it cannot weigh more
                return at
            if budget > 0 and budget > _weigh_obstacles(gap, stack[at + 1 :], used):
                return at
    return None


def _weigh_obstacles(gap: Span, between: list[Piece], used: SpanIndex) -> int:
    """Return the aligned bases that lie between two pieces on one sequence, but not the other."""
    in_place = _select_in_place(between, gap)
    on_query = sum(piece.weight for piece in between) - sum(piece.weight for piece in in_place)
    rest = gap.without(piece.span() for piece in in_place)
    return on_query + sum(min(used.count_bases(part), part.size) for part in rest)


def _select_in_place(pieces: list[Piece], gap: Span) -> list[Piece]:
    return [piece for piece in pieces if piece.span().lies_mostly_in([gap])]


def join_chain(chain: list[Piece], pieces: list[Piece]) -> Piece:
    """Return a chain as one piece, whose sites hold the other `pieces` that lie between."""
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
    """Return the heaviest colinear chain, exactly. A link pays for each target base it passes."""
    strands = defaultdict(list)
    for piece in pieces:
        strands[piece.strand].append(piece)
    if len(strands) == len(pieces):  # no two could be linked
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

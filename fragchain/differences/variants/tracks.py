"""Chooses the parts of the queries that are compared with the target base by base.

    query    ━━━━ a ━━━━◀━ b ━━━━━ c ━━━━┫ ── large moved piece ── ┣━━━━ d ━━━━
    tracks   ├─────────── 1 ─────────────┤├────────── 2 ──────────┤├──── 3 ────┤

A track follows a backbone, and takes in its inversions, such as b. Whatever else a site holds is
simply a gap of the track, to be spelled out. That would be absurd for a large moved piece, which is
a track of its own. So the backbone's track ends where such a piece has left or arrived, and the
query *jumps* from each track to the next.

All positions here are the account's x and y, which `../segments.py` explains.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.backbones import Backbone
from fragchain.differences.pieces import Piece
from fragchain.differences.segments import XEND, XSTART, YEND, YSTART, Query, Segment
from fragchain.differences.sites import Site
from fragchain.differences.spans import Span, SpanIndex
from fragchain.native.arrays import NONE, Ints2D


class Box(NamedTuple):
    """The extent of a track on both sequences."""

    xstart: int
    xend: int
    ystart: int
    yend: int

    @classmethod
    def around(cls, runs: Ints2D) -> Box:
        """Return the box from the start of the first run to the end of the last."""
        first, last = runs[[0, -1]].tolist()
        return cls(first[XSTART], last[XEND], first[YSTART], last[YEND])


@dataclass(eq=False)
class Track:
    """Colinear gapless runs, and the inversions that lie between them, each a track itself."""

    query: Query
    target: int
    is_turned: bool  #: Its y is the negated position on the target.
    runs: Ints2D  #: The rows are as in `Segment.runs`.
    box: Box  #: The box of an inversion may reach a little beyond its runs.
    inversions: list[Track] = field(default_factory=list)
    #: A part of a longer track was cut from its neighbours at these x.
    seams: tuple[int, ...] = ()

    def cut(self, bases: int) -> list[Track]:
        """Return the track in parts of about this many bases, each cut in the middle of a run.

        The cut falls in the longest run of each stretch of that length, to be far from any gap.
        """
        size = self.runs[:, XEND] - self.runs[:, XSTART]
        stretch = (self.runs[:, XSTART] - self.box.xstart) // bases
        firsts = np.flatnonzero(np.diff(stretch, prepend=NONE, append=NONE)).tolist()
        longest = np.array([at + size[at:stop].argmax() for at, stop in pairwise(firsts)])
        longest = longest[size[longest] > 1]
        # Each cut run is listed twice, and each copy loses one half.
        runs, half = np.insert(self.runs, longest, self.runs[longest], axis=0), size[longest] // 2
        second = longest + 1 + np.arange(len(longest))
        for start, end in (XSTART, XEND), (YSTART, YEND):
            runs[second - 1, end] = runs[second, start] = runs[second, start] + half

        seams, parts = tuple(runs[second, XSTART].tolist()), []
        for own in np.split(runs, second):
            box = Box.around(own)
            inside = [i for i in self.inversions if box.xstart <= i.box.xstart < box.xend]
            parts.append(replace(self, runs=own, box=box, inversions=inside, seams=seams))
        return parts

    def shrink(self, at_start: bool, bases: int) -> None:
        """Cut some bases off one end, and any gap that this uncovers. This may leave no runs."""
        head, tail = (bases, 0) if at_start else (0, bases)
        box, (xstart, xend, ystart, yend) = self.box, self.runs.T
        cut_head = np.maximum(box.ystart + head - ystart, 0)
        cut_tail = np.maximum(yend - (box.yend - tail), 0)
        ends = [xstart + cut_head, xend - cut_tail, ystart + cut_head, yend - cut_tail]
        self.runs = np.column_stack(ends)[cut_head + cut_tail < yend - ystart]
        if not len(self.runs):
            return
        rest = Box.around(self.runs)
        if at_start:
            self.box = box._replace(xstart=rest.xstart, ystart=rest.ystart)
        else:
            self.box = box._replace(xend=rest.xend, yend=rest.yend)
        self.inversions = [i for i in self.inversions if rest.xstart <= i.box.xstart < rest.xend]


def list_tracks(backbones: list[Backbone]) -> list[list[Track]]:
    """Return the tracks of some backbones, grouped into series.

    A *series* lists tracks of one query in the order of x, and the query jumps from each to the
    next. A small piece beyond the end of a backbone is a series of its own, so no jump leads to it.
    It gets no track if backbones cover half or more of its place on the target.
    """
    spans = [backbone.piece.span() for backbone in backbones]
    covered = SpanIndex((span, NONE) for span in spans)
    moved = [span for backbone in backbones for span in _list_moved(backbone.sites)]
    large = SpanIndex((s, NONE) for s in spans + moved if s.size >= settings.LEAST_LARGE_PIECE)

    all_series = []
    for backbone in backbones:
        series = _follow(backbone.query, backbone.piece, backbone.sites, large)
        for site in (site for site in backbone.sites if site.is_open):
            for piece, sites in (site.inversions | site.moves).items():
                if _is_large(piece):
                    series += _follow(backbone.query, piece, sites, large)
                elif not piece.span().lies_mostly_in(covered.overlapping(piece.span())):
                    all_series.append(_follow(backbone.query, piece, sites, large))
        all_series.append(sorted(series, key=lambda track: track.box.xstart))
    return all_series


def _is_large(piece: Piece) -> bool:
    """Tell whether a piece is too long to be spelled out as a deletion and an insertion."""
    return piece.span().size >= settings.LEAST_LARGE_PIECE


def _list_moved(sites: list[Site]) -> Iterator[Span]:
    """Yield the place on the target of each piece that has moved into some sites, at any depth."""
    for site in sites:
        yield from (piece.span() for piece in site.moves)
        for inner_sites in (site.inversions | site.moves).values():
            yield from _list_moved(inner_sites)


def _follow(query: Query, piece: Piece, sites: list[Site], large: SpanIndex) -> list[Track]:
    """Return the tracks of a piece with these sites, in the order of x.

    `large` has the places on the target of all large backbones and large moved pieces.
    """
    tracks: list[Track] = []
    segments = [piece.first]
    inversions: list[Track] = []
    for site in (site for site in sites if not site.is_open):
        large_moves = {move: inner for move, inner in site.moves.items() if _is_large(move)}
        compared = sorted((site.inversions | large_moves).items(), key=lambda item: item[0].xstart)
        inner = [_follow(query, *item, large) for item in compared]
        # A large piece has left this site if the site's lost bases hold most of that piece.
        has_left = any(span.lies_mostly_in([site.lost]) for span in large.overlapping(site.lost))
        if large_moves or has_left or any(len(own) > 1 for own in inner):
            tracks.append(_make_track(query, segments, inversions))
            tracks += [track for own in inner for track in own]
            segments, inversions = [], []
        else:
            for (inverted, _), (track,) in zip(compared, inner, strict=True):
                track.box = _box_with_margins(inverted)
                # Two inversions that have also changed places cannot both be turned where they are.
                # The later one is then left out, and is spelled as a part of a gap.
                if not inversions or track.box.yend <= inversions[-1].box.ystart:
                    inversions.append(track)
        segments.append(site.right)
    return [*tracks, _make_track(query, segments, inversions)]


def _make_track(query: Query, segments: list[Segment], inversions: list[Track]) -> Track:
    """Return the track of some colinear segments, and of the inversions between them."""
    runs = np.concatenate([segment.runs for segment in segments])
    first = segments[0]
    return Track(query, first.target, first.is_turned, runs, Box.around(runs), inversions)


def _box_with_margins(piece: Piece) -> Box:
    """Return the extent of an inverted piece, with the unaligned bases that belong to it."""
    before, after = piece.margins
    return Box(piece.xstart, piece.xend, piece.first.ystart - before, piece.last.yend + after)

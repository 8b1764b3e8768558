"""The events between neighbours of one backbone or piece: indels, replacements, tandem copies.

Each function gives rows of: the kind, the segment after it, the span on X, and the span on Y.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Ints
from fragchain.tables.events.cover import Cover
from fragchain.tables.events.kinds import DELETION, DUPLICATION, INSERTION, REPLACEMENT
from fragchain.tables.events.segments import Limits, Segments

AFTER, ON_X, ON_Y = 1, slice(2, 4), slice(4, 6)

#: The sides of a replacement are within this factor of each other.
_ALIKE = 1.25


class Unknown(NamedTuple):
    """The runs of N."""

    x: Cover
    y: Cover


def rows_of(kind: int, keep: Bools, *columns: Ints) -> Ints:
    return np.column_stack([np.full(len(keep), kind), *columns])[keep]


def between(s: Segments, piece: Ints, lap: Ints, limits: Limits, unknown: Unknown) -> Ints:
    """`piece` numbers the backbone or piece of each segment."""
    order = np.argsort(piece, kind="stable")
    is_link = (np.diff(piece[order]) == 0) & (np.diff(lap[order]) == 0)
    left, right = order[:-1][is_link], order[1:][is_link]
    low = np.where(s.reverse[left], s.yend[right], s.yend[left])
    high = np.where(s.reverse[left], s.ystart[left], s.ystart[right])
    used = Cover(s.ystart, s.yend)
    is_plain = (right == left + 1) & (used.within(low, high) == 0)
    dx, dy = s.gaps(left, right)
    is_unknown = unknown.x.within(s.xend[left], s.xstart[right]) + unknown.y.within(low, high) > 0
    is_settled = is_plain & (dy > 0)
    settled = Cover(*np.concatenate([[s.ystart, s.yend], [low[is_settled], high[is_settled]]], 1))
    is_plain &= ~is_unknown | (dy < 0)

    is_bare = np.diff(s.xseq, prepend=-1) == 0
    is_bare[right[is_plain]] = False
    bare = np.flatnonzero(is_bare)
    rest = ~is_plain & (dy > 0)
    return np.concatenate(
        [
            _tandem_copies(s, left, right, limits),
            _plain(
                s,
                right[is_plain],
                dx[is_plain],
                dy[is_plain],
                low[is_plain],
                limits,
                is_unknown[is_plain],
            ),
            _inserted(s, bare, limits, unknown),
            _deleted(
                s, (left[rest], right[rest]), (low[rest], high[rest]), settled, limits, unknown
            ),
        ]
    )


def _tandem_copies(s: Segments, left: Ints, right: Ints, limits: Limits) -> Ints:
    """A few bases between the copies are the part of them that lacks anchors."""
    dx, dy = s.gaps(left, right)
    bare = dx * ((dx < limits.edge[s.xseq[left]]) & (right == left + 1))
    size = np.minimum(-dy, s.xend[right] - s.xstart[right]) + bare
    xstart = s.xstart[right] - (bare + 1) // 2
    ystart = np.where(s.reverse[right], s.yend[right] + dy, s.ystart[right])
    return rows_of(
        DUPLICATION, -dy >= limits.event, right, xstart, xstart + size, ystart, ystart - dy
    )


def _plain(
    s: Segments, right: Ints, dx: Ints, dy: Ints, low: Ints, limits: Limits, is_unknown: Bools
) -> Ints:
    """Gaps in which no other segment lies. What the two sides share may merely lack anchors."""
    x, shared = s.xstart[right] - dx, np.minimum(dx, dy)
    is_unmatched = shared >= limits.unmatched[s.xseq[right]]
    is_alike = np.maximum(dx, dy) <= _ALIKE * shared
    margin = np.maximum(shared, 0) // 2
    is_copy = -dy >= limits.event
    gained = np.where(is_copy, dx * (dx >= limits.edge[s.xseq[right]]), dx - dy)
    x0, y0 = x + margin, low + margin
    is_indel = ~is_unmatched & ~is_alike & ~is_unknown
    is_both = is_unmatched & ~is_alike
    return np.concatenate(
        [
            rows_of(REPLACEMENT, is_unmatched & is_alike, right, x, x + dx, low, low + dy),
            rows_of(INSERTION, is_both, right, x, x + dx, low, low),
            rows_of(DELETION, is_both, right, x, x, low, low + dy),
            rows_of(
                INSERTION,
                is_indel & (gained > 0),
                right,
                x0,
                np.minimum(x0 + gained, s.xend[right]),
                y0,
                y0,
            ),
            rows_of(DELETION, is_indel & (dy > dx), right, x0, x0, y0, y0 + dy - dx),
        ]
    )


def _inserted(s: Segments, right: Ints, limits: Limits, unknown: Unknown) -> Ints:
    """Stretches of X beside a breakpoint."""
    start, end = s.xend[right - 1], s.xstart[right]
    point = np.where(s.reverse[right - 1], s.ystart[right - 1], s.yend[right - 1])
    own = np.where(s.reverse[right], s.yend[right], s.ystart[right])
    point = np.where(s.yseq[right] == s.yseq[right - 1], point, own)
    edge = limits.edge[s.xseq[right]]
    near = unknown.y.within(point - edge, point + edge)
    keep = (end - start >= edge) & (unknown.x.within(start, end) + near == 0)
    return rows_of(INSERTION, keep, right, start, end, point, point)


def _deleted(
    s: Segments,
    links: tuple[Ints, Ints],
    gaps: tuple[Ints, Ints],
    used: Cover,
    limits: Limits,
    unknown: Unknown,
) -> Ints:
    """Unused stretches of Y in a gap that other segments share.

    One counts if a segment of the same X sequence borders it, and for the narrowest such gap.
    """
    start, end = used.end[:-1], used.start[1:]
    keep = (end - start >= limits.event) & (unknown.y.within(start, end) == 0)
    start, end = start[keep], end[keep]
    (left, right), (low, high) = links, gaps
    link = np.full(len(start), -1)
    owners = [_owners(s, ends, at) for ends, at in ((s.yend, start), (s.ystart, end))]
    first, stop = np.searchsorted(start, low), np.searchsorted(end, high, "right")
    for at in np.argsort(low - high)[(first < stop)[np.argsort(low - high)]].tolist():
        inside, xseq = slice(first[at], stop[at]), s.xseq[left[at]]
        link[inside][(owners[0][inside] == xseq) | (owners[1][inside] == xseq)] = at
    start, end, link = start[link >= 0], end[link >= 0], link[link >= 0]
    left, right = left[link], right[link]
    is_by_left = np.where(s.reverse[left], end == high[link], start == low[link])
    after = np.where(is_by_left, left + 1, right)
    point = s.xend[after - 1]
    keep = unknown.x.within(point, s.xstart[after]) == 0
    keep &= end - start >= limits.edge[s.xseq[right]]
    return rows_of(DELETION, keep, right, point, point, start, end)


def _owners(s: Segments, ends: Ints, places: Ints) -> Ints:
    """The X sequence of a segment that has one of its `ends` at each place."""
    order = np.argsort(ends, kind="stable")
    return s.xseq[order[np.searchsorted(ends[order], places)]]


def with_copies_whole(rows: Ints, s: Segments, limits: Limits) -> Bools:
    """Makes one row of duplications that adjoin on both sides. Marks the rows that stay."""
    keep = np.ones(len(rows), np.bool_)
    copies = np.flatnonzero(rows[:, 0] == DUPLICATION)
    for one, other in pairwise(copies[np.argsort(rows[copies, 2], kind="stable")].tolist()):
        (_, at, x0, x1, y0, y1), (_, later, next_x0, next_x1, next_y0, next_y1) = rows[
            [one, other]
        ].tolist()
        edge, apart = limits.edge[s.xseq[at]], max(next_y0 - y1, y0 - next_y1)
        is_alike = (
            s.xseq[at] == s.xseq[later]
            and s.yseq[at] == s.yseq[later]
            and s.reverse[at] == s.reverse[later]
        )
        if is_alike and next_x0 - x1 < edge and -min(y1 - y0, next_y1 - next_y0) / 2 < apart < edge:
            rows[other, 2:] = x0, max(x1, next_x1), min(y0, next_y0), max(y1, next_y1)
            keep[one] = False
    return keep

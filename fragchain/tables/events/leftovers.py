"""Fills gaps of a chain from the anchors that it left out.

An inversion or a copy of a few hundred bases cannot pay for its two links, so the optimum skips
it. To call that stretch new, or unmatched, would be false.
"""

import numpy as np

from fragchain.native.arrays import NONE, Indexes
from fragchain.native.ranks import ranks_by_name
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes
from fragchain.tables.events.segments import Limits, Segments

_LEAST_GAP, _LEAST_ANCHORED = 100, 60
#: Anchors whose diagonals differ by no more belong together.
_DRIFT = 30


def with_leftovers(
    s: Segments, anchors: Anchors, chained: Indexes, along: str, limits: Limits
) -> Segments:
    """A gap gets a segment if one diagonal's anchors span half of it and cover a quarter of that.

    Where the two sides of the gap are alike, only an inversion in place will do. Else a stretch
    that merely diverged would pass for a copy of its nearest relative.
    """
    x, y = axes(anchors, along)
    left = np.flatnonzero((np.diff(s.xseq) == 0) & (s.xstart[1:] - s.xend[:-1] >= _LEAST_GAP))
    if not len(left):
        return s
    origin = x.origins()
    start, end = s.xend[left], s.xstart[left + 1]
    middle = origin[x.seq] + x.start + (x.end - x.start) // 2
    gap = np.searchsorted(origin[s.xseq[left]] + start, middle, "right") - 1
    fits = (gap >= 0) & (middle < (origin[s.xseq[left]] + end)[gap])
    fits[chained] = False
    rows = np.flatnonzero(fits)
    gap, reverse, yseq = gap[rows], anchors.reverse[rows], y.seq[rows].astype(np.int64)
    x0, x1, y0, y1 = (column[rows].astype(np.int64) for column in (x.start, x.end, y.start, y.end))
    head, tail = np.maximum(start[gap] - x0, 0), np.maximum(x1 - end[gap], 0)
    x0, x1 = x0 + head, x1 - tail
    y0, y1 = y0 + np.where(reverse, tail, head), y1 - np.where(reverse, head, tail)
    diagonal = np.where(reverse, y1 + x0, y0 - x0)
    order = np.lexsort((diagonal, reverse, ranks_by_name(y.names)[yseq], gap))
    order = order[(np.abs((x1 - x0) - (y1 - y0)) < limits.event)[order] & (y0 < y1)[order]]
    is_new = np.diff(diagonal[order], prepend=0) > _DRIFT
    for column in (gap, yseq, reverse.astype(np.int8)):
        is_new |= np.diff(column[order], prepend=-1) != 0
    first = np.flatnonzero(is_new)
    anchored = np.add.reduceat((x1 - x0)[order], first)
    (x0, y0), (x1, y1) = (
        [bound.reduceat(column[order], first) for column in columns]
        for bound, columns in ((np.minimum, (x0, y0)), (np.maximum, (x1, y1)))
    )
    gap, yseq, reverse = (column[order[first]] for column in (gap, yseq, reverse))

    before, size = left[gap], (end - start)[gap]
    exit_ = np.where(s.reverse[before], s.ystart[before], s.yend[before])
    is_near = (yseq == s.yseq[before]) & (np.abs((y0 + y1) // 2 - exit_) <= 2 * size)
    is_alike = (s.yseq[before] == s.yseq[before + 1]) & (s.reverse[before] == s.reverse[before + 1])
    is_alike &= np.abs(s.gaps(before, before + 1)[1] - size) <= size // 4
    counts = (anchored >= _LEAST_ANCHORED) & (4 * anchored >= x1 - x0) & (2 * (x1 - x0) >= size)
    counts &= ~is_alike | (is_near & (reverse != s.reverse[before]))
    ranked = np.lexsort((-np.minimum(anchored, x1 - x0) * (1 + is_near), gap))
    ranked = ranked[counts[ranked]]
    best = ranked[np.diff(gap[ranked], prepend=-1) > 0]
    nothing = np.zeros(len(gap))
    found = Segments(
        s.xseq[before], x0, x1, yseq, y0, y1, reverse, np.full(len(gap), NONE), nothing, nothing
    )
    return Segments._make(
        np.insert(old, before[best] + 1, new[best]) for old, new in zip(s, found, strict=True)
    )

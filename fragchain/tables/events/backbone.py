"""Each X sequence's backbone: the colinear set of its segments that covers the most of one Y.

Neighbours may overlap on Y, as the two copies of a tandem duplication do.
"""

from typing import Literal, NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Floats2D, Indexes, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.paths import mark_paths
from fragchain.native.ranks import row_ranks
from fragchain.tables.events.segments import Segments

#: What a circle may lack at its origin: a share of its backbone, or else so many bases.
_ORIGIN_SHARE, _ORIGIN_BASES = 0.05, 200
#: Of the inversion between them.
_LEAST_FLANK = 0.05
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


class Backbones(NamedTuple):
    is_in: Bools
    #: Where a backbone runs through the origin of a circle, 1 for its segments after that.
    lap: Ints


def backbones(s: Segments, circle: Ints, is_known: Bools, tie_rank: Ints) -> Backbones:
    """`circle` is each Y sequence's length, or where that is not known its largest end seen."""
    count = len(s.xseq)
    index, flat = np.arange(count), np.zeros(count, np.int64)
    found = Backbones(np.zeros(count, np.bool_), flat.copy())
    plain = _heaviest(s, index, flat, tie_rank)
    found.is_in[plain] = True
    weight = np.bincount(s.xseq[plain], _new_bases(s, plain, flat[plain]))

    # On a circle each segment stands twice, a lap apart. The later copy is listed first, so that
    # the two never chain.
    is_torn = np.bincount(s.xseq, ~found.is_in)[s.xseq] > 0
    twice, lap = index[is_torn].repeat(2), np.tile([1, 0], is_torn.sum())
    chosen = _heaviest(s, twice, lap * circle[s.yseq[twice]], tie_rank)
    for part in np.split(chosen, np.flatnonzero(np.diff(s.xseq[twice[chosen]])) + 1):
        if len(part) and lap[part[0]] != lap[part[-1]]:
            rows, laps = twice[part], lap[part]
            size = circle[s.yseq[rows[0]]]
            rows, laps = _one_lap(s, rows, laps, size)
            covered = _new_bases(s, rows, laps * size).sum()
            is_whole = is_known[s.yseq[rows[0]]] or covered > size / 2
            if (
                covered > weight[s.xseq[rows[0]]]
                and is_whole
                and _meets(s, rows, laps, size, covered)
            ):
                found.is_in[plain[s.xseq[plain] == s.xseq[rows[0]]]] = False
                found.is_in[rows], found.lap[rows] = True, laps
    return found


def around_inversions(s: Segments, is_in: Bools, tie_rank: Ints) -> Bools:
    """The backbones, but for one that is itself an inversion, which gives way to its flanks.

    An inversion of most of a sequence is one event, where its two flanks would be two.
    """
    on = np.flatnonzero(is_in)
    if not len(on):
        return is_in.copy()
    first, last = (
        on[np.searchsorted(s.xseq[on], s.xseq, side) - (side == "right")] for side in _SIDES
    )
    span, index = s.yend - s.ystart, np.arange(len(is_in))
    is_turned = (s.yseq == s.yseq[first]) & (s.reverse != s.reverse[first])
    before, after, inside = (
        np.bincount(s.xseq, span * is_counted)
        for is_counted in (
            is_turned & (index < first) & ((s.ystart < s.ystart[last]) == s.reverse[first]),
            is_turned & (index > last) & ((s.ystart > s.ystart[first]) == s.reverse[first]),
            is_in,
        )
    )
    gives_way = ((np.minimum(before, after) >= _LEAST_FLANK * inside) & (before > 0))[s.xseq]
    rows, found = np.flatnonzero(gives_way & is_turned), is_in & ~gives_way
    found[rows[_heaviest(s, rows, 0 * rows, tie_rank)]] = True
    return found


def oriented(s: Segments, rows: Ints, shift: Ints) -> tuple[Ints, Ints]:
    """Starts and ends on Y, mirrored on the minus strand so that they rise along X."""
    start, end, reverse = s.ystart[rows], s.yend[rows], s.reverse[rows]
    return np.where(reverse, -end, start) + shift, np.where(reverse, -start, end) + shift


def _new_bases(s: Segments, rows: Ints, shift: Ints) -> Ints:
    low, high = oriented(s, rows, shift)
    follows = np.diff(s.xseq[rows], prepend=-1) == 0
    return high - np.where(follows, np.maximum(low, np.roll(high, 1)), low)


def _one_lap(s: Segments, rows: Ints, laps: Ints, size: int) -> tuple[Ints, Ints]:
    """Drop from the ends what covers the circle a second time."""
    low, high = oriented(s, rows, laps * size)
    first, last = 0, len(rows) - 1
    while low[last] >= low[first] + size or high[last] - size >= high[first]:
        is_first_lighter = high[first] - low[first] < high[last] - low[last]
        first, last = first + is_first_lighter, last - (not is_first_lighter)
    return rows[first : last + 1], laps[first : last + 1]


def _meets(s: Segments, rows: Ints, laps: Ints, size: int, covered: int) -> bool:
    """Whether the two arcs reach the ends of Y, or only an inversion lies in between."""
    if laps[0] == laps[-1]:
        return False
    at = int(np.argmax(laps))
    left, right = rows[at - 1], rows[at]
    upper, lower = (right, left) if s.reverse[left] else (left, right)
    own = np.arange(*np.searchsorted(s.xseq, [s.xseq[left], s.xseq[left] + 1]))
    is_outside = (s.yend[own] <= s.ystart[lower]) | (s.ystart[own] >= s.yend[upper])
    inside = own[is_outside & (s.yseq[own] == s.yseq[left])]
    spans, is_between = s.yend[inside] - s.ystart[inside], (inside > left) & (inside < right)
    missing = size - s.yend[upper] + s.ystart[lower] - spans[is_between].sum()
    allowed = max(_ORIGIN_SHARE * covered, _ORIGIN_BASES)
    return missing <= allowed and spans[~is_between].sum() <= allowed / 5


def _heaviest(s: Segments, rows: Ints, shift: Ints, tie_rank: Ints) -> Ints:
    """The places in `rows` of each X sequence's heaviest colinear set."""
    count = len(rows)
    if not count:
        return rows
    low, high = oriented(s, rows, shift)
    xseq, group = s.xseq[rows], row_ranks([s.xseq[rows], tie_rank[s.yseq[rows]], s.reverse[rows]])
    keys = row_ranks(
        [np.tile(group, 3), np.concatenate([0 * low, low - low.min(), high - low.min()])]
    )
    keys = keys.reshape(3, count)
    ranks = np.searchsorted(np.sort(keys[2]), keys, "right")
    ranks[2] -= 1
    best, prev, marks = np.empty(count), np.empty(count, np.int32), np.zeros(count, np.bool_)
    ends = np.array([low, high]) - low.min()
    _chain(ends, ranks, np.full((2, 2 * count), NONE), np.empty((2, count)), best, prev)
    ranked = np.lexsort((group, -best, xseq))
    mark_paths(ranked[np.diff(xseq[ranked], prepend=-1) > 0], prev, marks)
    return np.flatnonzero(marks)


@helper
def _better(worth: Floats, one: int, other: int) -> int:
    return one if other == NONE or (one != NONE and worth[one] > worth[other]) else other


@helper
def _best_in(tree: Ints, worth: Floats, first: int, stop: int) -> int:
    best, first, stop = NONE, first + len(worth), stop + len(worth)
    while first < stop:
        if first & 1:
            best = _better(worth, tree[first], best)
        if stop & 1:
            best = _better(worth, tree[stop - 1], best)
        first, stop = (first + 1) >> 1, stop >> 1
    return best


@kernel
def _chain(
    ends: Ints2D, ranks: Ints2D, trees: Ints2D, worth: Floats2D, best: Floats, prev: Indexes
) -> None:
    """Two segment trees by end: for the sets that stop before a segment, and inside it.

    `ranks` are the first place of a segment's group, the first that ends inside it, and its own.
    """
    for i in range(len(best)):
        apart = _best_in(trees[0], worth[0], ranks[0, i], ranks[1, i])
        within = _best_in(trees[1], worth[1], ranks[1, i], ranks[2, i])
        best[i], prev[i] = ends[1, i] - ends[0, i] + (0 if apart == NONE else best[apart]), apart
        if within != NONE and worth[1, within] + ends[1, i] > best[i]:
            best[i], prev[i] = worth[1, within] + ends[1, i], within
        worth[0, i], worth[1, i] = best[i], best[i] - ends[1, i]
        for kind in range(2):
            node = len(best) + ranks[2, i]
            while node > 0:
                trees[kind, node] = _better(worth[kind], i, trees[kind, node])
                node >>= 1

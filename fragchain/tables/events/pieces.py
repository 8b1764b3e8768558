"""Joins the segments off the backbones into pieces, and names the event that each piece is.

A piece is a colinear run of segments, as a backbone is. Smaller pieces may lie inside it on X.
"""

import math
from bisect import bisect
from collections import Counter
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from fragchain.native.arrays import NONE, Bools, Ints, offsets_of
from fragchain.tables.events.cover import Cover
from fragchain.tables.events.kinds import DUPLICATION, INVERSION, INVERTED_MOVE, MOVE
from fragchain.tables.events.segments import Segments

#: A segment may join one of so many pieces before it.
_LOOK_BACK = 16


@dataclass
class Piece:
    rows: list[int]
    weight: int
    #: The segments before and after it of the backbone or piece that it lies in, or NONE.
    flanks: tuple[int, int]
    kind: int = MOVE


class Placer:
    """Y counts along one line, on which the sequences lie far apart."""

    def __init__(self, s: Segments, circle: Ints) -> None:
        """`circle` is for each segment the length of its Y, if its backbone goes round that."""
        self._s = s
        self._yseq, self._start, self._end, self._reverse, self._circle = (
            column.tolist() for column in (s.yseq, s.ystart, s.yend, s.reverse, circle)
        )
        self._used = Cover(s.ystart, s.yend)

    def pieces(self, is_backbone: Bools) -> list[Piece]:
        """Clears `is_backbone` where that is a small inversion inside a large one."""
        self._release_nested_inversions(is_backbone)
        off, left, right = _flanks(self._s, is_backbone)
        found: list[Piece] = []
        for flanks, run in groupby(zip(off, left, right, strict=True), lambda row: row[1:]):
            found += self._join([row for row, _, _ in run], flanks)
        self._name(found, is_backbone)
        return found

    def _is_in_place(self, first: int, last: int, flanks: tuple[int, int]) -> bool:
        """Whether the middle of a run lies on Y where its flanks leave room for it."""
        flank = max(flanks)
        if self._yseq[first] != self._yseq[flank]:
            return False
        start = min(self._start[first], self._start[last])
        end = max(self._end[first], self._end[last])
        below, above = flanks[::-1] if self._reverse[flank] else flanks
        low = self._start[above] - 2 * (end - start) if below == NONE else self._end[below]
        high = self._end[below] + 2 * (end - start) if above == NONE else self._start[above]
        middle, circle = (start + end) // 2, self._circle[flank]
        if circle and high < low - circle / 2:  # the origin lies between the flanks
            high += circle
        return any(low <= middle + lap * circle <= high for lap in (-1, 0, 1))

    def _release_nested_inversions(self, is_backbone: Bools) -> None:
        """A B C D E became A -D C -B E. C is colinear, but B and D show that it turned twice."""
        s, on = self._s, np.flatnonzero(is_backbone)
        if not len(on):
            return
        off, left, right = (np.array(column, np.int64) for column in _flanks(s, is_backbone))
        flank = np.maximum(left, right)
        turned = (s.yseq[off] == s.yseq[flank]) & (s.reverse[off] != s.reverse[flank])
        off, flank = off[turned], flank[turned]
        rising = np.where(s.reverse[on], -1, 1) * (s.ystart + s.yend)[on]
        middle = np.where(s.reverse[flank], -1, 1) * (s.ystart + s.yend)[off]
        first, stop = (np.searchsorted(s.xseq[on], s.xseq[off], side) for side in ("left", "right"))
        votes: Counter[tuple[int, ...]] = Counter()
        for row, at, y, *own in np.array(
            [off, np.searchsorted(on, off), middle, first, stop]
        ).T.tolist():
            votes[at, bisect(rising, y, *own), *own] += self._end[row] - self._start[row]
        before, left_on = offsets_of((s.yend - s.ystart)[on]), np.bincount(s.xseq[on])
        for (on_x, on_y, *own), weight in votes.items():
            mirrored = votes.get((on_y, on_x, *own), 0)
            if on_x < on_y and mirrored and before[on_y] - before[on_x] < weight + mirrored:
                inner, xseq = on[on_x:on_y], s.xseq[on[on_x]]
                if (count := is_backbone[inner].sum()) < left_on[xseq]:
                    is_backbone[inner] = False
                    left_on[xseq] -= count

    def _join(self, run: list[int], flanks: tuple[int, int]) -> list[Piece]:
        """Those of a run of segments between two of a backbone.

        A second round lets pieces that have grown span what their first segments could not. The
        third `bridges` any gap between the parts of an inversion.
        """
        outer = [Piece([row], self._end[row] - self._start[row], flanks) for row in run]
        nested: list[Piece] = []
        for bridges in (False, False, True):
            waiting, outer = outer, []
            for later in waiting:
                skipped, distances = 0, []
                for piece in outer[: -_LOOK_BACK - 1 : -1]:
                    distances.append(self._distance(piece, later, skipped, bridges))
                    skipped += piece.weight
                if min(distances, default=math.inf) == math.inf:
                    outer.append(later)
                    continue
                stop = len(outer) - distances.index(min(distances))
                piece = outer[stop - 1]
                for inner in outer[stop:]:
                    inner.flanks = piece.rows[-1], later.rows[0]
                nested += outer[stop:]
                del outer[stop:]
                piece.rows += later.rows
                piece.weight += later.weight
        return outer + nested

    def _distance(self, piece: Piece, later: Piece, skipped: int, bridges: bool) -> float:
        """On Y. Infinite if `later` cannot continue it, past `skipped` bases of other pieces."""
        last, row = piece.rows[-1], later.rows[0]
        low, high = (row, last) if self._reverse[row] else (last, row)
        lighter, both = min(piece.weight, later.weight), piece.weight + later.weight
        gap = self._start[high] - self._end[low]
        is_alike = (self._yseq[last], self._reverse[last]) == (self._yseq[row], self._reverse[row])
        if not is_alike or -gap >= lighter:
            return math.inf
        is_turned = self._reverse[row] != self._reverse[max(piece.flanks)]
        if (
            bridges
            and is_turned
            and all(self._is_in_place(at, at, piece.flanks) for at in (last, row))
        ):
            return abs(gap)
        is_near = gap <= 4 * both and skipped < both
        is_free = (
            is_near and self._used.within(self._end[low], self._start[high]) < lighter + skipped
        )
        return abs(gap) if is_free else math.inf

    def _name(self, pieces: list[Piece], is_backbone: Bools) -> None:
        """Of a stretch's copies, a backbone's is the original, or else the heaviest piece's."""
        s = self._s
        borders, ranks = np.unique([s.ystart, s.yend], return_inverse=True)
        first, stop = ranks.reshape(2, -1)
        free = np.diff(borders) - Cover(s.ystart[is_backbone], s.yend[is_backbone]).within(
            borders[:-1], borders[1:]
        )
        for piece in sorted(pieces, key=lambda piece: -piece.weight):
            new = 0
            for row in piece.rows:
                new += free[first[row] : stop[row]].sum()
                free[first[row] : stop[row]] = 0
            ends = piece.rows[0], piece.rows[-1]
            if 2 * new < piece.weight:
                piece.kind = DUPLICATION
            elif self._reverse[ends[0]] != self._reverse[max(piece.flanks)]:
                piece.kind = INVERSION if self._is_in_place(*ends, piece.flanks) else INVERTED_MOVE


def _flanks(s: Segments, is_backbone: Bools) -> tuple[list[int], ...]:
    """The segments off the backbones, and for each the backbone's before and after it, or NONE."""
    on, off = np.flatnonzero(is_backbone), np.flatnonzero(~is_backbone)
    after = np.searchsorted(on, off)
    near = (np.append(on, NONE)[at] for at in (after - 1, after))
    return off.tolist(), *(np.where(s.xseq[at] == s.xseq[off], at, NONE).tolist() for at in near)

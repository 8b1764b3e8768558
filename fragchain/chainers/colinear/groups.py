"""Anchors to groups: one for each (query, target, strand), in batches for the chainers.

This is where the minus strand is mirrored. A chainer sees boxes in a plane, x along the query
and y along the target, and every chain runs up and to the right.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.chainers.colinear.plane import Plane, order_by_start, sort_by_end
from fragchain.native.arrays import NONE, Codes, Coordinates, Floats, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.ranks import ranks_by_name
from fragchain.native.sorting import sort_packed, sort_ties, take
from fragchain.tables.anchors import Anchors, position_type


@dataclass(frozen=True)
class Groups(Grouping):
    """Box p may precede box a when p ends where a starts or before, on both axes:

        y         ┌───┐
        │         │ a │
        │   ┌──┐  └───┘
        │   │p │
        │   └──┘
        └──────────────── x

    Each call gathers a new column, so that a chainer holds only those that it is working on.
    """

    anchors: Anchors

    @classmethod
    def of(cls, anchors: Anchors) -> Groups:
        targets = len(anchors.target_names)
        keys = 2 * len(anchors.query_names) * targets
        key: Codes = anchors.query.astype(np.uint8 if keys < 2**8 else position_type(keys))
        key *= targets
        np.add(key, anchors.target, out=key, casting="unsafe")
        key *= 2
        key += anchors.reverse
        return cls(*group_rows(key), anchors)

    def labels(self, rows: Indexes) -> Labels:
        a = self.anchors
        return Labels(a.query[rows], ranks_by_name(a.target_names)[a.target[rows]], a.reverse[rows])

    def sort(self) -> None:
        """Put each group in canonical order: by x end, then by the other columns.

        Every predecessor then comes before its successors, and an anchor's place depends on the
        anchors alone, so chainers can settle ties by it.
        """
        a, at = self.anchors, self.anchors.positions
        score = at.tend[:0] if a.stated_score is None else a.stated_score
        if sort_by_end(self.plane(), score):
            return
        packed = sort_packed(self.xend(), self.bounds, self.yend())
        self.rows[:] = take(self.rows, packed.order())
        sort_ties(packed, (at.tend, at.tstart, at.qstart, at.qend), score, self.rows)

    def plane(self) -> Plane:
        """Its x differs from that of `xstart` by a constant in each group."""
        is_mirrored = self.anchors.reverse[self.rows[self.bounds[:-1]]]
        return Plane(self.anchors.positions, self.rows, self.bounds, is_mirrored)

    def by_start(self) -> Indexes:
        """The boxes in order of x start."""
        order = np.empty(len(self), np.int32)
        if order_by_start(self.plane(), order):
            return order
        return sort_packed(self.xstart(), self.bounds).order()

    def xstart(self) -> Ints:
        return self._on_query(self.anchors.positions.qstart, self.anchors.positions.qend)

    def xend(self) -> Ints:
        return self._on_query(self.anchors.positions.qend, self.anchors.positions.qstart)

    def ystart(self) -> Ints:
        return self._on_target(self.anchors.positions.tstart)

    def yend(self) -> Ints:
        return self._on_target(self.anchors.positions.tend)

    def score(self) -> Floats:
        return self.anchors.score_of(self.rows)

    def corner(self) -> tuple[Ints, Ints]:
        """Each group's far corner. With global ends, chains run from the origin to there."""
        a, first = self.anchors, self.rows[self.bounds[:-1]]
        return a.query_lengths[a.query[first]], a.target_lengths[a.target[first]]

    def _on_query(self, forward: Codes, mirrored: Codes) -> Ints:
        """On the minus strand x is the distance to the query's end, or to 0 if that is unknown."""
        first = self.rows[self.bounds[:-1]]
        length = self.anchors.query_lengths[self.anchors.query[first]]
        mirror = np.where(self.anchors.reverse[first], np.maximum(length, 0), NONE)
        return self._gather(forward, mirrored, mirror)

    def _on_target(self, column: Codes) -> Ints:
        return self._gather(column, column, np.full(len(self.bounds) - 1, NONE))

    def _gather(self, forward: Codes, mirrored: Codes, mirror: Ints) -> Ints:
        out = np.empty(len(self), np.int64)
        _gather_mirrored(forward, mirrored, self.rows, self.bounds, mirror, out)
        return out


@kernel
def _gather_mirrored(
    forward: Coordinates,
    mirrored: Coordinates,
    rows: Indexes,
    bounds: Ints,
    mirror: Ints,
    out: Ints,
) -> None:
    for group in range(len(mirror)):
        for i in range(bounds[group], bounds[group + 1]):
            row = uint64(rows[uint64(i)])
            out[uint64(i)] = (
                forward[row] if mirror[group] == NONE else mirror[group] - mirrored[row]
            )

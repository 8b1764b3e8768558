"""Anchors to groups: one for each X sequence, with all its Y sequences and both strands."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.errors import DataError
from fragchain.native.arrays import Bools, Floats, Indexes, Ints
from fragchain.native.ranks import ranks_by_name
from fragchain.native.sorting import sort_packed, sort_ties, take
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import Axis, axes
from fragchain.tables.checks import LIMIT


class Boxes(NamedTuple):
    """A batch in memory, each group sorted by x end.

    The Y sequences lie end to end on the y axis, and `tier` numbers them from the bottom.
    """

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    tier: Indexes
    reverse: Bools
    score: Floats
    bounds: Ints


@dataclass(frozen=True)
class AxisGroups(Grouping):
    """Nothing is mirrored."""

    anchors: Anchors
    x: Axis
    y: Axis
    #: For each Y sequence, its place in order of name, and what lays it end to end in that order.
    tier: Indexes
    shift: Ints
    least_batch: ClassVar[int] = 1 << 13

    @classmethod
    def of(cls, anchors: Anchors, along: str) -> AxisGroups:
        x, y = axes(anchors, along)
        tier = ranks_by_name(y.names).astype(np.int32)
        extent = y.reach()[np.argsort(tier)]
        if extent.sum(dtype=np.float64) > LIMIT:
            raise DataError(
                f"the sequences that --along {along} crosses add up to over 10^18 bases"
            )
        shift = np.cumsum(extent, dtype=np.int64) - extent
        return cls(*group_rows(x.seq), anchors, x, y, tier, shift[tier])

    def labels(self, rows: Indexes) -> Labels:
        alike = np.zeros(len(rows), np.int8)
        return Labels(self.x.seq[rows], alike, alike)

    def sort(self) -> None:
        """By x end, then by the other columns."""
        b = self.boxes(1.0)
        packed = sort_packed(b.xend, self.bounds, b.yend)
        order = packed.order()
        sort_ties(packed, (b.yend, b.ystart, b.xstart, b.reverse.astype(np.int64)), b.score, order)
        self.rows[:] = take(self.rows, order)

    def boxes(self, scale: float) -> Boxes:
        rows, x, y = self.rows.astype(np.intp), self.x, self.y
        seq = y.seq[rows]
        return Boxes(
            xstart=x.start[rows].astype(np.int64),
            xend=x.end[rows].astype(np.int64),
            ystart=y.start[rows] + self.shift[seq],
            yend=y.end[rows] + self.shift[seq],
            tier=self.tier[seq],
            reverse=self.anchors.reverse[rows],
            score=self.anchors.score_of(self.rows) * scale,
            bounds=self.bounds,
        )

"""Gathers the anchors of each X sequence into a group, which gets one chain.

X is the query or the target, as `--along` says, and Y is the other. A group holds both strands and
all Y sequences. Those are laid end to end on one y axis, in order of name. Positions on the minus
strand are not mirrored.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.errors import DataError
from fragchain.native.arrays import Bools, Codes, Coordinates, Floats, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.ranks import ranks_by_name
from fragchain.native.sorting import gather_in_place, sort_packed, sort_ties
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import Axis, axes
from fragchain.tables.checks import LIMIT


class Boxes(NamedTuple):
    """Holds the anchors of a batch as boxes in the (x, y) plane. Each group is sorted by x end."""

    xstart: Ints
    xend: Ints
    #: These are positions on the y axis, on which the Y sequences lie end to end.
    ystart: Ints
    yend: Ints
    #: The Y sequences are numbered from the bottom of that axis.
    yseq: Indexes
    reverse: Bools
    #: The scores are multiplied by the scale of the link costs.
    score: Floats
    #: Group g consists of the boxes from `bounds[g]` up to `bounds[g + 1]`.
    bounds: Ints


@dataclass(frozen=True)
class AxisGroups(Grouping):
    """Holds some groups of a table. Group g is its rows `rows[bounds[g]:bounds[g + 1]]`."""

    anchors: Anchors
    x: Axis
    y: Axis
    #: Each Y sequence has its place in order of name here.
    yrank: Indexes
    #: Each Y sequence has the position here at which it starts on the y axis.
    yoffset: Ints
    #: A batch of fewer anchors would take longer to set up than to chain.
    least_batch: ClassVar[int] = 1 << 13

    @classmethod
    def of(cls, anchors: Anchors, along: str) -> AxisGroups:
        """Return all the anchors, grouped by their query or by their target, as `along` says."""
        x, y = axes(anchors, along)
        yrank = ranks_by_name(y.names).astype(np.int32)
        # A Y sequence takes up room as far as its anchors reach.
        extent = y.reach()[np.argsort(yrank)]
        if extent.sum(dtype=np.float64) > LIMIT:
            raise DataError(
                f"the sequences that --along {along} crosses add up to over 10^18 bases"
            )
        offsets = np.cumsum(extent, dtype=np.int64) - extent
        return cls(*group_rows(x.seq), anchors, x, y, yrank, offsets[yrank])

    def labels(self, rows: Indexes) -> Labels:
        """Return the labels by which the chains of these rows are ranked: the X sequence alone."""
        zeros = np.zeros(len(rows), np.int8)
        return Labels(self.x.seq[rows], zeros, zeros)

    def sort(self) -> None:
        """Sort each group in place by x end, then by y end, y start, x start, strand and score."""
        xend = self._gather(self.x.end)
        packed = sort_packed(xend, self.bounds, self._gather_y(self.y.end), self.threads)
        self.rows[:] = gather_in_place(self.rows, packed.order())
        # Few boxes are still tied, and only those need their other columns.
        tied = packed.find_ties()
        boxes = replace(self, rows=self.rows[tied]).gather_boxes(scale=1.0)
        tie_keys = boxes.yend, boxes.ystart, boxes.xstart, boxes.reverse.astype(np.int64)
        order = np.arange(len(tied), dtype=np.int32)
        sort_ties(packed._replace(words=packed.words[tied]), tie_keys, boxes.score, order)
        self.rows[tied] = self.rows[tied[order]]

    def gather_boxes(self, scale: float) -> Boxes:
        """Copy the anchors out of their table, and return them as boxes with scaled scores."""
        if len(self.yrank) > 1:
            yseq = self.yrank[self.y.seq[self.rows]]
        else:
            yseq = np.zeros(len(self), np.int32)
        score = self.anchors.score_of(self.rows)
        return Boxes(
            xstart=self._gather(self.x.start),
            xend=self._gather(self.x.end),
            ystart=self._gather_y(self.y.start),
            yend=self._gather_y(self.y.end),
            yseq=yseq,
            reverse=self.anchors.reverse[self.rows],
            score=np.multiply(score, scale, out=score),
            bounds=self.bounds,
        )

    def _gather(self, column: Codes) -> Ints:
        """Return each box's value in a column of positions."""
        values = np.empty(len(self), np.int64)
        _copy_rows(column, self.rows, values)
        return values

    def _gather_y(self, column: Codes) -> Ints:
        """Return each box's value in a column of Y, as a position on the y axis."""
        y = self._gather(column)
        if len(self.yoffset) > 1:
            y += self.yoffset[self.y.seq[self.rows]]
        return y


@kernel
def _copy_rows(column: Coordinates, rows: Indexes, out: Ints) -> None:
    """Fill `out` with `column[rows]`. numpy would first widen the rows, and then the values."""
    for box in range(len(rows)):
        out[box] = column[np.uint64(rows[box])]

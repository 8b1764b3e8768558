"""Anchors are chained in groups, one for each query, target and strand.

A chainer sees an anchor as a "box" in a plane, with x along the query and y along the target. On
the minus strand the query is mirrored here, so that every chain runs up and to the right. Box p
may precede box a if, on both axes, p ends no later than a starts:

    y         ┌───┐
    │         │ a │
    │   ┌──┐  └───┘
    │   │p │
    │   └──┘
    └──────────────── x
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.chainers.colinear.view import View, try_order_by_start, try_sort_by_end
from fragchain.native.arrays import NONE, Codes, Coordinates, Floats, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.ranks import ranks_by_name
from fragchain.native.sorting import gather_in_place, sort_packed, sort_ties
from fragchain.tables.anchors import Anchors, choose_position_type

_STRANDS = 2


@dataclass(frozen=True)
class Groups(Grouping):
    """This presents some rows of a table as boxes. Box b is the anchor in row `rows[b]`.

    The methods named after a column gather a new array at each call. Nothing is cached, so a
    chainer holds in memory only the columns that it is working on.
    """

    anchors: Anchors

    @classmethod
    def from_anchors(cls, anchors: Anchors) -> Self:
        """Return all anchors of a table in groups, which are not yet sorted."""
        targets = len(anchors.target_names)
        key_count = len(anchors.query_names) * targets * _STRANDS
        # The key is (query · targets + target) · 2 + strand. To save memory it is computed in
        # place, in a narrow type.
        key_type = np.uint8 if key_count < 2**8 else choose_position_type(key_count)
        key: Codes = anchors.query.astype(key_type)
        key *= targets
        np.add(key, anchors.target, out=key, casting="unsafe")
        key *= _STRANDS
        key += anchors.reverse
        return cls(*group_rows(key), anchors)

    def labels(self, rows: Indexes) -> Labels:
        """Return the query, the target's rank by name, and the strand of each of these rows."""
        target = ranks_by_name(self.anchors.target_names)[self.anchors.target[rows]]
        return Labels(self.anchors.query[rows], target, self.anchors.reverse[rows])

    def sort(self) -> None:
        """Sort each group by x end, then by y end, and then by the other columns.

        Every predecessor then comes before its successors. A box's number depends only on the
        anchors, and not on the order of the input, so chainers can settle ties by it.
        """
        positions, stated = self.anchors.positions, self.anchors.stated_score
        score = positions.tend[:0] if stated is None else stated  # An empty column breaks no tie.
        if try_sort_by_end(self.view(), score, self.threads):
            return
        packed = sort_packed(self.xend(), self.bounds, self.yend(), self.threads)
        self.rows[:] = gather_in_place(self.rows, packed.order())
        tie_breakers = positions.tend, positions.tstart, positions.qstart, positions.qend
        sort_ties(packed, tie_breakers, score, self.rows)

    def order_by_start(self) -> Indexes:
        """Return the boxes of each group in order of x start."""
        order = np.empty(len(self), np.int32)
        if try_order_by_start(self.view(), order):
            return order
        return sort_packed(self.xstart(), self.bounds, threads=self.threads).order()

    def view(self) -> View:
        """Return what a kernel needs to read the boxes straight from the table.

        On the minus strand the view mirrors x by negating it, while `xstart` and `xend` count back
        from the query's end. Both ways give the same order and the same distances within a group.
        """
        is_mirrored = self.anchors.reverse[self.first_rows()]
        return View(self.anchors.positions, self.rows, self.bounds, is_mirrored)

    def first_rows(self) -> Indexes:
        """Return the first row of each group, which tells the group's sequences and strand."""
        return self.rows[self.bounds[:-1]]

    def xstart(self) -> Ints:
        """Return where each box starts on x."""
        return self._gather_x(self.anchors.positions.qstart, self.anchors.positions.qend)

    def xend(self) -> Ints:
        """Return where each box ends on x."""
        return self._gather_x(self.anchors.positions.qend, self.anchors.positions.qstart)

    def ystart(self) -> Ints:
        """Return where each box starts on y."""
        return self._gather_y(self.anchors.positions.tstart)

    def yend(self) -> Ints:
        """Return where each box ends on y."""
        return self._gather_y(self.anchors.positions.tend)

    def score(self, scale: float = 1.0) -> Floats:
        """Return the score of each box, multiplied by `scale`."""
        score = self.anchors.score_of(self.rows)
        return score if scale == 1 else np.multiply(score, scale, out=score)

    def width(self) -> Ints:
        """Return the length of each box's query, which is the width of its plane."""
        lengths = self.anchors.query_lengths[self.anchors.query[self.first_rows()]]
        return np.repeat(lengths, np.diff(self.bounds))

    def height(self) -> Ints:
        """Return the length of each box's target, which is the height of its plane."""
        lengths = self.anchors.target_lengths[self.anchors.target[self.first_rows()]]
        return np.repeat(lengths, np.diff(self.bounds))

    def _gather_x(self, on_plus: Codes, on_minus: Codes) -> Ints:
        """Return an x for each box: `on_plus` as it is, or `on_minus` mirrored, by its strand.

        A mirrored x is the distance back from the query's end, or from 0 if its length is unknown.
        """
        first_rows = self.first_rows()
        lengths = self.anchors.query_lengths[self.anchors.query[first_rows]]
        mirror_at = np.where(self.anchors.reverse[first_rows], np.maximum(lengths, 0), NONE)
        x = np.empty(len(self), np.int64)
        _gather(on_plus, on_minus, self.rows, self.bounds, mirror_at, x)
        return x

    def _gather_y(self, column: Codes) -> Ints:
        """Return each box's value in a column of target positions, which are never mirrored."""
        y = np.empty(len(self), np.int64)
        _gather(column, column, self.rows, self.bounds, np.full(len(self.bounds) - 1, NONE), y)
        return y


@kernel
def _gather(
    plain: Coordinates,
    mirrored: Coordinates,
    rows: Indexes,
    bounds: Ints,
    mirror_at: Ints,
    out: Ints,
) -> None:
    """Fill `out` with a coordinate of each box, read from the box's row of the table.

    That is `plain[row]` in a group whose `mirror_at` is NONE, and else `mirror_at - mirrored[row]`.
    """
    for group in range(len(mirror_at)):
        for box in range(bounds[group], bounds[group + 1]):
            row = uint64(rows[uint64(box)])
            out[uint64(box)] = (
                plain[row] if mirror_at[group] == NONE else mirror_at[group] - mirrored[row]
            )

"""K-way anchors to groups, which share all K sequences and strands. Minus strands are mirrored."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.native.arrays import Bools, Floats, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.ranks import ranks_by_name, row_ranks
from fragchain.native.sorting import sort_packed
from fragchain.tables.multi_anchors import MAX_POSITION, MultiAnchors


@dataclass(frozen=True)
class MultiGroups(Grouping):
    """Boxes have a column for each genome."""

    anchors: MultiAnchors

    @classmethod
    def of(cls, anchors: MultiAnchors) -> MultiGroups:
        return cls(*group_rows(row_ranks([*anchors.seq.T, *anchors.reverse.T])), anchors)

    def labels(self, rows: Indexes) -> Labels:
        """Genome 1 is the target, and the sequences of all others together are the query."""
        seq, reverse = self.anchors.seq[rows], self.anchors.reverse[rows]
        query, strand = (
            np.unique(row_ranks(list(columns.T)), return_inverse=True)[1]
            for columns in (seq[:, 1:], reverse)
        )
        return Labels(query, ranks_by_name(self.anchors.names)[seq[:, 0]], strand)

    def sort(self) -> None:
        """By the end in genome 1, then by the other columns. Each sorts only what is still tied."""
        a, bounds, tied = self.anchors, self.bounds, np.arange(len(self))
        for column in (a.end[:, 0], *a.end.T[:0:-1], *a.start.T[::-1]):
            rows = self.rows[tied]
            packed = sort_packed(column[rows].astype(np.int64, copy=False), bounds)
            self.rows[tied] = rows[packed.order()]
            is_new = np.diff(packed.words >> packed.index_bits, prepend=-1, append=-1) != 0
            is_tied = ~(is_new[:-1] & is_new[1:])
            tied, bounds = tied[is_tied], np.flatnonzero(np.append(is_new[:-1][is_tied], True))
            if not len(tied):
                return
        rows, run = self.rows[tied], np.repeat(bounds[:-1], np.diff(bounds))
        self.rows[tied] = rows[np.lexsort((a.score[rows], run))]

    def corners(self) -> tuple[Ints, Ints]:
        a = self.anchors
        start, end = (
            np.ascontiguousarray(corner.take(self.rows, axis=0), np.int64)
            for corner in (a.start, a.end)
        )
        _mirror(start.ravel(), end.ravel(), a.reverse.take(self.rows, axis=0).ravel())
        return start, end

    def score(self) -> Floats:
        return self.anchors.score[self.rows]


@kernel
def _mirror(start: Ints, end: Ints, reverse: Bools) -> None:
    for i in range(len(start)):
        if reverse[i]:
            start[i], end[i] = MAX_POSITION - end[i], MAX_POSITION - start[i]

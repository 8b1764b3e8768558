"""K-way anchors to groups, which share all K sequences and strands. Minus strands are mirrored."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.ranks import ranks_by_name, row_ranks
from fragchain.native.sorting import argsort_within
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
        """By the end in genome 1, then by the other columns."""
        a, rows = self.anchors, self.rows
        rows[:] = rows[argsort_within(a.end[rows, 0], self.bounds)]
        is_new = np.diff(a.end[rows, 0], prepend=-1, append=-1) != 0
        is_new[self.bounds] = True
        tied = np.flatnonzero(~(is_new[:-1] & is_new[1:]))
        run, rest = np.cumsum(is_new)[tied], rows[tied]
        rows[tied] = rest[np.lexsort((a.score[rest], *a.start[rest].T, *a.end[rest].T, run))]

    def corners(self) -> tuple[Ints, Ints]:
        a = self.anchors
        start, end, reverse = a.start[self.rows], a.end[self.rows], a.reverse[self.rows]
        start[reverse], end[reverse] = MAX_POSITION - end[reverse], MAX_POSITION - start[reverse]
        return np.ascontiguousarray(start, np.int64), np.ascontiguousarray(end, np.int64)

    def score(self) -> Floats:
        return self.anchors.score[self.rows]

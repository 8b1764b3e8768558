"""Sorts K-way anchors into groups, each of which is chained on its own.

The anchors of a group share their sequence and their strand in every genome. Positions on a minus
strand are mirrored, so that every chain runs towards higher positions in all genomes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels, group_rows
from fragchain.native.arrays import Bools, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.ranks import ranks_by_name, row_ranks
from fragchain.native.sorting import sort_packed
from fragchain.tables.multi_anchors import MAX_POSITION, MultiAnchors


@dataclass(frozen=True)
class MultiGroups(Grouping):
    """Holds some groups of a K-way table. Group g is its rows `rows[bounds[g]:bounds[g + 1]]`."""

    anchors: MultiAnchors

    @classmethod
    def of(cls, anchors: MultiAnchors) -> MultiGroups:
        """Return all the anchors, grouped by their K sequences and K strands."""
        return cls(*group_rows(row_ranks([*anchors.seq.T, *anchors.reverse.T])), anchors)

    def labels(self, rows: Indexes) -> Labels:
        """Return numbers for the query, target and strand of these rows, by which chains compete.

        Genome 1 is the target. The sequences of all other genomes together count as the query,
        and the pattern of all K strands counts as the strand.
        """
        seq, reverse = self.anchors.seq[rows], self.anchors.reverse[rows]
        query, strand = (
            np.unique(row_ranks(list(columns.T)), return_inverse=True)[1]
            for columns in (seq[:, 1:], reverse)
        )
        return Labels(query, ranks_by_name(self.anchors.names)[seq[:, 0]], strand)

    def sort(self) -> None:
        """Sort each group in place by its ends in genome 1.

        Ties go by the other ends and then by the starts, both from the last genome back, and at
        last by score. So the order of the input does not matter. Each pass sorts only the rows
        that the passes before it left tied.
        """
        start, end = self.anchors.start, self.anchors.end
        # `tied` holds places in `self.rows`, and `bounds` divides it into runs of equal rows.
        tied, bounds = np.arange(len(self)), self.bounds
        for column in (end[:, 0], *reversed(end.T[1:]), *reversed(start.T)):
            rows = self.rows[tied]
            packed = sort_packed(column[rows].astype(np.int64, copy=False), bounds)
            self.rows[tied] = rows[packed.order()]
            # A row is settled if both it and the row after it start a new run.
            starts_run = np.diff(packed.words >> packed.index_bits, prepend=-1, append=-1) != 0
            is_tied = ~(starts_run[:-1] & starts_run[1:])
            tied = tied[is_tied]
            if not len(tied):
                return
            bounds = np.flatnonzero(np.append(starts_run[:-1][is_tied], True))
        rows, run = self.rows[tied], np.repeat(bounds[:-1], np.diff(bounds))
        self.rows[tied] = rows[np.lexsort((self.anchors.score[rows], run))]

    def gather_corners(self) -> tuple[Ints, Ints]:
        """Return copies of the anchors' starts and ends, with minus strands mirrored.

        Both arrays have a row for each anchor of the batch and a column for each genome.
        """
        start, end = (
            np.ascontiguousarray(corner.take(self.rows, axis=0), np.int64)
            for corner in (self.anchors.start, self.anchors.end)
        )
        _mirror(start.ravel(), end.ravel(), self.anchors.reverse.take(self.rows, axis=0).ravel())
        return start, end


@kernel
def _mirror(start: Ints, end: Ints, reverse: Bools) -> None:
    """Measure each span on a minus strand back from `MAX_POSITION`, in place."""
    for i in range(len(start)):
        if reverse[i]:
            start[i], end[i] = MAX_POSITION - end[i], MAX_POSITION - start[i]

"""The rows of an output before a format is chosen. A row is an anchor, a block or a chain."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Codes, Indexes, Ints, offsets_of
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column, Place, Table, position_columns
from fragchain.writers.rows.values import arrange_columns


class Counts(NamedTuple):
    """Holds columns 10 to 12 of PAF for each row."""

    matches: Codes  #: This counts the matching bases.
    columns: Codes  #: This counts the columns of the alignment, gaps included.
    mapq: Codes  #: This is the mapping quality.


class RowAnchors(NamedTuple):
    """Lists the anchors that each row is made of."""

    anchor: Indexes  #: This is the index in the anchor table.
    trimmed: Place  #: The anchor lies here once its overlaps are trimmed off.
    offsets: Ints  #: Row i has the anchors from `offsets[i]` up to `offsets[i + 1]`.


class Records(NamedTuple):
    """Holds the rows of an output. What only some formats need is worked out when they call it."""

    place: Place
    values: Table  #: These are the TSV's columns other than the place.
    count_bases: Callable[[], Counts]
    find_anchors: Callable[[], RowAnchors]
    tags: Mapping[str, Column] = {}  #: PAF shows these further values, and the TSV does not.

    def tabulate(self, anchors: Anchors) -> Table:
        """Return the columns of the TSV. `anchors` gives the names of the sequences."""
        positions = position_columns(self.place, anchors.query_names, anchors.target_names)
        return arrange_columns(positions, self.values)

    def select(self, keep: Bools) -> "Records":
        """Return the rows that `keep` flags."""

        def find_anchors() -> RowAnchors:
            """Return the anchors of the rows that are kept."""
            anchor, trimmed, offsets = self.find_anchors()
            sizes = np.diff(offsets)
            is_kept = keep.repeat(sizes)
            return RowAnchors(anchor[is_kept], trimmed.take(is_kept), offsets_of(sizes[keep]))

        return Records(
            self.place.take(keep),
            {name: column.take(keep) for name, column in self.values.items()},
            lambda: Counts._make(column[keep] for column in self.count_bases()),
            find_anchors,
            {name: column.take(keep) for name, column in self.tags.items()},
        )

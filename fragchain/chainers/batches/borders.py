"""A sweep along x meets the starts and the ends of boxes (anchors), which are their "borders".

The boxes of each group are already sorted by end. This module sorts them by start as well, and
works out how the two orders interleave. Where an end and a start are equal, the end comes first,
because boxes that touch may be linked.
"""

import numpy as np

from fragchain.native.arrays import Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.sorting import argsort_within


def order_borders(xstart: Ints, xend: Ints, bounds: Ints) -> tuple[Indexes, Indexes, Ints]:
    """Return the arrays `by_start`, `ended` and `columns`.

    Group g has the boxes from `bounds[g]` up to `bounds[g + 1]`.

    - `by_start` lists each group's boxes in order of their starts.
    - `ended[i]` is the first box of the group that has not yet ended when `by_start[i]` starts.
    - `columns[g]` counts the columns of group g. A column is a run of ends together with the run
      of starts that follows it. The first column has no ends. These are the columns of the table
      that `--algo dp` and `--algo hybrid` fill.

    The intervals 0-2, 3-4 and 1-5 give `by_start` [0, 2, 1], `ended` [0, 0, 1] and 2 columns.
    """
    by_start = argsort_within(xstart, bounds)
    ended, columns = np.empty_like(by_start), np.zeros(len(bounds) - 1, np.int64)
    _merge_borders(xstart, xend, by_start, bounds, ended, columns)
    return by_start, ended, columns


@kernel
def _merge_borders(
    xstart: Ints, xend: Ints, by_start: Indexes, bounds: Ints, ended: Indexes, columns: Ints
) -> None:
    """Fill `ended` and `columns` for `order_borders`, by walking along both orders at once."""
    for group in range(len(bounds) - 1):
        next_end = bounds[group]
        for place in range(bounds[group], bounds[group + 1]):
            # A box ends after it starts, so this stops at the starting box at the latest.
            while xend[next_end] <= xstart[by_start[place]]:
                next_end += 1
            ended[place] = next_end
            # A start opens a column if it is the first, or if a box has ended since the last
            # start. Adding the flag avoids a branch.
            columns[group] += place == bounds[group] or next_end != ended[place - 1]

"""The order in which a sweep meets the starts and ends of boxes that are sorted by end."""

import numpy as np

from fragchain.native.arrays import Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.sorting import argsort_within


def order_borders(xstart: Ints, xend: Ints, bounds: Ints) -> tuple[Indexes, Indexes, Ints]:
    """The boxes by start; for each of those, how many have ended; and each group's columns.

    A column is a run of ends with the run of starts after it.
    """
    by_start = argsort_within(xstart, bounds)
    ended, columns = np.empty_like(by_start), np.zeros(len(bounds) - 1, np.int64)
    _count_ended(xstart, xend, by_start, bounds, ended, columns)
    return by_start, ended, columns


@kernel
def _count_ended(
    xstart: Ints, xend: Ints, by_start: Indexes, bounds: Ints, ended: Indexes, columns: Ints
) -> None:
    for group in range(len(bounds) - 1):
        end = bounds[group]
        for i in range(bounds[group], bounds[group + 1]):
            while xend[end] <= xstart[by_start[i]]:  # stops at the box itself at the latest
                end += 1
            ended[i] = end
            columns[group] += i == bounds[group] or end != ended[i - 1]


def first_overlapped(start: Ints, end: Ints, bounds: Ints) -> Indexes:
    """For each box, the first that ends after it starts."""
    by_start, ended, _ = order_borders(start, end, bounds)
    first = np.empty_like(ended)
    first[by_start] = ended
    return first

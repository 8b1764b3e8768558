"""A set of stretches on a line, and how much of a span they cover."""

import numpy as np

from fragchain.native.arrays import Ints, offsets_of


class Cover:
    """The union of spans on one line, as the disjoint stretches `start[i]` to `end[i]`."""

    def __init__(self, start: Ints, end: Ints) -> None:
        order = np.argsort(start, kind="stable")
        start, reach = start[order], np.maximum.accumulate(end[order])
        is_border = np.ones(len(start) + 1, np.bool_)
        is_border[1:-1] = start[1:] > reach[:-1]
        self.start, self.end = start[is_border[:-1]], reach[is_border[1:]]
        self._before = offsets_of(self.end - self.start)
        self._ends = np.append(0, self.end)

    def _up_to(self, place: Ints | int) -> Ints:
        count = np.searchsorted(self.start, place, "right")
        return self._before[count] - np.maximum(self._ends[count] - place, 0)

    def within(self, start: Ints | int, end: Ints | int) -> Ints:
        return np.maximum(self._up_to(end) - self._up_to(start), 0)

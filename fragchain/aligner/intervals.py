"""Measures how much of some intervals is covered by others."""

import numpy as np

from fragchain.native.arrays import Ints, offsets_of


def count_covered(cover_start: Ints, cover_end: Ints, start: Ints, end: Ints) -> Ints:
    """Return the bases that each interval shares with the covering ones, added up over those.

    The covering starts must be sorted, and so must their ends.
    """

    def add_distances(borders: Ints) -> Ints:
        """Add up, for each interval, its bases that lie to the right of each border."""
        sums = offsets_of(borders)
        before_start, before_end = np.searchsorted(borders, start), np.searchsorted(borders, end)
        return (before_end * end - sums[before_end]) - (before_start * start - sums[before_start])

    return add_distances(cover_start) - add_distances(cover_end)

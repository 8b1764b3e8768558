"""Mirrors intervals onto the opposite strand, and counts the bases that intervals share."""

import numpy as np

from fragchain.native.arrays import Bools, Ints, offsets_of


def mirror_starts(start: Ints, size: Ints, length: Ints | int, is_mirrored: Bools) -> Ints:
    """Return where each interval starts, on the opposite strand if it `is_mirrored`.

    `length` is that of the interval's sequence. Mirroring twice gives the same start again.

        plus     0 1 [2 3 4] 5 6 7 8 9      In a sequence of 10 bases, 3 bases from 2 on
        minus    9 8 [7 6 5] 4 3 2 1 0      start at 10 - 2 - 3 = 5 on the other strand.
    """
    return np.where(is_mirrored, length - start - size, start)


def count_covered(cover_start: Ints, cover_end: Ints, start: Ints, end: Ints) -> Ints:
    """Return the bases that each interval shares with the covering ones, added up over those.

    The covering starts must be sorted, and so must their ends. A base is covered once for each
    start on its left, less once for each end on its left. Prefix sums give both counts by binary
    search, so an interval takes O(log n) time among n covering ones.
    """

    def count_right_of(borders: Ints) -> Ints:
        """Return each interval's bases to the right of a border, added up over all borders."""
        sums = offsets_of(borders)
        before_start, before_end = np.searchsorted(borders, start), np.searchsorted(borders, end)
        return (before_end * end - sums[before_end]) - (before_start * start - sums[before_start])

    return count_right_of(cover_start) - count_right_of(cover_end)

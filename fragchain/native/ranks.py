"""Replaces large numbers, rows or names by ranks: small numbers that compare the same way.

Where an array is divided into groups, group g is its part from `bounds[g]` up to `bounds[g + 1]`.
"""

from collections.abc import Callable, Sequence

import numpy as np

from fragchain.native.arrays import Bools, Codes, Indexes, Ints
from fragchain.native.intrinsics import count_bits
from fragchain.native.jit import kernel
from fragchain.native.sorting import argsort_within

#: The numbers that stand for rows stay below this, safely within 64 bits.
_RANK_LIMIT = 2**62


def row_ranks(columns: Sequence[Codes | Bools]) -> Ints:
    """Return a number for each row, such that the numbers sort as the rows do.

    The first column counts most, and no value may be negative. Equal rows get equal numbers, but
    the numbers need not be consecutive. Each column becomes one digit of the number, in a base
    just above the column's highest value. Where that would overflow, the numbers so far are first
    renumbered without gaps, and if that is not enough, so is the column.
    """
    ranks = np.zeros(len(columns[0]), np.int64)
    bound = 1  # All ranks are below this.
    for column in columns:
        base = int(column.max(initial=0)) + 1
        if bound * base >= _RANK_LIMIT:
            distinct, ranks = np.unique(ranks, return_inverse=True)
            bound = len(distinct)
        if bound * base >= _RANK_LIMIT:
            distinct, column = np.unique(column, return_inverse=True)
            base = len(distinct)
        ranks = ranks * base + column
        bound *= base
    return ranks


def ranks_by_name(names: Sequence[str]) -> Ints:
    """Return each name's position in sorted order. The names ["b", "c", "a"] give [1, 2, 0]."""
    return np.argsort(sorted(range(len(names)), key=names.__getitem__))


def rank_within(
    get_start: Callable[[], Ints], get_end: Callable[[], Ints], bounds: Ints
) -> tuple[Indexes, Indexes, Ints]:
    """Return the ranks of the intervals' starts and of their ends, and each group's highest rank.

    The rank of a value is the number of distinct ends in its group that are at most that value:

        ends    10  40  40  25        ranks  1  3  3  2
        starts   0  30  10   5        ranks  0  2  1  0

    So an end is at most a start exactly if its rank is at most the start's, and ends keep their
    order and their ties. That lets a chainer index a small table by rank instead of by position.

    The values come from functions, so that a large group need not hold both arrays at once. The
    two functions may fill and return the same buffer. One group whose ends lie densely takes
    linear time, and anything else takes two sorts.
    """
    end = get_end()
    start_rank, end_rank = np.empty(len(end), np.int32), np.empty(len(end), np.int32)
    highest = np.empty(len(bounds) - 1, np.int64)
    # Bit i of the bitmap stands for the value `origin + i`, so bit 0 lies below every end.
    origin = int(end.min()) - 1
    word_count = (int(end.max()) - origin) // 64 + 1
    if len(highest) == 1 and word_count <= len(end):
        # A bitmap of the ends is no larger than the ends, and is several times faster than a sort.
        bitmap = np.zeros(word_count, np.int64)
        _set_bits(end, origin, bitmap)
        bits_in_word = np.bitwise_count(bitmap.view(np.uint64))
        bits_before = np.cumsum(bits_in_word, dtype=np.int64) - bits_in_word
        highest[0] = bits_before[-1] + bits_in_word[-1]
        _rank_by_bitmap(end, origin, bitmap, bits_before, end_rank)
        del end
        _rank_by_bitmap(get_start(), origin, bitmap, bits_before, start_rank)
    else:
        end = end.copy()  # `get_start` may overwrite the buffer.
        start = get_start()
        by_start, by_end = argsort_within(start, bounds), argsort_within(end, bounds)
        _rank_by_merging(start, end, by_start, by_end, bounds, start_rank, end_rank, highest)
    return start_rank, end_rank, highest


@kernel
def _set_bits(values: Ints, origin: int, bitmap: Ints) -> None:
    """Set bit number `value - origin` for each value, in a bitmap of 64-bit words."""
    for value in values:
        bitmap[(value - origin) >> 6] |= 1 << ((value - origin) & 63)


@kernel
def _rank_by_bitmap(
    values: Ints, origin: int, bitmap: Ints, bits_before: Ints, rank: Indexes
) -> None:
    """Fill `rank` with the number of set bits up to and including bit `value - origin`.

    `bits_before` gives the number of set bits before each 64-bit word of the bitmap. A value
    outside the bitmap is treated as its first or last bit.
    """
    for i in range(len(values)):
        bit = min(max(values[i] - origin, 0), 64 * len(bitmap) - 1)
        # The shift to the left drops the bits of this word that lie above `bit`.
        rank[i] = bits_before[bit >> 6] + count_bits(bitmap[bit >> 6] << (63 - (bit & 63)))


@kernel
def _rank_by_merging(
    start: Ints,
    end: Ints,
    by_start: Indexes,
    by_end: Indexes,
    bounds: Ints,
    start_rank: Indexes,
    end_rank: Indexes,
    highest: Ints,
) -> None:
    """Fill the last three arrays as `rank_within` describes, by merging sorted starts and ends.

    `by_start` and `by_end` list each group's intervals in order of start and of end. Throughout,
    `rank` is the number of distinct ends that the merge has passed in this group.
    """
    for group in range(len(bounds) - 1):
        next_start, stop = bounds[group], bounds[group + 1]
        rank = previous_end = 0
        for next_end in range(bounds[group], stop):
            value = end[by_end[next_end]]
            # The starts below this end are ranked before it is counted.
            while next_start < stop and start[by_start[next_start]] < value:
                start_rank[by_start[next_start]] = rank
                next_start += 1
            # Count the end if it is new. Adding the truth value avoids a branch.
            rank += rank == 0 or value != previous_end
            previous_end = value
            end_rank[by_end[next_end]] = rank
        # The remaining starts lie at or beyond the last end.
        for remaining in range(next_start, stop):
            start_rank[by_start[remaining]] = rank
        highest[group] = rank

"""Small numbers that keep the order of large ones. Group g is `bounds[g]` to `bounds[g + 1]`."""

from collections.abc import Callable, Sequence

import numpy as np

from fragchain.native.arrays import Bools, Codes, Indexes, Ints
from fragchain.native.intrinsics import count_bits
from fragchain.native.jit import kernel
from fragchain.native.sorting import argsort_within


def row_ranks(columns: Sequence[Codes | Bools]) -> Ints:
    """Numbers that sort as the rows of these columns do. No value may be negative."""
    ranks, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        width = int(column.max(initial=0)) + 1
        if size * width >= 2**62:
            distinct, ranks = np.unique(ranks, return_inverse=True)
            size = len(distinct)
        if size * width >= 2**62:
            distinct, column = np.unique(column, return_inverse=True)
            width = len(distinct)
        ranks, size = ranks * width + column, size * width
    return ranks


def rank_within(
    get_start: Callable[[], Ints], get_end: Callable[[], Ints], bounds: Ints
) -> tuple[Indexes, Indexes, Ints]:
    """Replace each value by the count of its group's distinct ends that are at most as large.

    An end is at most a start exactly when its rank is, and ends keep their order and their ties.
    Returns the ranks of the starts, those of the ends, and each group's highest rank. The
    values come from functions so that a large group need not hold both arrays at once. The two
    may return the same room.
    """
    end = get_end()
    start_rank, end_rank = np.empty(len(end), np.int32), np.empty(len(end), np.int32)
    highest = np.empty(len(bounds) - 1, np.int64)
    low = int(end.min()) - 1
    words = (int(end.max()) - low) // 64 + 1
    if len(bounds) == 2 and words <= len(end):
        # The ends lie densely enough to count them in a bitmap, which is several times faster.
        marks = np.zeros(words, np.int64)
        _mark(end, low, marks)
        counts = np.bitwise_count(marks.view(np.uint64))
        earlier = np.cumsum(counts, dtype=np.int64) - counts
        highest[0] = earlier[-1] + counts[-1]
        _count_marks(end, low, marks, earlier, end_rank)
        del end
        _count_marks(get_start(), low, marks, earlier, start_rank)
    else:
        end = end.copy()
        start = get_start()
        by_start, by_end = argsort_within(start, bounds), argsort_within(end, bounds)
        _merge_ranks(start, end, by_start, by_end, bounds, start_rank, end_rank, highest)
    return start_rank, end_rank, highest


@kernel
def _mark(values: Ints, low: int, marks: Ints) -> None:
    for value in values:
        marks[(value - low) >> 6] |= 1 << ((value - low) & 63)


@kernel
def _count_marks(values: Ints, low: int, marks: Ints, earlier: Ints, rank: Indexes) -> None:
    for i in range(len(values)):
        bit = min(max(values[i] - low, 0), 64 * len(marks) - 1)
        rank[i] = earlier[bit >> 6] + count_bits(marks[bit >> 6] << (63 - (bit & 63)))


@kernel
def _merge_ranks(
    start: Ints,
    end: Ints,
    by_start: Indexes,
    by_end: Indexes,
    bounds: Ints,
    start_rank: Indexes,
    end_rank: Indexes,
    highest: Ints,
) -> None:
    for group in range(len(bounds) - 1):
        i, stop = bounds[group], bounds[group + 1]
        rank = last = 0
        for j in range(bounds[group], stop):
            value = end[by_end[j]]
            while i < stop and start[by_start[i]] < value:
                start_rank[by_start[i]] = rank
                i += 1
            rank += rank == 0 or value != last
            last = value
            end_rank[by_end[j]] = rank
        for rest in range(i, stop):
            start_rank[by_start[rest]] = rank
        highest[group] = rank


def ranks_by_name(names: Sequence[str]) -> Ints:
    return np.argsort(sorted(range(len(names)), key=names.__getitem__))

"""Sorting and ranking inside the groups of a batch. Group g is `bounds[g]` to `bounds[g + 1]`."""

from collections.abc import Callable, Sequence

import numpy as np

from fragchain.arrays import Bools, Codes, Floats, Indexes, Ints
from fragchain.jit import count_bits, helper, kernel

_SAMPLE_STEP = 256


def argsort_within(values: Ints, bounds: Ints) -> Indexes:
    """The stable order that sorts each group and keeps the groups in place.

    numpy sorts plain integers several times faster than it argsorts them, so where group, value
    and index fit one word together we sort those words.
    """
    low = int(values.min()) if len(values) else 0
    value_bits = (int(values.max(initial=low)) - low).bit_length()
    index_bits = len(values).bit_length()
    if (len(bounds) - 2).bit_length() + value_bits + index_bits > 63:
        group = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        return np.lexsort((values, group)).astype(np.int32)
    words = np.empty(len(values), np.int64)
    _pack(values, bounds, low, value_bits, index_bits, words)
    # Aligners write in query order, or nearly. A merge sort gains from that; the default does not.
    sample = words[::_SAMPLE_STEP]
    nearly_sorted = np.count_nonzero(sample[1:] < sample[:-1]) * 100 <= len(sample)
    words.sort(kind="stable" if nearly_sorted else None)
    words &= (1 << index_bits) - 1
    return words.astype(np.int32)


@kernel
def _pack(
    values: Ints, bounds: Ints, low: int, value_bits: int, index_bits: int, words: Ints
) -> None:
    for group in range(len(bounds) - 1):
        for i in range(bounds[group], bounds[group + 1]):
            words[i] = (((group << value_bits) | (values[i] - low)) << index_bits) | i


Keys = tuple[Codes, Codes, Codes, Codes]


@helper
def _before(keys: Keys, score: Floats, one: int, other: int) -> bool:
    for key in keys:
        if key[one] != key[other]:
            return key[one] < key[other]
    if len(score) and score[one] != score[other]:
        return score[one] < score[other]
    return one < other


@kernel
def sort_ties(xend: Ints, bounds: Ints, keys: Keys, score: Floats, rows: Indexes) -> None:
    """Order the `rows` of each run of equal x ends by keys, score if there is one, and index.

    This is a heapsort: most runs are tiny, but one may be a whole group.
    """
    for group in range(len(bounds) - 1):
        first = bounds[group]
        while first < bounds[group + 1]:
            stop = first + 1
            while stop < bounds[group + 1] and xend[stop] == xend[first]:
                stop += 1
            size = stop - first
            unbuilt = size // 2
            while size > 1:
                if unbuilt > 0:
                    unbuilt -= 1
                else:
                    size -= 1
                    rows[first], rows[first + size] = rows[first + size], rows[first]
                at = first + unbuilt
                while 2 * (at - first) + 1 < size:
                    child = 2 * at - first + 1
                    if child + 1 < first + size:
                        child += _before(keys, score, rows[child], rows[child + 1])
                    if not _before(keys, score, rows[at], rows[child]):
                        break
                    rows[at], rows[child] = rows[child], rows[at]
                    at = child
            first = stop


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
    values come from functions so that a large group need not hold both arrays at once.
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

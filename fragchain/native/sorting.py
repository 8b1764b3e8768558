"""Sorting inside the groups of a batch. Group g is `bounds[g]` to `bounds[g + 1]`."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Coordinates, Indexes, Ints, Scores
from fragchain.native.jit import helper, kernel

_WORD_BITS = 63
_SAMPLE_STEP = 256
#: An insertion sort is the fastest while words move at most this far on average.
MEAN_MOVE = 48
#: The moves that it may make on top of that.
FIRST_CREDIT = 1 << 16


class Packed(NamedTuple):
    """Sorted words. From the top, each has a group, a key and an index."""

    words: Ints
    index_bits: int

    def order(self) -> Indexes:
        order = np.empty(len(self.words), np.int32)
        return np.bitwise_and(self.words, (1 << self.index_bits) - 1, out=order, casting="unsafe")


def sort_packed(values: Ints, bounds: Ints, minor: Ints | None = None) -> Packed:
    """Sort each group by `values`, and then by as many top bits of `minor` as there is room for.

    numpy sorts plain integers several times faster than it argsorts them, hence the words. They
    take the place of `values`, so that a large group needs no second array.
    """
    index_bits = len(values).bit_length()
    low, bits = _extent(values)
    room = _WORD_BITS - index_bits - (len(bounds) - 2).bit_length()
    if bits > room:
        values, low, bits = _dense_ranks(values, bounds), 0, index_bits
        bounds, room = bounds[[0, -1]], _WORD_BITS - index_bits
    minor = values[:0] if minor is None else minor
    minor_low, minor_bits = _extent(minor)
    kept = min(minor_bits, room - bits)
    _pack(values, minor, bounds, (low, bits, minor_low, minor_bits - kept, kept, index_bits))
    # Aligners write in query order, or nearly, and the default sort gains nothing from that.
    if not _sort_by_insertion(values):
        rises = np.diff(values[::_SAMPLE_STEP]) > 0
        values.sort(kind=None if 0.01 < rises.mean() < 0.99 else "stable")
    return Packed(values, index_bits)


def argsort_within(values: Ints, bounds: Ints) -> Indexes:
    """The stable order that sorts each group and keeps the groups in place."""
    return sort_packed(values.copy(), bounds).order()


def order_by(columns: Sequence[Ints], bounds: Ints) -> Indexes:
    """The stable order of each group by several columns, the first of which counts most.

    This is several times faster than numpy's lexsort.
    """
    order = argsort_within(columns[-1], bounds)
    for column in reversed(columns[:-1]):
        order = take(order, sort_packed(column[order], bounds).order())
    return order


def _extent(values: Ints) -> tuple[int, int]:
    low = int(values.min()) if len(values) else 0
    return low, (int(values.max(initial=low)) - low).bit_length()


def _dense_ranks(values: Ints, bounds: Ints) -> Ints:
    group = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    ranks = np.unique(values, return_inverse=True)[1]
    return np.unique(group * len(values) + ranks, return_inverse=True)[1]


@kernel
def _pack(values: Ints, minor: Ints, bounds: Ints, layout: Annotated[tuple[int, ...], 6]) -> None:
    low, bits, minor_low, dropped, kept, index_bits = layout
    for group in range(len(bounds) - 1):
        for at in range(bounds[group], bounds[group + 1]):
            i = uint64(at)
            key = ((group << bits) | (values[i] - low)) << kept
            values[i] = (
                (key | (minor[i] - minor_low) >> dropped if kept else key) << index_bits
            ) | at


@kernel
def _sort_by_insertion(words: Ints) -> bool:
    """Gives up, in linear time, if the words are far from sorted."""
    credit = FIRST_CREDIT
    for i in range(1, len(words)):
        word, at = words[uint64(i)], i
        while at > 0 and words[uint64(at - 1)] > word:
            words[uint64(at)] = words[uint64(at - 1)]
            at -= 1
        words[uint64(at)] = word
        credit += MEAN_MOVE - (i - at)
        if credit < 0:
            return False
    return True


Keys = Annotated[tuple[Coordinates, ...], 4]


@helper
def comes_before(keys: Keys, score: Scores, one: int, other: int) -> bool:
    for key in keys:
        if key[one] != key[other]:
            return key[one] < key[other]
    if len(score) and score[one] != score[other]:
        return score[one] < score[other]
    return one < other


@kernel
def sort_ties(packed: Packed, keys: Keys, score: Scores, rows: Indexes) -> None:
    """Order the `rows` of each run of equal words by keys, score if there is one, and index.

    This is a heapsort: most runs are tiny, but one may be a whole group.
    """
    words, shift = packed
    stop = 0
    while stop < len(words):
        first = stop
        stop += 1
        while stop < len(words) and words[uint64(stop)] >> shift == words[first] >> shift:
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
                    child += comes_before(keys, score, rows[child], rows[child + 1])
                if not comes_before(keys, score, rows[at], rows[child]):
                    break
                rows[at], rows[child] = rows[child], rows[at]
                at = child


def take(rows: Indexes, order: Indexes) -> Indexes:
    """`rows[order]`, written over `order`. numpy would first copy that to 64 bits."""
    _take(rows, order)
    return order


@kernel
def _take(rows: Indexes, order: Indexes) -> None:
    for i in range(len(order)):
        order[i] = rows[uint64(order[i])]

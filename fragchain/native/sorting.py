"""Sorts within the groups of an array. Group g is the part from `bounds[g]` up to `bounds[g + 1]`.

numpy sorts plain integers several times faster than it argsorts them. So each item's group, the
value to sort it by and its index are packed into one 64-bit word. A "minor" value, which breaks
ties, gets the bits that are left. The words are sorted, and their lowest bits give the order:

    highest bits │ group │ value │ top bits of a minor value │ index │ lowest bits

The group in front keeps every group in its place, and the index at the end makes the sort stable.

- `argsort_within` sorts by one column.
- `sort_items` and `order_by` sort by several keys.
- `sort_packed`, followed by `sort_ties`, takes the least memory. The chainers sort anchors with it.
- `gather` and `gather_in_place` read a column in the order that a sort has found.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from fragchain.native.arrays import Bools, Codes, Coordinates, Indexes, Ints, Scores, cut_chunks
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import run_both

#: A word has this many bits to fill, as its sign bit must stay clear.
_WORD_BITS = 63
#: An insertion sort is the fastest as long as items move at most this many places on average.
MEAN_MOVE = 48
#: An insertion sort may make this many moves beyond that average before it gives up.
FIRST_CREDIT = 1 << 16
#: To see whether words come in long sorted runs, samples are taken this many words apart.
_SAMPLE_STEP = 256
#: Words come in long runs if all but this share of the samples rise, or all but this share fall.
_MAX_DISORDER = 0.01

#: A key is a function that takes some items, and returns a whole number for each to sort it by.
Key = Callable[[Indexes], Codes | Bools]
#: These are columns to compare items by. The first counts most. The 4 tells the compiler how many.
TieBreakers = Annotated[tuple[Coordinates, ...], 4]


class Packed(NamedTuple):
    """Holds sorted words, each of which packs an item's group, its sort key and its index."""

    words: Ints
    #: This many of each word's lowest bits hold the index that the item had before the sort.
    index_bits: int

    def order(self) -> Indexes:
        """Return the original indexes of the items, in sorted order."""
        order = np.empty(len(self.words), np.int32)
        return np.bitwise_and(self.words, (1 << self.index_bits) - 1, out=order, casting="unsafe")

    def find_ties(self) -> Ints:
        """Return the places of the words that differ from a neighbour in their index alone."""
        is_tied = np.zeros(len(self.words), np.bool_)
        for chunk in cut_chunks(len(self.words) - 1):
            equals_next = (self.words[1:][chunk] ^ self.words[:-1][chunk]) < (1 << self.index_bits)
            is_tied[:-1][chunk] |= equals_next
            is_tied[1:][chunk] |= equals_next
        return np.flatnonzero(is_tied)


class _WordLayout(NamedTuple):
    """Says how an item is packed into a word."""

    #: This is subtracted from each value, which then fits in `value_bits` bits.
    least_value: int
    value_bits: int
    #: This is subtracted from each minor value, which then loses its `dropped_bits` lowest bits
    #: and fits in `minor_bits` bits.
    least_minor: int
    dropped_bits: int
    minor_bits: int
    index_bits: int


def sort_packed(values: Ints, bounds: Ints, minor: Ints | None = None, threads: int = 1) -> Packed:
    """Sort each group by `values`, and return the sorted words. This may overwrite `values`.

    Ties are broken by as many top bits of `minor` as a word has room for, and then by index. Use
    `sort_ties` afterwards if the order by `minor` must be exact. Unless the values are too wide for
    a word, the words take their place, so that a large group needs no second array.
    """
    index_bits = len(values).bit_length()
    key_bits = _count_key_bits(len(values), bounds)
    least_value, value_bits = _measure_range(values)
    if value_bits > key_bits:
        # The values are too wide, so their ranks stand in. The ranks rise from one group to the
        # next, so all items can be sorted as one group.
        values = _rank_by_group_and_value(values, bounds)
        least_value, value_bits = 0, index_bits
        bounds = bounds[[0, -1]]
        key_bits = _count_key_bits(len(values), bounds)
    minor = values[:0] if minor is None else minor
    least_minor, full_minor_bits = _measure_range(minor)
    minor_bits = min(full_minor_bits, key_bits - value_bits)
    dropped_bits = full_minor_bits - minor_bits
    layout = _WordLayout(least_value, value_bits, least_minor, dropped_bits, minor_bits, index_bits)
    _pack_words(values, minor, bounds, layout)
    # Aligners write in query order, or nearly so. An insertion sort gains from that, and numpy's
    # stable sort gains from long runs, but its default sort gains from neither.
    if not _try_insertion_sort(values):
        rising_share = (np.diff(values[::_SAMPLE_STEP]) > 0).mean()
        is_shuffled = _MAX_DISORDER < rising_share < 1 - _MAX_DISORDER
        if is_shuffled:
            _sort_shuffled(values, threads)
        else:
            values.sort(kind="stable")
    return Packed(values, index_bits)


def _count_key_bits(item_count: int, bounds: Ints) -> int:
    """Return how many bits of a word are left beside an item's group and its index."""
    last_group = len(bounds) - 2
    return _WORD_BITS - last_group.bit_length() - item_count.bit_length()


def _sort_shuffled(words: Ints, threads: int) -> None:
    """Sort the words in place. With several threads, the low and high words are sorted apart."""
    if threads == 1 or len(words) < threads:
        words.sort()
        return
    low_threads = threads // 2
    middle = len(words) * low_threads // threads
    words.partition(middle)
    sort_low = partial(_sort_shuffled, words[:middle], low_threads)
    sort_high = partial(_sort_shuffled, words[middle:], threads - low_threads)
    run_both(sort_low, sort_high, threads)


def argsort_within(values: Ints, bounds: Ints) -> Indexes:
    """Return the indexes that sort each group stably by `values`, with the groups left in place."""
    return sort_packed(values.copy(), bounds).order()


def order_by(keys: Sequence[Key], bounds: Ints) -> Indexes:
    """Return the indexes that sort each group stably by the keys, the first counting most."""
    return sort_items(np.arange(bounds[-1], dtype=np.int32), keys, bounds)


def sort_items(items: Indexes, keys: Sequence[Key], bounds: Ints, threads: int = 1) -> Indexes:
    """Return the items with each group sorted stably by the keys, the first counting most.

    The items are sorted by as many leading bits of the keys as fit in a word. Only those that are
    still tied then need the rest. That is several times faster than numpy's lexsort.
    """
    words, later_keys = _join_keys(items, keys, room=_count_key_bits(len(items), bounds))
    packed = sort_packed(words, bounds, threads=threads)
    items = gather_in_place(items, packed.order())
    if later_keys and len(tied := packed.find_ties()):
        # Each run of tied items becomes a group. Large arrays are freed before the next round.
        prefixes = packed.words[tied] >> packed.index_bits
        del words, packed
        is_border = np.concatenate([[True], prefixes[1:] != prefixes[:-1], [True]])
        del prefixes
        items[tied] = sort_items(items[tied], later_keys, np.flatnonzero(is_border))
    return items


def _join_keys(items: Indexes, keys: Sequence[Key], room: int) -> tuple[Ints, list[Key]]:
    """Return the first `room` bits of each item's keys as one number, and the keys that remain.

    A key that fits only in part remains as its lower bits.
    """
    words, values = np.zeros(len(items), np.int64), np.empty(len(items), np.int64)
    chunks = cut_chunks(len(items))
    for place, key in enumerate(keys):
        for chunk in chunks:
            values[chunk] = key(items[chunk])
        least, bits = _measure_range(values)
        fitting_bits = min(bits, room)
        spare_bits = bits - fitting_bits
        if fitting_bits:
            for chunk in chunks:
                top_bits = (values[chunk] - least) >> spare_bits
                words[chunk] = (words[chunk] << fitting_bits) | top_bits
        room -= fitting_bits
        if spare_bits:
            return words, [partial(_take_low_bits, key, least, spare_bits), *keys[place + 1 :]]
    return words, []


def _take_low_bits(key: Key, least: int, bits: int, items: Indexes) -> Ints:
    """Return this many low bits of each item's key, after `least` is subtracted from it."""
    return np.subtract(key(items), least, dtype=np.int64) & ((1 << bits) - 1)


def gather(column: NDArray[Any], rows: Indexes) -> NDArray[Any]:
    """Return `column[rows]`. Done in chunks, this needs no 64-bit copy of all the rows."""
    column, values = np.ascontiguousarray(column), np.empty(len(rows), column.dtype)
    for chunk in cut_chunks(len(rows)):
        values[chunk] = column.take(rows[chunk])
    return values


def gather_in_place(column: Indexes, rows: Indexes) -> Indexes:
    """Overwrite `rows` with `column[rows]`, and return it. This needs no further memory."""
    _replace_rows(column, rows)
    return rows


@kernel
def _replace_rows(column: Indexes, rows: Indexes) -> None:
    """Replace each of the rows by the element that the column has there."""
    for i in range(len(rows)):
        rows[i] = column[uint64(rows[i])]


def _measure_range(values: Codes | Bools) -> tuple[int, int]:
    """Return the least value, and the bits needed for any value once the least is subtracted."""
    least = int(values.min()) if len(values) else 0
    return least, (int(values.max(initial=least)) - least).bit_length()


def _rank_by_group_and_value(values: Ints, bounds: Ints) -> Ints:
    """Return each item's rank among the distinct pairs (group, value), counting from 0."""
    group = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    _, value_rank = np.unique(values, return_inverse=True)
    return np.unique(group * len(values) + value_rank, return_inverse=True)[1]


@kernel
def _pack_words(values: Ints, minor: Ints, bounds: Ints, layout: _WordLayout) -> None:
    """Replace each value by a word that holds its group, itself, its minor value and its index."""
    for group in range(len(bounds) - 1):
        for index in range(bounds[group], bounds[group + 1]):
            word = (group << layout.value_bits) | (values[uint64(index)] - layout.least_value)
            word <<= layout.minor_bits
            if layout.minor_bits:  # `minor` may be empty if it gets no bits.
                word |= (minor[uint64(index)] - layout.least_minor) >> layout.dropped_bits
            values[uint64(index)] = (word << layout.index_bits) | index


@kernel
def _try_insertion_sort(words: Ints) -> bool:
    """Sort the words in place and return True, or give up and return False if that is slow.

    Each word earns a credit of `MEAN_MOVE` moves and pays for the places that it moves. The sort
    stops when the credit runs out, so it takes linear time. The words are then partly sorted.
    """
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


@helper
def comes_before(keys: TieBreakers, score: Scores, one: int, other: int) -> bool:
    """Return True if item `one` sorts before item `other`: by keys, then score, then index.

    An empty `score` is ignored.
    """
    for key in keys:
        if key[one] != key[other]:
            return key[one] < key[other]
    if len(score) and score[one] != score[other]:
        return score[one] < score[other]
    return one < other


@kernel
def sort_ties(packed: Packed, keys: TieBreakers, score: Scores, rows: Indexes) -> None:
    """Finish the work of `sort_packed`: put the items that it left tied in `comes_before` order.

    `rows[i]` is the item of `packed.words[i]`, as an index into `keys` and `score`. Only `rows`
    changes. Words are tied if they differ in their index bits alone. Most runs of ties are tiny,
    but one may be a whole group, so each gets a heapsort: O(n log n) time, and no extra memory.
    """
    words, index_bits = packed
    stop = 0
    while stop < len(words):
        # Find the next run of ties, from `first` up to `stop`.
        first = stop
        stop += 1
        while stop < len(words) and words[uint64(stop)] >> index_bits == words[first] >> index_bits:
            stop += 1
        # Both phases of the heapsort share one loop, so that the sifting is inlined only once.
        heap_size = stop - first
        root = heap_size // 2
        while heap_size > 1:
            if root > 0:
                # Build the heap, from its last parent back to its top.
                root -= 1
            else:
                # Move the greatest item from the top of the heap to just behind the heap.
                heap_size -= 1
                rows[first], rows[first + heap_size] = rows[first + heap_size], rows[first]
            _sift_down(keys, score, rows, first, heap_size, first + root)


@helper
def _sift_down(
    keys: TieBreakers, score: Scores, rows: Indexes, first: int, size: int, at: int
) -> None:
    """Move the item `rows[at]` down the max-heap `rows[first : first + size]` to where it belongs.

    Counted from `first`, the children of place i are at 2i + 1 and 2i + 2.
    """
    while 2 * (at - first) + 1 < size:
        child = 2 * at - first + 1
        if child + 1 < first + size:
            # Take the greater child. Adding the truth value avoids a branch.
            child += comes_before(keys, score, rows[child], rows[child + 1])
        if not comes_before(keys, score, rows[at], rows[child]):
            break
        rows[at], rows[child] = rows[child], rows[at]
        at = child

"""Builds the index of the target's seeds, and looks up where a seed occurs.

Each seed is stored as one number, its *word*, which holds a hash of the seed (its *key*) and then
its place and strand; see `words.py`. The index is the sorted words. So all occurrences of a seed,
its *copies*, stand together in order of place. The top bits of a word name its bucket, and a table
of the buckets' starts leads to a seed in constant time on average.

If only a small part of the query will be looked up, a *filter* keeps the index small. It is a table
of bits, indexed by the top of a key, in which the bits of that part's seeds are set.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.jobs import JOB, cut_jobs
from fragchain.aligner.seeds.words import (
    UNPACKED_BASES,
    WORD_BITS,
    Pattern,
    list_target_words,
    list_words,
    make_unpacking_room,
)
from fragchain.aligner.stretches import Stretches
from fragchain.native.allocator import release_freed
from fragchain.native.arrays import Bytes, Ints
from fragchain.native.intrinsics import prefetch, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import Packed
from fragchain.native.threads import map_in_order
from fragchain.tables.packed_sequences import PackedSequences

#: Each look-up prefetches the memory for the look-up this many ahead, so that it arrives in time.
_PREFETCH_LEAD = 16
#: An index has at least this many buckets if it has the words for them. Beyond that, buckets get
#: fuller, until each holds four to eight words. Those lie side by side, and cost little more time.
_MANY_BUCKETS_BITS, _FULL_BUCKET_BITS = 22, 2
#: Up to this many words are searched faster one by one than by halving.
_FEW_WORDS = 8
#: A filter has 2^3 bits in each byte, and at least 2^14 bytes.
_BYTE_BITS, _LEAST_FILTER_BITS = 3, 14


class Index(NamedTuple):
    """An index holds the seeds of the target's plus strand."""

    pattern: Pattern
    #: The words are sorted.
    words: Ints
    #: Bucket b holds the words from `heads[b]` up to `heads[b + 1]`.
    heads: Ints
    #: A word belongs to the bucket `word >> bucket_shift`.
    bucket_shift: int


def build_index(
    target: PackedSequences, pattern: Pattern, threads: int, seed_filter: Bytes | None = None
) -> Index:
    """Return the target's index. With a filter, omit the seeds that do not pass it."""
    bits = np.empty(0, np.uint8) if seed_filter is None else seed_filter
    first, stop = int(target.start[0]), int(target.start[-1] + target.lengths[-1])

    def list_job(start: int) -> Ints:
        """Return the words of up to `JOB` places from `start` on that pass the filter."""
        out, room = np.empty(JOB + 1, np.int64), make_unpacking_room()
        end = min(start + JOB, stop)
        return out[
            : _list_filtered_words(target.codes, start, end, pattern, bits, room, out)
        ].copy()

    words = np.concatenate([*map_in_order(list_job, range(first, stop, JOB), threads)])
    release_freed()
    words.sort()
    word_bits = len(words).bit_length() - 1
    bucket_bits = max(min(word_bits, _MANY_BUCKETS_BITS), word_bits - _FULL_BUCKET_BITS, 1)
    bucket_bits = min(bucket_bits, WORD_BITS - pattern.place_bits)
    heads = np.zeros((1 << bucket_bits) + 1, np.int64)
    index = Index(pattern, words, heads, WORD_BITS - bucket_bits)
    _find_heads(index)
    return index


def make_filter(pair: Pair, pattern: Pattern, stretches: Stretches) -> Bytes:
    """Return a filter of the stretches' seeds, so large that at most about one bit in 16 is set."""
    seed_count = int((stretches.end - stretches.start).sum()) >> pattern.sample_bits
    key_bits = WORD_BITS - pattern.place_bits
    size_bits = min(max(seed_count.bit_length() + 1, _LEAST_FILTER_BITS), key_bits - _BYTE_BITS)
    seed_filter = np.zeros(1 << size_bits, np.uint8)
    scratch = np.empty(JOB + 1, np.int64)
    for jobs in cut_jobs(stretches):
        _set_bits(pair.codes.query, jobs, pattern, scratch, seed_filter)
    return seed_filter


@helper
def _find_filter_bit(seed_filter: Bytes, word: int) -> int:
    """Return the number of the filter's bit that stands for a word, which is the top of its key."""
    return word >> (WORD_BITS - _BYTE_BITS - trailing_zeros(len(seed_filter)))


@kernel
def _set_bits(
    codes: Bytes, jobs: Stretches, pattern: Pattern, scratch: Ints, seed_filter: Bytes
) -> None:
    """Set the filter's bit for each seed in these jobs, which are parts of the query."""
    for job in range(len(jobs.start)):
        start = jobs.start[job]
        for word in scratch[: list_words(codes, start, jobs.end[job], start, pattern, scratch)]:
            bit = _find_filter_bit(seed_filter, word)
            seed_filter[uint64(bit >> _BYTE_BITS)] |= 1 << (bit & 7)


@kernel
def _list_filtered_words(
    target: Packed,
    start: int,
    stop: int,
    pattern: Pattern,
    seed_filter: Bytes,
    room: Bytes,
    out: Ints,
) -> int:
    """Write the words from `start` up to `stop` that pass the filter, and return their count.

    An empty filter lets all words pass. `room` comes from `make_unpacking_room`.
    """
    kept = 0
    for first in range(start, stop, UNPACKED_BASES):
        end = min(first + UNPACKED_BASES, stop)
        listed = kept + list_target_words(target, first, end, pattern, room, out[kept:])
        if not len(seed_filter):
            kept = listed
        # Copy every word, and count it if its bit is set. Adding the bit avoids a branch.
        for at in range(kept, listed):
            word = out[uint64(kept)] = out[uint64(at)]
            bit = _find_filter_bit(seed_filter, word)
            kept += (seed_filter[uint64(bit >> _BYTE_BITS)] >> (bit & 7)) & 1
    return kept


@kernel
def _find_heads(index: Index) -> None:
    """Fill in where each bucket starts. `index.heads` must be all 0 before."""
    for word in index.words:
        index.heads[uint64((word >> index.bucket_shift) + 1)] += 1
    for bucket in range(1, len(index.heads)):
        index.heads[bucket] += index.heads[bucket - 1]


@helper
def _find_at_least(words: Ints, first: int, stop: int, least: int) -> int:
    """Return the index of the first word from `first` on that reaches `least`, or else `stop`."""
    while stop - first > _FEW_WORDS:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if words[uint64(middle)] < least else (first, middle)
    while first < stop and words[uint64(first)] < least:
        first += 1
    return first


@helper
def look_up(index: Index, seeds: Ints, at: int) -> tuple[int, int]:
    """Return the range of `index.words` that holds the copies of `seeds[at]`."""
    # Prefetch the bucket head of a later seed, and the words of a sooner one.
    if at + 2 * _PREFETCH_LEAD < len(seeds):
        prefetch(index.heads, seeds[uint64(at + 2 * _PREFETCH_LEAD)] >> index.bucket_shift)
        coming = seeds[uint64(at + _PREFETCH_LEAD)] >> index.bucket_shift
        prefetch(index.words, index.heads[uint64(coming)])
    # The copies have the seed's key, with any value in the bits of the place and the strand.
    word, place_mask = seeds[uint64(at)], (1 << index.pattern.place_bits) - 1
    bucket = uint64(word >> index.bucket_shift)
    stop = index.heads[bucket + uint64(1)]
    first = _find_at_least(index.words, index.heads[bucket], stop, word & ~place_mask)
    return first, _find_at_least(index.words, first, stop, word | place_mask)


@helper
def find_copy_from(index: Index, copies: tuple[int, int], place: int) -> int:
    """Return the index in `index.words` of the first copy that lies at or after `place`.

    `copies` is the range that `look_up` returned, and `place` is on the plus strand.
    """
    first, stop = copies
    key = index.words[first] >> index.pattern.place_bits << index.pattern.place_bits
    return _find_at_least(index.words, first, stop, key + (place << 1))


@helper
def unpack_place(index: Index, word: int) -> int:
    """Return the place that is stored in a word."""
    return (word & ((1 << index.pattern.place_bits) - 1)) >> 1


@helper
def locate_copy(index: Index, seed: int, word: int, both_strands: int) -> int:
    """Return the target place, on either strand, at which a copy reads as the seed does.

    `seed` is the query's word, and `word` is the copy's. `both_strands` is the length of the
    target's plus and minus strands together.
    """
    place = unpack_place(index, word)
    is_turned = (seed ^ word) & 1
    return both_strands - place - index.pattern.span if is_turned else place

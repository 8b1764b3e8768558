"""The index of a target: the words of its seeds, sorted, and where each bucket of keys starts."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.jobs import JOB, cut_jobs
from fragchain.aligner.seeds.words import WORD_BITS, Pattern, list_words
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import Bytes, Ints
from fragchain.native.intrinsics import prefetch, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_order

#: A look-up asks for the memory of the one this many ahead, which then has arrived in time.
_PREFETCH_LEAD = 12
#: The words of this many bases stay in the first-level cache.
_CACHED_BASES = 1 << 12
#: Up to this many words are searched faster one by one than by halving.
_FEW_WORDS = 8
#: A filter has 2^3 bits in each byte, and at least 2^14 bytes.
_BYTE_BITS, _LEAST_FILTER_BITS = 3, 14


class Index(NamedTuple):
    """The seeds of the target's plus strand. A word's bucket is `word >> bucket_shift`."""

    pattern: Pattern
    words: Ints
    heads: Ints  # where each bucket starts in `words`, and where the last ends
    bucket_shift: int


def build_index(
    pair: Pair, pattern: Pattern, threads: int, only_for: Stretches | None = None
) -> Index:
    """Return the target's index. `only_for` leaves out most seeds that those stretches lack."""
    wanted = np.empty(0, np.uint8) if only_for is None else _make_filter(pair, pattern, only_for)
    first, stop = int(pair.strand_start[0]), int(pair.strand_end[len(pair.target) - 1])

    def list_from(start: int) -> Ints:
        out = np.empty(JOB + 1, np.int64)
        end = min(start + JOB, stop)
        return out[: _list_wanted(pair.codes.target, start, end, pattern, wanted, out)].copy()

    parts = in_order(list_from, range(first, stop, JOB), threads)
    words = np.concatenate([np.empty(0, np.int64), *parts])
    words.sort()
    bucket_bits = min(max(len(words).bit_length() - 1, 1), WORD_BITS - pattern.place_bits)
    heads = np.zeros((1 << bucket_bits) + 1, np.int64)
    index = Index(pattern, words, heads, WORD_BITS - bucket_bits)
    _find_heads(index)
    return index


def _make_filter(pair: Pair, pattern: Pattern, stretches: Stretches) -> Bytes:
    """Return a table of bits, in which those of the stretches' seeds are set: about one in 16."""
    seed_count = int((stretches.end - stretches.start).sum()) >> pattern.sample_bits
    key_bits = WORD_BITS - pattern.place_bits
    size_bits = min(max(seed_count.bit_length() + 1, _LEAST_FILTER_BITS), key_bits - _BYTE_BITS)
    wanted = np.zeros(1 << size_bits, np.uint8)
    room = np.empty(JOB + 1, np.int64)
    for jobs in cut_jobs(stretches):
        _set_bits(pair.codes.query, jobs, pattern, room, wanted)
    return wanted


@helper
def _bit_of(wanted: Bytes, word: int) -> int:
    """Return the bit of the filter that stands for a word: the top of its key."""
    return word >> (WORD_BITS - _BYTE_BITS - trailing_zeros(len(wanted)))


@kernel
def _set_bits(codes: Bytes, jobs: Stretches, pattern: Pattern, room: Ints, wanted: Bytes) -> None:
    for job in range(len(jobs.start)):
        start = jobs.start[job]
        for word in room[: list_words(codes, start, jobs.end[job], start, pattern, room)]:
            bit = _bit_of(wanted, word)
            wanted[uint64(bit >> _BYTE_BITS)] |= 1 << (bit & 7)


@kernel
def _list_wanted(
    codes: Bytes, start: int, stop: int, pattern: Pattern, wanted: Bytes, out: Ints
) -> int:
    """Write the words that pass the filter, or all if it is empty. Return their count."""
    kept = 0
    for first in range(start, stop, _CACHED_BASES):
        end = min(first + _CACHED_BASES, stop)
        listed = kept + list_words(codes, first, end, 0, pattern, out[kept:])
        if not len(wanted):
            kept = listed
        for at in range(kept, listed):
            word = out[uint64(kept)] = out[uint64(at)]
            bit = _bit_of(wanted, word)
            kept += (wanted[uint64(bit >> _BYTE_BITS)] >> (bit & 7)) & 1
    return kept


@kernel
def _find_heads(index: Index) -> None:
    """Fill in `heads`, which must be all 0."""
    for word in index.words:
        index.heads[uint64((word >> index.bucket_shift) + 1)] += 1
    for bucket in range(1, len(index.heads)):
        index.heads[bucket] += index.heads[bucket - 1]


@helper
def _first_at_least(words: Ints, first: int, stop: int, least: int) -> int:
    """Return where the first word that is at least `least` stands, from `first` up to `stop`."""
    while stop - first > _FEW_WORDS:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if words[uint64(middle)] < least else (first, middle)
    while first < stop and words[uint64(first)] < least:
        first += 1
    return first


@helper
def look_up(index: Index, seeds: Ints, at: int) -> tuple[int, int]:
    """Return the range of `index.words` that holds the copies of `seeds[at]`."""
    if at + 2 * _PREFETCH_LEAD < len(seeds):
        prefetch(index.heads, seeds[uint64(at + 2 * _PREFETCH_LEAD)] >> index.bucket_shift)
        coming = seeds[uint64(at + _PREFETCH_LEAD)] >> index.bucket_shift
        prefetch(index.words, index.heads[uint64(coming)])
    word, any_place = seeds[uint64(at)], (1 << index.pattern.place_bits) - 1
    bucket = uint64(word >> index.bucket_shift)
    stop = index.heads[bucket + uint64(1)]
    first = _first_at_least(index.words, index.heads[bucket], stop, word & ~any_place)
    return first, _first_at_least(index.words, first, stop, word | any_place)


@helper
def first_copy_from(index: Index, copies: tuple[int, int], place: int) -> int:
    """Return the first in a seed's range of copies that lies at or after a place on plus."""
    first, stop = copies
    key = index.words[first] >> index.pattern.place_bits << index.pattern.place_bits
    return _first_at_least(index.words, first, stop, key + (place << 1))


@helper
def place_of(index: Index, word: int) -> int:
    """Return the place that a word holds."""
    return (word & ((1 << index.pattern.place_bits) - 1)) >> 1


@helper
def target_of(index: Index, seed: int, word: int, both_strands: int) -> int:
    """Return the target place, on either strand, at which a copy reads as the seed does.

    `word` is the copy's, and `both_strands` is the length of the target's codes.
    """
    place = place_of(index, word)
    is_turned = (seed ^ word) & 1
    return both_strands - place - index.pattern.span if is_turned else place

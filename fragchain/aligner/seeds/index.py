"""The target's seeds, sorted, with a table of where each bucket of keys starts."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner.pair import Pair, Stretches
from fragchain.aligner.seeds.words import JOB_BITS, Pattern, list_words
from fragchain.native.arrays import Bytes, Ints, Ints2D, offsets_of
from fragchain.native.intrinsics import prefetch, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_order

JOB = 1 << JOB_BITS
#: The columns of a job: its part of a query, and its stretch's `before` and `after`.
START, STOP, BEFORE, AFTER = range(4)
_LEAD, _BLOCK, _FEW = 12, 1 << 12, 8


class Index(NamedTuple):
    pattern: Pattern
    words: Ints
    heads: Ints
    bucket_shift: int


def jobs_of(stretches: Stretches) -> list[Ints2D]:
    """Batches of jobs. A stretch is cut from its own start, so no other sequence affects it."""
    counts = -((stretches.start - stretches.end) // JOB)
    owner = np.arange(len(counts)).repeat(counts)
    jobs = np.column_stack(stretches)[owner]
    jobs[:, START] += JOB * (np.arange(len(owner)) - offsets_of(counts)[owner])
    jobs[:, STOP] = np.minimum(jobs[:, STOP], jobs[:, START] + JOB)
    batch = offsets_of(jobs[:, STOP] - jobs[:, START])[:-1] // JOB
    cuts = np.flatnonzero(np.diff(batch, prepend=-1, append=-1)).tolist()
    return [jobs[first:stop] for first, stop in pairwise(cuts)]


def build(pair: Pair, pattern: Pattern, threads: int, only_for: Stretches | None = None) -> Index:
    """`only_for` saves most of the work, by leaving out seeds that those stretches cannot have."""
    wanted = np.empty(0, np.uint8)
    if only_for is not None:
        bare = int((only_for.end - only_for.start).sum()) >> pattern.sample_bits
        wanted = np.zeros(
            1 << min(max(bare.bit_length() + 1, 14), 59 - pattern.place_bits), np.uint8
        )
        room = np.empty(JOB + 1, np.int64)
        for jobs in jobs_of(only_for):
            _mark(pair.codes.query, jobs, pattern, room, wanted)
    first, stop = int(pair.strand_start[0]), int(pair.strand_end[len(pair.target) - 1])

    def words_from(start: int) -> Ints:
        out = np.empty(JOB + 1, np.int64)
        size = _list(pair.codes.target, start, min(start + JOB, stop), pattern, wanted, out)
        return out[:size].copy()

    words = np.concatenate(
        [np.empty(0, np.int64), *in_order(words_from, range(first, stop, JOB), threads)]
    )
    words.sort()
    bits = min(max(len(words).bit_length() - 1, 1), 63 - pattern.place_bits)
    index = Index(pattern, words, np.empty((1 << bits) + 1, np.int64), 63 - bits)
    _find_heads(index)
    return index


@helper
def _bit_of(wanted: Bytes, word: int) -> int:
    return word >> (60 - trailing_zeros(len(wanted)))


@kernel
def _mark(codes: Bytes, jobs: Ints2D, pattern: Pattern, room: Ints, wanted: Bytes) -> None:
    for job in jobs:
        for word in room[: list_words(codes, job[START], job[STOP], job[START], pattern, room)]:
            bit = _bit_of(wanted, word)
            wanted[uint64(bit >> 3)] |= 1 << (bit & 7)


@kernel
def _list(codes: Bytes, start: int, stop: int, pattern: Pattern, wanted: Bytes, out: Ints) -> int:
    size = 0
    for first in range(start, stop, _BLOCK):  # which stays in the cache
        found = size + list_words(codes, first, min(first + _BLOCK, stop), 0, pattern, out[size:])
        if not len(wanted):
            size = found
        for at in range(size, found):
            word = out[uint64(size)] = out[uint64(at)]
            bit = _bit_of(wanted, word)
            size += (wanted[uint64(bit >> 3)] >> (bit & 7)) & 1
    return size


@kernel
def _find_heads(index: Index) -> None:
    for bucket in range(len(index.heads)):
        index.heads[bucket] = 0
    for word in index.words:
        index.heads[uint64((word >> index.bucket_shift) + 1)] += 1
    for bucket in range(1, len(index.heads)):
        index.heads[bucket] += index.heads[bucket - 1]


@helper
def first_from(words: Ints, first: int, stop: int, least: int) -> int:
    """The first of those words that is at least `least`."""
    while stop - first > _FEW:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if words[uint64(middle)] < least else (first, middle)
    while first < stop and words[uint64(first)] < least:
        first += 1
    return first


@helper
def look_up(index: Index, seeds: Ints, at: int) -> tuple[int, int]:
    """The run of the target's words that have the key of seed `at`. It fetches ahead for others."""
    if at + 2 * _LEAD < len(seeds):
        prefetch(index.heads, seeds[uint64(at + 2 * _LEAD)] >> index.bucket_shift)
        prefetch(index.words, index.heads[uint64(seeds[uint64(at + _LEAD)] >> index.bucket_shift)])
    word, places = seeds[uint64(at)], (1 << index.pattern.place_bits) - 1
    bucket = uint64(word >> index.bucket_shift)
    stop = index.heads[bucket + uint64(1)]
    first = first_from(index.words, index.heads[bucket], stop, word & ~places)
    return first, first_from(index.words, first, stop, word | places)


@helper
def place_of(index: Index, word: int) -> int:
    return (word & ((1 << index.pattern.place_bits) - 1)) >> 1


@helper
def target_of(index: Index, seed: int, word: int, both_strands: int) -> int:
    """Where the query's seed lies on the target, by that word of the index."""
    place = place_of(index, word)
    return both_strands - place - index.pattern.span if (seed ^ word) & 1 else place

"""Searches each unaligned stretch against only the part of the target that its flanks point to.

    query    ═══════┤    stretch    ├═══════
    target   ═══════┤                    ├═══════
                 └───────── window ─────────┘

The flanks are the alignments on both sides of the stretch. A small window needs only short seeds,
so this finds far weaker matches than a search of the whole target, however large that is. A window
gets an index of its own, which takes time in proportion to its length. If the flanks are far apart
or not colinear, each has its own window.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.seeds import words
from fragchain.aligner.seeds.growing import estimate_chance_score
from fragchain.aligner.seeds.hits import Hits, Rules, Workspace, collect_hits, search_job
from fragchain.aligner.seeds.index import Index
from fragchain.aligner.seeds.jobs import cut_batches
from fragchain.aligner.seeds.words import (
    WORD_BITS,
    list_target_words,
    make_unpacking_room,
)
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Bools, Bytes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import Packed
from fragchain.native.threads import map_in_order


class _Windows(NamedTuple):
    """A window is a part of the target in which a part of one stretch is searched for."""

    #: Each job is the part of a stretch that is searched in one window.
    jobs: Stretches
    #: A window starts and ends at these places on the target's plus strand.
    start: Ints
    end: Ints

    def take(self, rows: Ints | Bools | slice) -> "_Windows":
        """Return the windows in these rows."""
        return _Windows(self.jobs.take(rows), self.start[rows], self.end[rows])


def find_nearby_hits(pair: Pair, stretches: Stretches, threads: int) -> Hits:
    """Return the hits of each stretch, on both strands, in the windows beside its flanks."""
    windows = _choose_windows(pair, stretches)
    # Windows of like size share their kind of seed.
    size_bits = np.ceil(np.log2(windows.end - windows.start + 1)).astype(np.int64)
    work = []
    for bits in np.flatnonzero(np.bincount(size_bits)).tolist():
        alike = windows.take(size_bits == bits)
        sizes = alike.end - alike.start + alike.jobs.end - alike.jobs.start
        work += [(alike.take(batch), bits) for batch in cut_batches(sizes)]
    return Hits.joined(map_in_order(lambda item: _search_batch(pair.codes, *item), work, threads))


def _choose_windows(pair: Pair, stretches: Stretches) -> _Windows:
    """Return one window for a stretch whose flanks are close, and else one for each flank."""
    start, end, before, after = stretches
    # A flank's search reaches into the stretch, on along the target, and back over the flank.
    query_reach = np.minimum(end - start, settings.NEARBY_QUERY_REACH)
    slack = np.minimum(settings.NEARBY_SLACK_FACTOR * query_reach, settings.MOST_NEARBY_SLACK)
    target_reach = query_reach + slack
    look_back = np.minimum(query_reach, settings.NEARBY_LOOK_BACK)

    # Where the two searches would meet, the left flank's window spans both, and the right has none.
    has_both_flanks = (before != NONE) & (after != NONE)
    fits_one_search = end - start == query_reach
    is_close = has_both_flanks & fits_one_search
    is_close &= pair.strand_of(before) == pair.strand_of(after)
    is_close &= (after - before >= -look_back) & (after - before <= 2 * target_reach)
    left_end = np.where(is_close, np.maximum(before, after) + look_back, before + target_reach)
    left_start = np.where(is_close, np.minimum(before, after), before) - look_back
    right_flank = np.where(is_close, NONE, after)
    no_flank = np.full(len(start), NONE)
    left = Stretches(start, start + query_reach, before, np.where(is_close, after, NONE))
    right = Stretches(end - query_reach, end, no_flank, right_flank)

    # List the left windows and then the right ones, each cut off at the ends of its sequence.
    flank = np.append(before, right_flank)
    strand = pair.strand_of(flank)
    window_start = np.maximum(
        np.append(left_start, after - target_reach), pair.strand_start[strand]
    )
    window_end = np.minimum(np.append(left_end, after + look_back), pair.strand_end[strand])
    jobs = Stretches(*np.concatenate([left, right], axis=1))
    return _Windows(jobs, *pair.on_plus_strand(window_start, window_end)).take(flank != NONE)


def _search_batch(codes: Codes, windows: _Windows, size_bits: int) -> Hits:
    """Return the hits of windows that have up to 2^size_bits bases."""
    size = 1 << size_bits
    # These seeds can afford a chance match on each strand, as their index stays in the cache.
    weight = max(math.log(size, 4), settings.LEAST_NEARBY_WEIGHT)
    # A key has only as many bits as a bucket, so that counting sorts the words.
    key_bits = size_bits + 1
    pattern = words.make_spaced_pattern(weight, 0, size)._replace(place_bits=WORD_BITS - key_bits)
    heads = np.empty((1 << key_bits) + 1, np.int64)
    index = Index(pattern, np.empty(size, np.int64), heads, pattern.place_bits)
    scratch = np.empty(size + 1, np.int64), make_unpacking_room()

    # The seed's own bases match, and so do a quarter of the other tested pairs.
    chance_matches = weight + (settings.NEARBY_TESTED_PAIRS - weight) / 4
    rules = Rules(
        takes_repeats=True,
        tested_pairs=settings.NEARBY_TESTED_PAIRS,
        least_matches=round(chance_matches + settings.LEAST_MATCHES_BEYOND_CHANCE),
        least_score=round(estimate_chance_score(size * settings.BASES_PER_CHANCE_HIT)),
    )
    return collect_hits(lambda space: _search_windows(codes, windows, index, scratch, rules, space))


@kernel
def _search_windows(
    codes: Codes,
    windows: _Windows,
    index: Index,
    scratch: tuple[Ints, Bytes],
    rules: Rules,
    space: Workspace,
) -> None:
    """Index each window in turn, and add the hits of its job to the workspace."""
    for job in range(len(windows.start)):
        _fill_index(codes.target, windows.start[job], windows.end[job], index, scratch)
        search_job(codes, index, windows.jobs, job, rules, space)


@helper
def _fill_index(
    target: Packed, start: int, end: int, index: Index, scratch: tuple[Ints, Bytes]
) -> None:
    """Overwrite the index with the seeds of the target from `start` up to `end`.

    The words are listed in `scratch`, and then put into their buckets by a counting sort.
    """
    unsorted, room = scratch
    stop = end - index.pattern.span + 1
    count = list_target_words(target, start, stop, index.pattern, room, unsorted)
    heads = index.heads
    for bucket in range(len(heads)):
        heads[bucket] = 0
    for word in unsorted[:count]:
        heads[uint64(word >> index.bucket_shift)] += 1
    total = 0
    for bucket in range(len(heads)):
        total += heads[bucket]
        heads[bucket] = total
    # Each head now marks its bucket's end, and moves to the start as the bucket fills backwards.
    for at in range(count - 1, -1, -1):
        word = unsorted[uint64(at)]
        own = uint64(word >> index.bucket_shift)
        heads[own] -= 1
        index.words[uint64(heads[own])] = word

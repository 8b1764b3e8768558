"""Finds maximal exact matches: all from some length on, or those that a sample of seeds finds.

A match of n bases holds n - k + 1 seeds of k bases. So it is enough to index the target's seed at
every (n - k + 1)th place, which is the *stride*, and to look up every seed of the query.
"""

import logging
import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.paths import Runs
from fragchain.aligner.seeds import words
from fragchain.aligner.seeds.growing import grow
from fragchain.aligner.seeds.index import Index, build_index, look_up, place_of, target_of
from fragchain.aligner.seeds.jobs import JOB, cut_jobs
from fragchain.aligner.seeds.words import Pattern, list_words
from fragchain.aligner.stretches import Stretches
from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.native.threads import in_order

#: A seed has two bits for each base, must fit 64, and has an odd length.
_LONGEST_SEED = 31
_NO_LIMIT = 2**62
#: A batch remembers the last match on each diagonal, in a table of this many slots.
_SLOTS = 1 << 12
_DIAGONAL, _MATCH_END = range(2)
#: Matches take about 100 bytes each.
MAX_MATCHES = 2 * 10**8

_log = logging.getLogger(__name__)


class _Limits(NamedTuple):
    """Which matches are wanted."""

    least_length: int
    most_copies: int  # a seed with more copies in the target is left out


def find_matches(
    pair: Pair, queries: Stretches, min_length: int | None, max_copies: int | None, threads: int
) -> Runs:
    """Return the matches of both strands, with the limits that `fragchain.find_anchors` takes."""
    pattern, limits = _choose_seeds(pair, min_length, max_copies)
    index = build_index(pair, pattern, threads)
    query_pattern = pattern._replace(stride=1)

    def search(jobs: Stretches) -> tuple[Ints2D, int]:
        """Return a batch's matches, and the count of seeds left out."""
        room, seeds = JOB // 4, np.empty(JOB + 1, np.int64)
        while True:
            out, seen = np.empty((room, 3), np.int64), np.full((_SLOTS, 2), NONE)
            count, left_out = _search(
                pair.codes, index, query_pattern, jobs, limits, seeds, seen, out
            )
            _check_count(count)
            if count <= room:
                return out[:count].copy(), left_out
            room = count

    parts, total, total_left_out = [np.empty((0, 3), np.int64)], 0, 0
    for part, left_out in in_order(search, cut_jobs(queries), threads):
        parts.append(part)
        total += len(part)
        total_left_out += left_out
        _check_count(total)
    if total_left_out:
        message = "left out the matches of %s seeds that have more than %d copies in the target"
        _log.warning(message, f"{total_left_out:,}", limits.most_copies)
    found = np.concatenate(parts)
    if pattern.sample_bits:  # two jobs may have found the same match
        found = found[np.lexsort((found[:, 1], found[:, 0]))]
        found = found[np.diff(found, axis=0, prepend=NONE).any(axis=1)]
    return Runs(*found.T.copy())


def _choose_seeds(
    pair: Pair, min_length: int | None, max_copies: int | None
) -> tuple[Pattern, _Limits]:
    """Return the target's seeds, and the limits with their defaults filled in."""
    rare_span = math.ceil(math.log(2 * pair.half, 4)) + 1  # at most one chance match in four
    if min_length is None:
        span = (rare_span + settings.SAMPLE_EXTRA_WEIGHT) | 1
        pattern = words.solid(span, pair.half, settings.SAMPLE_BITS)
        return pattern, _Limits(span, max_copies or settings.SAMPLE_COPIES)
    if max_copies:  # to count a seed's copies, the index must hold them all
        span = _largest_odd(min(min_length, _LONGEST_SEED))
        return words.solid(span, pair.half), _Limits(min_length, max_copies)
    span = max(rare_span, int(settings.EXACT_SEED_SHARE * min_length))
    span = _largest_odd(min(span, min_length, _LONGEST_SEED))
    pattern = words.solid(span, pair.half, stride=min_length - span + 1)
    return pattern, _Limits(min_length, _NO_LIMIT)


def _largest_odd(most: int) -> int:
    return (most - 1) | 1


def _check_count(count: int) -> None:
    if count > MAX_MATCHES:
        raise DataError(f"over {MAX_MATCHES:,} matches, the limit; raise -l, or give --max-copies")


@kernel
def _search(
    codes: Codes,
    index: Index,
    pattern: Pattern,
    jobs: Stretches,
    limits: _Limits,
    room: Ints,
    seen: Ints2D,
    out: Ints2D,
) -> tuple[int, int]:
    """Write the matches that fit into `out`. Return the counts of matches and of seeds left out."""
    count = left_out = 0
    # Unless seeds are sampled, a match that reaches back a whole stride has an earlier seed.
    reach_back = _NO_LIMIT if pattern.sample_bits else index.pattern.stride
    for job in range(len(jobs.start)):
        start = jobs.start[job]
        seeds = room[: list_words(codes.query, start, jobs.end[job], start, pattern, room)]
        for at in range(len(seeds)):
            first, stop = look_up(index, seeds, at)
            if stop - first > limits.most_copies:
                left_out += 1
                continue
            seed = seeds[uint64(at)]
            query = start + place_of(index, seed)
            for copy in range(first, stop):
                target = target_of(index, seed, index.words[uint64(copy)], len(codes.target))
                slot = seen[uint64((target - query) & (_SLOTS - 1))]
                if slot[_DIAGONAL] == target - query and slot[_MATCH_END] > query:
                    continue
                behind = grow(codes, query, target, reach_back, 0, False)[0]
                if behind == reach_back:
                    continue
                ahead = grow(codes, query, target, _NO_LIMIT, 0, True)[0]
                if ahead >= pattern.span and behind + ahead >= limits.least_length:
                    slot[_DIAGONAL], slot[_MATCH_END] = target - query, query + ahead
                    if count < len(out):
                        out[count, 0] = query - behind
                        out[count, 1] = target - behind
                        out[count, 2] = behind + ahead
                    count += 1
            if count > MAX_MATCHES:
                return count, left_out
    return count, left_out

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
from fragchain.aligner.seeds.growing import BACKWARD, FORWARD, NO_LIMIT, grow
from fragchain.aligner.seeds.index import Index, build_index, locate_copy, look_up, unpack_place
from fragchain.aligner.seeds.jobs import JOB, cut_jobs
from fragchain.aligner.seeds.words import Pattern, list_words
from fragchain.aligner.stretches import Stretches
from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.native.threads import map_in_order

#: A seed has two bits for each base, must fit 64, and has an odd length.
_LONGEST_SEED = 31
#: A batch remembers the last match on each diagonal, in a table of this many slots.
_SLOTS = 1 << 12
#: A slot has these columns. `_MATCH_END` is the query place at which that match ends.
_DIAGONAL, _MATCH_END = range(2)
#: A table of matches has these columns.
_QUERY, _TARGET, _SIZE = range(3)
#: A run stops at this many matches, as each takes about 100 bytes.
MAX_MATCHES = 2 * 10**8

_log = logging.getLogger(__name__)


class _Limits(NamedTuple):
    """The limits say which matches are wanted."""

    least_length: int
    #: A seed with more copies than this in the target is left out.
    most_copies: int


def find_matches(
    pair: Pair, queries: Stretches, min_length: int | None, max_copies: int | None, threads: int
) -> Runs:
    """Return the matches of both strands, with the limits that `fragchain.find_anchors` takes."""
    pattern, limits = _choose_seeds(pair, min_length, max_copies)
    index = build_index(pair.target, pattern, threads)
    query_pattern = pattern._replace(stride=1)

    def search(jobs: Stretches) -> tuple[Ints2D, int]:
        """Return a batch's matches, and the count of seeds left out."""
        room, seeds = JOB // 4, np.empty(JOB + 1, np.int64)
        while True:
            out, seen = np.empty((room, 3), np.int64), np.full((_SLOTS, 2), NONE)
            count, left_out = _search_jobs(
                pair.codes, index, query_pattern, jobs, limits, seeds, seen, out
            )
            _check_count(count)
            if count <= room:
                return out[:count].copy(), left_out
            room = count  # The matches did not fit, so search again.

    parts, total, total_left_out = [np.empty((0, 3), np.int64)], 0, 0
    for part, left_out in map_in_order(search, cut_jobs(queries), threads):
        parts.append(part)
        total += len(part)
        total_left_out += left_out
        _check_count(total)
    if total_left_out:
        message = "left out the matches of %s seeds that have %d or more copies in the target"
        _log.warning(message, f"{total_left_out:,}", limits.most_copies + 1)
    found = np.concatenate(parts)
    if pattern.sample_bits:  # Two jobs may have found the same match, so drop the repeated rows.
        found = found[np.lexsort((found[:, _TARGET], found[:, _QUERY]))]
        found = found[np.diff(found, axis=0, prepend=NONE).any(axis=1)]
    return Runs(*found.T.copy())


def _choose_seeds(
    pair: Pair, min_length: int | None, max_copies: int | None
) -> tuple[Pattern, _Limits]:
    """Return the pattern of the target's seeds, and the limits with their defaults filled in."""
    # A seed of this many bases has at most one chance match in four look-ups.
    rare_span = math.ceil(math.log(2 * pair.half, 4)) + 1
    if min_length is None:
        span = (rare_span + settings.SAMPLE_EXTRA_WEIGHT) | 1  # This rounds up to an odd span.
        pattern = words.make_solid_pattern(span, pair.half, settings.SAMPLE_BITS)
        return pattern, _Limits(span, max_copies or settings.SAMPLE_COPIES)
    if max_copies:  # To count a seed's copies, the index must hold them all.
        span = _round_down_to_odd(min(min_length, _LONGEST_SEED))
        return words.make_solid_pattern(span, pair.half), _Limits(min_length, max_copies)
    span = max(rare_span, int(settings.EXACT_SEED_SHARE * min_length))
    span = _round_down_to_odd(min(span, min_length, _LONGEST_SEED))
    pattern = words.make_solid_pattern(span, pair.half, stride=min_length - span + 1)
    return pattern, _Limits(min_length, NO_LIMIT)


def _round_down_to_odd(most: int) -> int:
    """Return the largest odd number that is at most `most`."""
    return (most - 1) | 1


def _check_count(count: int) -> None:
    """Raise `DataError` if so many matches are more than a run may hold."""
    if count > MAX_MATCHES:
        raise DataError(f"over {MAX_MATCHES:,} matches, the limit; raise -l, or give --max-copies")


@kernel
def _search_jobs(
    codes: Codes,
    index: Index,
    pattern: Pattern,
    jobs: Stretches,
    limits: _Limits,
    scratch: Ints,
    seen: Ints2D,
    out: Ints2D,
) -> tuple[int, int]:
    """Write the matches that fit into `out`. Return the counts of matches and of seeds left out.

    The `jobs` are parts of the query, and `pattern` makes their seeds. `seen` is the table of
    slots.
    """
    count = left_out = 0
    # Unless seeds are sampled, a match that reaches back a whole stride has an earlier seed.
    reach_back = NO_LIMIT if pattern.sample_bits else index.pattern.stride
    for job in range(len(jobs.start)):
        start = jobs.start[job]
        seeds = scratch[: list_words(codes.query, start, jobs.end[job], start, pattern, scratch)]
        for at in range(len(seeds)):
            first, stop = look_up(index, seeds, at)
            if stop - first > limits.most_copies:
                left_out += 1
                continue
            seed = seeds[uint64(at)]
            query = start + unpack_place(index, seed)
            for copy in range(first, stop):
                # Skip a seed that lies in the match which was last found on its diagonal.
                target = locate_copy(index, seed, index.words[uint64(copy)], 2 * codes.target.half)
                slot = seen[uint64((target - query) & (_SLOTS - 1))]
                if slot[_DIAGONAL] == target - query and slot[_MATCH_END] > query:
                    continue
                # Grow the seed both ways, up to the first mismatch.
                behind, _ = grow(codes, query, target, reach_back, 0, BACKWARD)
                if behind == reach_back:
                    continue
                ahead, _ = grow(codes, query, target, NO_LIMIT, 0, FORWARD)
                # A match that is shorter than its seed comes from two seeds with one hash.
                if ahead >= pattern.span and behind + ahead >= limits.least_length:
                    slot[_DIAGONAL], slot[_MATCH_END] = target - query, query + ahead
                    if count < len(out):
                        out[count, _QUERY] = query - behind
                        out[count, _TARGET] = target - behind
                        out[count, _SIZE] = behind + ahead
                    count += 1
            if count > MAX_MATCHES:
                return count, left_out
    return count, left_out

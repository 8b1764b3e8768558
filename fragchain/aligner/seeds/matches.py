"""Maximal exact matches: all from some length on, or those that a sample of seeds finds."""

import logging
import math

import numpy as np
from numpy import uint64

from fragchain.aligner.pair import Codes, Pair, Runs, Stretches
from fragchain.aligner.seeds import words
from fragchain.aligner.seeds.growing import grow
from fragchain.aligner.seeds.index import (
    JOB,
    START,
    STOP,
    Index,
    build,
    jobs_of,
    look_up,
    place_of,
    target_of,
)
from fragchain.aligner.seeds.words import Pattern, list_words
from fragchain.errors import DataError
from fragchain.native.arrays import Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.native.threads import in_order

_LONGEST_SEED = 31
_SAMPLE_BITS, _SAMPLE_COPIES = 2, 64
_NO_LIMIT = 2**62
_DIAGONALS = 1 << 12
#: They take about 100 bytes each.
MAX_MATCHES = 2 * 10**8

_log = logging.getLogger(__name__)


def find_matches(
    pair: Pair, whole: Stretches, min_length: int | None, max_copies: int | None, threads: int
) -> Runs:
    """A match of n bases holds a seed of k that starts at one of every n - k + 1 places."""
    specific = math.ceil(math.log(2 * pair.half, 4)) + 1
    if min_length is None:
        pattern = words.solid((specific + 3) | 1, pair.half, _SAMPLE_BITS)
        max_copies = max_copies or _SAMPLE_COPIES
    else:
        span = min_length if max_copies else min(min_length, max(specific, 2 * min_length // 3))
        span = (min(span, _LONGEST_SEED) - 1) | 1
        pattern = words.solid(span, pair.half, stride=1 if max_copies else min_length - span + 1)
    index = build(pair, pattern, threads)
    limits = min_length or pattern.span, max_copies or _NO_LIMIT

    def search(jobs: Ints2D) -> tuple[Ints2D, int]:
        room, seeds = JOB // 4, np.empty(JOB + 1, np.int64)
        while True:
            out, seen = np.empty((room, 3), np.int64), np.full((_DIAGONALS, 2), -1)
            count, repeats = _search(
                pair.codes, index, pattern._replace(stride=1), jobs, limits, seeds, seen, out
            )
            _check_count(count)
            if count <= room:
                return out[:count].copy(), repeats
            room = count

    parts, total, repeats = [np.empty((0, 3), np.int64)], 0, 0
    for part, skipped in in_order(search, jobs_of(whole), threads):
        parts.append(part)
        total, repeats = total + len(part), repeats + skipped
        _check_count(total)
    if repeats:
        message = "left out the matches of %s seeds that have more than %d copies in the target"
        _log.warning(message, f"{repeats:,}", max_copies)
    found = np.concatenate(parts)
    if pattern.sample_bits:  # two jobs may have found the same
        found = found[np.lexsort((found[:, 1], found[:, 0]))]
        found = found[np.diff(found, axis=0, prepend=-1).any(axis=1)]
    return Runs(*found.T.copy())


def _check_count(count: int) -> None:
    if count > MAX_MATCHES:
        raise DataError(f"over {MAX_MATCHES:,} matches, the limit; raise -l, or give --max-copies")


@kernel
def _search(
    codes: Codes,
    index: Index,
    pattern: Pattern,
    jobs: Ints2D,
    limits: tuple[int, int],
    room: Ints,
    seen: Ints2D,
    out: Ints2D,
) -> tuple[int, int]:
    """Counts the matches and the seeds left out. With no sample, only a first seed reports."""
    (least, most_copies), count, repeats = limits, 0, 0
    stride = _NO_LIMIT if pattern.sample_bits else index.pattern.stride
    for job in jobs:
        seeds = room[: list_words(codes.query, job[START], job[STOP], job[START], pattern, room)]
        for at in range(len(seeds)):
            first, last = look_up(index, seeds, at)
            is_repeat = last - first > most_copies
            repeats += is_repeat
            q = job[START] + place_of(index, seeds[uint64(at)])
            for entry in range(first, first if is_repeat else last):
                t = target_of(
                    index, seeds[uint64(at)], index.words[uint64(entry)], len(codes.target)
                )
                slot = uint64((t - q) & (_DIAGONALS - 1))
                if seen[slot, 0] == t - q and seen[slot, 1] > q:
                    continue
                behind = grow(codes, q, t, stride, 0, False)[0]
                ahead = grow(codes, q, t, _NO_LIMIT, 0, True)[0] if behind < stride else 0
                if ahead >= pattern.span and behind + ahead >= least:
                    seen[slot, 0], seen[slot, 1] = t - q, q + ahead
                    if count < len(out):
                        out[count, 0], out[count, 1], out[count, 2] = (
                            q - behind,
                            t - behind,
                            behind + ahead,
                        )
                    count += 1
            if count > MAX_MATCHES:
                return count, repeats
    return count, repeats

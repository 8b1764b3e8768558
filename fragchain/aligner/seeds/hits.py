"""The aligner's anchors: seeds grown through mismatches. This step is a heuristic."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner.pair import Codes, Hits, Pair, Stretches
from fragchain.aligner.seeds.growing import grow
from fragchain.aligner.seeds.index import (
    AFTER,
    BEFORE,
    JOB,
    START,
    STOP,
    Index,
    first_from,
    jobs_of,
    look_up,
    place_of,
    target_of,
)
from fragchain.aligner.seeds.words import list_words
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.intrinsics import WIDTH, count_bits, differences
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_order

#: Two gaps cost more than this, so a hit never spans a stretch that they would align better.
_DROP = 10
_LEAST_SCORE = 18
#: Of the 64 pairs around a seed, at most so many may differ. By chance about 38 do.
_MOST_DIFFERENCES = 32
_DIAGONALS = 1 << 12
#: Inside a far better hit, a hit must score this share of that one, or this much.
_SHARE, _ENOUGH = 4, 200
#: There it grows only so far from each seed. In a satellite, every diagonal would go on and on.
_RIVAL_REACH = 1024


class Rules(NamedTuple):
    most_copies: int
    #: Of a seed with more, take that many near the stretch's flanks. Else leave it out.
    takes_repeats: bool


def find_hits(pair: Pair, index: Index, stretches: Stretches, rules: Rules, threads: int) -> Hits:
    def search(jobs: Ints2D) -> Ints2D:
        room, seeds = JOB // 8, np.empty(JOB + 1, np.int64)
        while True:
            out, seen = np.empty((room, 4), np.int64), np.full((_DIAGONALS, 2), NONE)
            if (count := _search(pair.codes, index, jobs, rules, seeds, seen, out)) <= room:
                return out[:count].copy()
            room = count

    found = np.concatenate(
        [np.empty((0, 4), np.int64), *in_order(search, jobs_of(stretches), threads)]
    )
    return Hits(*found.T.copy())


@helper
def _near_flank(
    index: Index, job: Ints, q: int, span: tuple[int, int], most: int, size: int
) -> int:
    """The first of the `most` copies around the place to which the nearer flank points."""
    first, stop = span
    is_before = job[AFTER] == NONE or (job[BEFORE] != NONE and q - job[START] <= job[STOP] - q)
    if is_before and job[BEFORE] == NONE:
        return first
    t = job[BEFORE] + q - job[START] if is_before else job[AFTER] + q - job[STOP]
    key = index.words[first] >> index.pattern.place_bits << index.pattern.place_bits
    at = first_from(index.words, first, stop, key | max(min(t, size - t), 0) << 1)
    return max(first, min(at - most // 2, stop - most))


@kernel
def _search(
    codes: Codes, index: Index, jobs: Ints2D, rules: Rules, room: Ints, seen: Ints2D, out: Ints2D
) -> int:
    """Counts the hits, and keeps those that there is room for.

    `seen` holds diagonals and how far each is done, by a hash that the order of queries leaves be.
    """
    count, span, size = 0, index.pattern.span, len(codes.target)
    for job in jobs:
        start, stop = job[START], job[STOP]
        seeds = room[: list_words(codes.query, start, stop - span + 1, start, index.pattern, room)]
        cover_end = cover_score = 0
        for at in range(len(seeds)):
            first, last = look_up(index, seeds, at)
            q = start + place_of(index, seeds[uint64(at)])
            if last - first > rules.most_copies:
                if not rules.takes_repeats:
                    continue
                first = _near_flank(index, job, q, (first, last), rules.most_copies, size)
                last = first + rules.most_copies
            for entry in range(first, last):
                t = target_of(index, seeds[uint64(at)], index.words[uint64(entry)], size)
                diagonal = t - (q - start)
                slot = uint64((diagonal ^ (diagonal >> 12)) & (_DIAGONALS - 1))
                if seen[slot, 0] == diagonal and seen[slot, 1] > q:
                    continue
                lead = (WIDTH - span) >> 1
                if (
                    count_bits(differences(codes.query, q - lead, codes.target, t - lead))
                    > _MOST_DIFFERENCES
                    and stop - start >= WIDTH
                ):
                    continue
                most = _RIVAL_REACH if q + _RIVAL_REACH < cover_end else JOB
                ahead, gained = grow(codes, q, t, min(stop - q, most), _DROP, True)
                behind, score = grow(codes, q, t, min(q - start, most), _DROP, False)
                score += gained
                seen[slot, 0], seen[slot, 1] = diagonal, q + ahead
                is_covered = q + ahead <= cover_end
                if score >= max(_LEAST_SCORE, min(cover_score // _SHARE, _ENOUGH) * is_covered):
                    if count < len(out):
                        out[count, 0], out[count, 1] = q - behind, t - behind
                        out[count, 2], out[count, 3] = behind + ahead, score
                    count += 1
                    if score > cover_score or q >= cover_end:
                        cover_end, cover_score = q + ahead, score
    return count

"""Finds hits, which are the aligner's anchors: seeds grown through mismatches, but not gaps.

This step is a heuristic. A match is missed if it holds no seed, or only seeds with many copies.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.seeds.growing import grow
from fragchain.aligner.seeds.index import Index, first_copy_from, look_up, place_of, target_of
from fragchain.aligner.seeds.jobs import JOB, cut_jobs
from fragchain.aligner.seeds.words import list_words
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Bools, Ints, Ints2D, spread_out
from fragchain.native.intrinsics import count_bits
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_order
from fragchain.tables.columns import differences_in

#: A job remembers how far it has grown each diagonal, in a table of 2^12 slots.
_SLOT_BITS = 12
_JOB_NUMBER, _DIAGONAL, _GROWN_TO = range(3)
_NO_LIMIT = 2**62


class Hits(NamedTuple):
    """Gapless matches. Each scores its matches less its mismatches."""

    query: Ints
    target: Ints
    size: Ints
    score: Ints

    @classmethod
    def joined(cls, parts: Iterable[Hits]) -> Hits:
        return cls(*np.concatenate([np.empty((4, 0), np.int64), *parts], axis=1))

    def take(self, rows: Ints | Bools) -> Hits:
        return Hits._make(column[rows] for column in self)

    def inside(self, stretches: Stretches) -> Hits:
        """Return the parts of the hits that lie in the stretches. They score in proportion."""
        first = np.searchsorted(stretches.end, self.query, "right")
        stop = np.searchsorted(stretches.start, self.query + self.size)
        hit, rank = spread_out(np.maximum(stop - first, 0))
        whole, stretch = self.take(hit), stretches.take(first[hit] + rank)
        start = np.maximum(whole.query, stretch.start)
        size = np.minimum(whole.query + whole.size, stretch.end) - start
        target = whole.target + start - whole.query
        parts = Hits(start, target, size, whole.score * size // whole.size)
        return parts.take(size >= settings.LEAST_HIT_REMAINDER)


class Rules(NamedTuple):
    """Which seeds are followed, and which hits are kept."""

    takes_repeats: bool  # a seed with too many copies is followed to some, and not left out
    tested_pairs: int  # before a seed is grown, so many pairs around it are compared
    least_matches: int  # and so many of those must match
    least_score: int
    most_copies: int = settings.MOST_COPIES
    most_hits: int = _NO_LIMIT  # a job takes no further seed once it has so many


class Workspace(NamedTuple):
    """The memory in which one batch of jobs is searched."""

    seeds: Ints
    grown: Ints2D
    hits: Ints2D  # a column for each hit, with the fields of `Hits`
    hit_count: Ints  # one number, which goes on counting when `hits` is full


def find_hits(pair: Pair, index: Index, stretches: Stretches, rules: Rules, threads: int) -> Hits:
    """Return the hits of the stretches anywhere in the target."""

    def search(jobs: Stretches) -> Hits:
        return collect_hits(lambda space: _search_jobs(pair.codes, index, jobs, rules, space))

    return Hits.joined(in_order(search, cut_jobs(stretches), threads))


def collect_hits(search: Callable[[Workspace], None]) -> Hits:
    """Run a search, once more with more room if need be, and return its hits."""
    room = JOB // 8
    while True:
        space = Workspace(
            np.empty(JOB + 1, np.int64),
            np.full((1 << _SLOT_BITS, 3), NONE),
            np.empty((len(Hits._fields), room), np.int64),
            np.zeros(1, np.int64),
        )
        search(space)
        count = int(space.hit_count[0])
        if count <= room:
            return Hits(*space.hits[:, :count].copy())
        room = count


@kernel
def _search_jobs(
    codes: Codes, index: Index, jobs: Stretches, rules: Rules, space: Workspace
) -> None:
    for job in range(len(jobs.start)):
        search_job(codes, index, jobs, job, rules, space)


@helper
def search_job(
    codes: Codes, index: Index, jobs: Stretches, job: int, rules: Rules, space: Workspace
) -> None:
    """Add to the workspace the hits of one job, which is a slice of a stretch."""
    start, end = jobs.start[job], jobs.end[job]
    last_seed = end - index.pattern.span
    count = list_words(codes.query, start, last_seed + 1, start, index.pattern, space.seeds)
    seeds = space.seeds[:count]
    # The cover is the best hit so far that reaches over the current seed on the query.
    cover_end = cover_score = 0
    hits_before = space.hit_count[0]
    for at in range(count):
        if space.hit_count[0] - hits_before >= rules.most_hits:
            return
        seed = seeds[uint64(at)]
        query = start + place_of(index, seed)
        first, stop = look_up(index, seeds, at)
        # Of a seed with many copies, take none, or the few nearest to where the flanks point.
        if stop - first > rules.most_copies:
            if not rules.takes_repeats:
                continue
            expected = _expected_place(jobs, job, query, len(codes.target))
            nearest = first_copy_from(index, (first, stop), expected)
            first = max(first, min(nearest - rules.most_copies // 2, stop - rules.most_copies))
            stop = first + rules.most_copies

        for copy in range(first, stop):
            # Leave out a seed that lies in a hit already grown, or that has no matches around it.
            target = target_of(index, seed, index.words[uint64(copy)], len(codes.target))
            diagonal = target - (query - start)
            slot = space.grown[uint64((diagonal ^ diagonal >> _SLOT_BITS) % (1 << _SLOT_BITS))]
            if slot[_DIAGONAL] == diagonal and slot[_JOB_NUMBER] == job and slot[_GROWN_TO] > query:
                continue
            if not _is_promising(codes, query, target, index.pattern.span, rules):
                continue

            # Grow the seed both ways. Deep under the cover, it goes only a short way.
            reach = JOB
            if query + settings.COVERED_HIT_REACH < cover_end:
                reach = settings.COVERED_HIT_REACH
            drop = settings.HIT_DROP
            ahead, score_ahead = grow(codes, query, target, min(end - query, reach), drop, True)
            behind, score = grow(codes, query, target, min(query - start, reach), drop, False)
            score += score_ahead
            slot[_JOB_NUMBER], slot[_DIAGONAL], slot[_GROWN_TO] = job, diagonal, query + ahead

            # Keep the hit, unless it is weak, or lies under the cover and is much weaker than that.
            bar = min(settings.COVERED_HIT_SHARE * cover_score, settings.COVERED_HIT_SCORE)
            if score < rules.least_score or (query + ahead <= cover_end and score < bar):
                continue
            _add_hit(space, query - behind, target - behind, behind + ahead, score)
            if score > cover_score or query >= cover_end:
                cover_end, cover_score = query + ahead, score


@helper
def _expected_place(jobs: Stretches, job: int, query: int, both_strands: int) -> int:
    """Return the place on the target's plus strand to which the nearer flank points, or else 0."""
    from_start, to_end = query - jobs.start[job], jobs.end[job] - query
    place = 0
    if jobs.before[job] != NONE and (jobs.after[job] == NONE or from_start <= to_end):
        place = jobs.before[job] + from_start
    elif jobs.after[job] != NONE:
        place = jobs.after[job] - to_end
    return max(min(place, both_strands - place), 0)


@helper
def _is_promising(codes: Codes, query: int, target: int, span: int, rules: Rules) -> bool:
    """Tell whether enough of the pairs around a seed match."""
    lead = (rules.tested_pairs - span) >> 1
    marks = differences_in(
        codes.query, query - lead, codes.target, target - lead, rules.tested_pairs
    )
    return rules.tested_pairs - count_bits(marks) >= rules.least_matches


@helper
def _add_hit(space: Workspace, query: int, target: int, size: int, score: int) -> None:
    column = space.hit_count[0]
    if column < space.hits.shape[1]:
        for field, value in enumerate((query, target, size, score)):
            space.hits[field, column] = value
    space.hit_count[0] += 1

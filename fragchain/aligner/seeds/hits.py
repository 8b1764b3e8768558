"""Finds hits, which are the aligner's anchors: seeds grown through mismatches, but not gaps.

    xx─xx───x───[ seed ]───x────xx─xxx      x marks a mismatch. The seed is grown both ways
         └──────── hit ────────┘            until its score drops. The best part is the hit.

Each seed of the query is looked up in the target's index, and each of its *copies* there is grown.
The query is searched in *jobs*, which are parts of its unaligned stretches; see `jobs.py`. A seed
is followed to a fixed number of copies at most, so the time grows in proportion to the query.

This step is a heuristic. A match is missed if it holds no seed, or only seeds with many copies.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.seeds.growing import BACKWARD, FORWARD, NO_LIMIT, grow
from fragchain.aligner.seeds.index import Index, find_copy_from, locate_copy, look_up, unpack_place
from fragchain.aligner.seeds.jobs import JOB, cut_jobs
from fragchain.aligner.seeds.words import list_words
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Bools, Ints, Ints2D, spread_out
from fragchain.native.intrinsics import count_bits
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import map_in_order
from fragchain.tables.columns import mask_differences

#: A job remembers how far it has grown each diagonal, in a table of 2^12 slots.
_SLOT_BITS = 12
#: A slot has these columns. `_GROWN_TO` is the query place at which the last hit ended.
_JOB_NUMBER, _DIAGONAL, _GROWN_TO = range(3)
#: A batch first gets room for one hit in eight bases. If it needs more, it is searched again.
_FIRST_ROOM = JOB // 8


class Hits(NamedTuple):
    """Hits are matches without gaps. Each scores its matches less its mismatches."""

    #: A hit starts at these places on the query and the target, and has `size` pairs.
    query: Ints
    target: Ints
    size: Ints
    score: Ints

    @classmethod
    def joined(cls, parts: Iterable[Hits]) -> Hits:
        """Return the hits of all parts, in the order given."""
        return cls(*np.concatenate([np.empty((4, 0), np.int64), *parts], axis=1))

    def take(self, rows: Ints | Bools) -> Hits:
        """Return the hits in these rows."""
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
    """The rules say which seeds are followed, and which hits are kept."""

    #: If this is set, a seed with over `most_copies` copies is followed to some of them. Otherwise
    #: it is left out.
    takes_repeats: bool
    #: Before a seed is grown, this many pairs around it are compared, and `least_matches` of them
    #: must match.
    tested_pairs: int
    least_matches: int
    least_score: int
    most_copies: int = settings.MOST_COPIES
    #: A job takes no further seed once it has this many hits. That rules out `skipping_score`.
    most_hits: int = NO_LIMIT
    #: Under a hit with this score, only one seed in `COVERED_SEED_STEP` is looked up.
    thinning_score: int = NO_LIMIT
    #: Under a hit with this score, most bases are skipped unless they are a repeat.
    skipping_score: int = NO_LIMIT


class _Cover(NamedTuple):
    """The cover is the best hit so far that reaches over the current seed on the query."""

    end: int
    score: int


class Workspace(NamedTuple):
    """A workspace is the memory in which one batch of jobs is searched."""

    #: This holds the current job's seeds, each packed into a word as `words.py` describes.
    seeds: Ints
    #: This hash table has a row for each diagonal that was grown lately.
    grown: Ints2D
    #: Each hit is a column, with the fields of `Hits` as its rows.
    hits: Ints2D
    #: This one number counts the hits, and goes on counting when `hits` is full.
    hit_count: Ints
    #: This one number counts the bases through which the current job's seeds have grown.
    grown_bases: Ints


def find_hits(pair: Pair, index: Index, stretches: Stretches, rules: Rules, threads: int) -> Hits:
    """Return the hits of the stretches anywhere in the target."""

    def search(jobs: Stretches) -> Hits:
        """Return the hits of one batch of jobs."""
        return collect_hits(lambda space: _search_jobs(pair.codes, index, jobs, rules, space))

    return Hits.joined(map_in_order(search, cut_jobs(stretches), threads))


def collect_hits(search: Callable[[Workspace], None]) -> Hits:
    """Run a search in a new workspace, and return its hits.

    If the hits do not fit, the search is run again with as much room as it counted.
    """
    room = _FIRST_ROOM
    while True:
        space = Workspace(
            np.empty(JOB + 1, np.int64),
            np.full((1 << _SLOT_BITS, 3), NONE),
            np.empty((len(Hits._fields), room), np.int64),
            hit_count=np.zeros(1, np.int64),
            grown_bases=np.zeros(1, np.int64),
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
    """Add the hits of all these jobs to the workspace."""
    for job in range(len(jobs.start)):
        search_job(codes, index, jobs, job, rules, space)


@helper
def search_job(
    codes: Codes, index: Index, jobs: Stretches, job: int, rules: Rules, space: Workspace
) -> None:
    """Add to the workspace the hits of one job, which is a slice of a stretch.

    Between close genomes, one hit covers thousands of seeds, and they would only find it again. So
    under a long hit most bases are skipped. But a hit in a repeat may be on the wrong copy, and
    only a rare seed may tell. So once a repeat shows up, every base is searched until it ends.

        the cover    ━━━━━━━━━━━━━━━━━━━━━━━━━━━[ repeat ]━━━━━━━━━━━━━━━━━
        searched     ██████ █   █   █   █   █   █████████████ █   █   █ ███
    """
    start, stop = jobs.start[job], jobs.end[job] - index.pattern.span + 1
    never_skips = rules.skipping_score == NO_LIMIT
    cover, is_repeat, first = _Cover(0, 0), False, start
    space.grown_bases[0] = 0
    while first < stop:
        is_covered = first + settings.BASES_PER_SKIP <= cover.end
        if is_covered and cover.score >= rules.skipping_score and not is_repeat:
            searched, step = settings.SEARCHED_BASES_PER_SKIP, settings.BASES_PER_SKIP
        else:
            searched = step = JOB if never_skips else settings.BASES_BETWEEN_SKIPS
        end = min(first + searched, stop)
        count = list_words(codes.query, first, end, start, index.pattern, space.seeds)
        cover, is_repeat = _follow_seeds(codes, index, jobs, job, rules, space, count, cover)
        first += step


@helper
def _follow_seeds(
    codes: Codes,
    index: Index,
    jobs: Stretches,
    job: int,
    rules: Rules,
    space: Workspace,
    count: int,
    cover: _Cover,
) -> tuple[_Cover, bool]:
    """Add the hits of the first `count` seeds in the workspace, which belong to this job.

    Return the new cover, and whether a seed lay in a repeat: it had many copies, or gave a hit that
    lies under the cover.
    """
    start, end, seeds = jobs.start[job], jobs.end[job], space.seeds[:count]
    hits_before, is_repeat = space.hit_count[0], False
    for at in range(count):
        if space.hit_count[0] - hits_before >= rules.most_hits:
            break
        seed = seeds[uint64(at)]
        query = start + unpack_place(index, seed)
        is_covered = query + index.pattern.span <= cover.end
        if is_covered and cover.score >= rules.thinning_score and at % settings.COVERED_SEED_STEP:
            continue
        first, stop = look_up(index, seeds, at)
        # If the seed has many copies, take none, or the few nearest to where the flanks point.
        if stop - first > rules.most_copies:
            is_repeat = True
            if not rules.takes_repeats:
                continue
            expected = _predict_place(jobs, job, query, 2 * codes.target.half)
            nearest = find_copy_from(index, (first, stop), expected)
            first = max(first, min(nearest - rules.most_copies // 2, stop - rules.most_copies))
            stop = first + rules.most_copies

        for copy in range(first, stop):
            # Leave out a seed that lies in a hit already grown, or that has no matches around it.
            target = locate_copy(index, seed, index.words[uint64(copy)], 2 * codes.target.half)
            diagonal = target - (query - start)
            slot = space.grown[uint64((diagonal ^ diagonal >> _SLOT_BITS) % (1 << _SLOT_BITS))]
            if slot[_DIAGONAL] == diagonal and slot[_JOB_NUMBER] == job and slot[_GROWN_TO] > query:
                continue
            if not _is_promising(codes, query, target, index.pattern.span, rules):
                continue

            # Grow the seed both ways. In a satellite, hits pile up many deep, and then one that is
            # far from the cover's end goes only a short way.
            reach = JOB
            is_crowded = space.grown_bases[0] > settings.MOST_COPIES * (cover.end - start)
            if is_crowded and query + settings.COVERED_HIT_REACH < cover.end:
                reach = settings.COVERED_HIT_REACH
            drop = settings.HIT_DROP
            ahead, score_ahead = grow(codes, query, target, min(end - query, reach), drop, FORWARD)
            behind, score = grow(codes, query, target, min(query - start, reach), drop, BACKWARD)
            score += score_ahead
            space.grown_bases[0] += behind + ahead
            slot[_JOB_NUMBER], slot[_DIAGONAL], slot[_GROWN_TO] = job, diagonal, query + ahead

            # Keep the hit, unless it is weak, or lies under the cover and is much weaker than that.
            least_if_covered = min(
                settings.COVERED_HIT_SHARE * cover.score, settings.COVERED_HIT_SCORE
            )
            if score < rules.least_score or (
                query + ahead <= cover.end and score < least_if_covered
            ):
                continue
            _add_hit(space, query - behind, target - behind, behind + ahead, score)
            is_repeat |= is_covered
            if score > cover.score or query >= cover.end:
                cover = _Cover(query + ahead, score)
    return cover, is_repeat


@helper
def _predict_place(jobs: Stretches, job: int, query: int, both_strands: int) -> int:
    """Return where on the target's plus strand the query place `query` is expected to align.

    That is on the diagonal of the job's nearer flank, or at 0 if it has no flank. `both_strands` is
    the length of the target's plus and minus strands together.
    """
    from_start, to_end = query - jobs.start[job], jobs.end[job] - query
    place = 0
    if jobs.before[job] != NONE and (jobs.after[job] == NONE or from_start <= to_end):
        place = jobs.before[job] + from_start
    elif jobs.after[job] != NONE:
        place = jobs.after[job] - to_end
    # A place on the minus strand is mirrored onto the plus strand.
    return max(min(place, both_strands - place), 0)


@helper
def _is_promising(codes: Codes, query: int, target: int, span: int, rules: Rules) -> bool:
    """Tell whether enough pairs match around the seed of `span` bases at these two places."""
    lead = (rules.tested_pairs - span) >> 1
    marks = mask_differences(
        codes.query, query - lead, codes.target, target - lead, rules.tested_pairs
    )
    return rules.tested_pairs - count_bits(marks) >= rules.least_matches


@helper
def _add_hit(space: Workspace, query: int, target: int, size: int, score: int) -> None:
    """Append a hit to the workspace, or only count it if the workspace is full."""
    column = space.hit_count[0]
    if column < space.hits.shape[1]:
        for field, value in enumerate((query, target, size, score)):
            space.hits[field, column] = value
    space.hit_count[0] += 1

"""Aligns in rounds, each on the stretches of the queries that the earlier ones left bare.

The first round lays the backbone from a sparse sample of seeds, and a jump there is dear. So a
repeat goes to the copy that its neighbours vouch for. Later rounds have shorter, denser seeds and
cheaper jumps, and so find small inversions, copies and distant relatives.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fragchain.aligner.bases import scores
from fragchain.aligner.bases.closing import close
from fragchain.aligner.bases.pieces import significant
from fragchain.aligner.chaining import chain_hits, costs_for, within
from fragchain.aligner.pair import Hits, Pair, Runs, Stretches
from fragchain.aligner.seeds import index, words
from fragchain.aligner.seeds.hits import Rules, find_hits
from fragchain.native.arrays import NONE, Floats, Ints


class Round(NamedTuple):
    jump: int
    least_divergence: float  # to set the scores for


# These and the seeds' settings did best on planted and real pairs of bacteria and on human X.
_ROUNDS = (Round(300, 0.12), Round(60, 0.25), Round(24, 0.25))
_LEAST_BARE, _LEAST_HIT = 50, 15
#: Hits lie in the most conserved parts, so between them we expect this many times their divergence.
_BETWEEN_HITS, _MOST_DIVERGENCE = 2.2, 0.29
#: Even the dense index has no more seeds than about 2 to this power.
_MOST_SEED_BITS = 26


def whole(pair: Pair, queries: Ints) -> Stretches:
    start, none = pair.query.start[queries], np.full(len(queries), NONE)
    return Stretches(start, start + pair.query.lengths[queries], none, none)


def align_runs(
    pair: Pair, queries: Ints, given: Hits | None, threads: int, progress: Callable[[str], None]
) -> tuple[Runs, Hits]:
    """The alignment of some queries, in order along them, and all hits that were weighed."""
    stretches = everything = whole(pair, queries)
    progress("seeding")
    hits = _sparse_hits(pair, stretches, threads) if given is None else given
    runs, divergence = Runs(*np.empty((3, 0), np.int64)), np.empty(0)
    for number, (jump, least_divergence) in enumerate(_ROUNDS):
        if number == 1:
            progress("seeding the gaps")
            hits = Hits(*np.concatenate([hits, _dense_hits(pair, stretches, threads)], axis=1))
        progress("chaining")
        usable = within(hits, stretches, _LEAST_HIT) if number else hits
        if number == len(_ROUNDS) - 1:
            usable = Hits(*np.concatenate([usable, _tandem_guesses(stretches, 2 * jump)], axis=1))
        chained = chain_hits(pair, stretches, usable, costs_for(jump), threads)
        if number == 0:
            divergence = _divergence(pair, chained)
        expected = divergence[pair.query.locate(stretches.start)]
        table = scores.table_for(np.maximum(expected, least_divergence))
        progress("aligning")
        found = significant(
            pair.codes, close(pair, stretches, chained, table, threads), stretches, table
        )
        runs = Runs(*np.concatenate([runs, found], axis=1))
        runs = runs.take(np.argsort(runs.query, kind="stable"))
        stretches = _bare(everything, runs)
        if not len(stretches.start):
            break
    return runs, hits


def _specific(pair: Pair) -> float:
    """The weight of a seed that has one chance match on each strand."""
    return max(math.log(pair.half, 4), 9)


def _sparse_hits(pair: Pair, stretches: Stretches, threads: int) -> Hits:
    pattern = words.spaced(_specific(pair) + 4.5, 3 if pair.half < 1 << 24 else 4, pair.half)
    rules = Rules(most_copies=8, takes_repeats=False)
    return find_hits(pair, index.build(pair, pattern, threads), stretches, rules, threads)


def _dense_hits(pair: Pair, stretches: Stretches, threads: int) -> Hits:
    sample_bits = max(pair.half.bit_length() - _MOST_SEED_BITS, int(pair.half > 1 << 22))
    pattern = words.spaced(_specific(pair) + 1.25, sample_bits, pair.half)
    seeds = index.build(pair, pattern, threads, only_for=stretches)
    return find_hits(pair, seeds, stretches, Rules(most_copies=8, takes_repeats=True), threads)


def _tandem_guesses(stretches: Stretches, score: int) -> Hits:
    """An insertion may be a copy of what follows it or precedes it, too short to have a seed."""
    start, end, before, after = stretches
    rows = np.flatnonzero((before != NONE) & (after >= before) & (after - before < _LEAST_BARE))
    query, target = np.append(start[rows], end[rows] - 1), np.append(after[rows], before[rows] - 1)
    return Hits(query, target, np.ones_like(query), np.full_like(query, score))


def _divergence(pair: Pair, chained: Hits) -> Floats:
    """For each query, that to expect between its hits."""
    query, count = pair.query.locate(chained.query), len(pair.query)
    size, score = (np.bincount(query, column, count) for column in (chained.size, chained.score))
    return np.minimum(_BETWEEN_HITS * (size - score) / (2 * np.maximum(size, 1)), _MOST_DIVERGENCE)


def _bare(everything: Stretches, runs: Runs) -> Stretches:
    """What the runs leave, with their places on the target as its flanks."""
    none = np.full(len(everything.start), NONE)
    start, before = (
        np.append(everything.start, runs.query + runs.size),
        np.append(none, runs.target + runs.size),
    )
    end, after = np.append(everything.end, runs.query), np.append(none, runs.target)
    by_start, by_end = np.argsort(start, kind="stable"), np.argsort(end, kind="stable")
    keep = np.flatnonzero(end[by_end] - start[by_start] >= _LEAST_BARE)
    return Stretches(
        start[by_start[keep]], end[by_end[keep]], before[by_start[keep]], after[by_end[keep]]
    )

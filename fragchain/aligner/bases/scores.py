"""How alignments are scored: by the log odds of homology against chance.

The odds follow from four rates, which are measured on each query as its alignment grows. Scores
are whole numbers, in eighths of a nat. They take all four bases to be equally common; the band and
`evidence/complexity.py` correct that where it matters.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.paths import Paths, Runs
from fragchain.native.arrays import Floats, Ints, Ints2D
from fragchain.native.intrinsics import WIDTH, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.tables.columns import differences_in
from fragchain.tables.sequences import is_transition

UNITS_PER_NAT = 8


class Scores(NamedTuple):
    """One set of scores. A table of scores has these as its columns."""

    match: int
    transition: int
    transversion: int
    open: int  # a gap of n bases costs open + n · extend
    extend: int
    drop: int  # an alignment ends where it has lost this much


MATCH, TRANSITION, TRANSVERSION, OPEN, EXTEND, DROP = range(len(Scores._fields))


class Changes(NamedTuple):
    """What each query's alignment holds."""

    pairs: Floats
    transitions: Floats
    transversions: Floats
    gaps: Floats
    gap_bases: Floats

    @classmethod
    def none(cls, query_count: int) -> Changes:
        """Return the counts of queries that have no alignment yet."""
        return cls(*np.zeros((len(cls._fields), query_count)))

    def plus(self, other: Changes) -> Changes:
        """Return the counts of both alignments together."""
        return Changes(*np.add(self, other))

    def divergence(self) -> Floats:
        """Return each query's substitutions for each aligned pair."""
        return (self.transitions + self.transversions) / np.maximum(self.pairs, 1)


class Rates(NamedTuple):
    """How each query differs from the target."""

    divergence: Floats  # substitutions for each aligned pair
    transition_share: Floats
    gaps_per_substitution: Floats
    gap_continuation: Floats  # the chance that a gap goes on for another base

    @classmethod
    def usual(cls, divergence: Floats) -> Rates:
        """Return the rates that are usual in genomes of this divergence."""
        return cls.from_changes(Changes.none(len(divergence)))._replace(divergence=divergence)

    @classmethod
    def from_changes(cls, changes: Changes) -> Rates:
        """Estimate the rates from counted changes. With few changes they stay the usual ones."""
        _, transitions, transversions, gaps, gap_bases = changes
        usual_gaps = settings.USUAL_RATES_WEIGHT * settings.USUAL_GAPS_PER_SUBSTITUTION
        substitutions = transitions + transversions + settings.USUAL_RATES_WEIGHT
        transitions = transitions + settings.USUAL_RATES_WEIGHT * settings.USUAL_TRANSITION_SHARE
        gaps = gaps + usual_gaps
        gap_bases = gap_bases + usual_gaps / (1 - settings.USUAL_GAP_CONTINUATION)
        continuation = np.maximum(1 - gaps / gap_bases, settings.USUAL_GAP_CONTINUATION)
        gap_rate = np.minimum(gaps / substitutions, settings.MOST_GAPS_PER_SUBSTITUTION)
        return cls(changes.divergence(), transitions / substitutions, gap_rate, continuation)

    def scores(self, least_divergence: float, factor: float = 1.0) -> Ints2D:
        """Return a row of scores for each query, set for `factor` times its divergence."""
        divergence = np.clip(factor * self.divergence, least_divergence, settings.MOST_DIVERGENCE)
        gap_rate = divergence * self.gaps_per_substitution
        goes_on = self.gap_continuation
        percent_beyond = 100 * np.maximum(divergence - settings.DROP_GROWS_FROM, 0)
        # By chance a base meets any given base a quarter of the time. It has two transversions.
        chance = 0.25 / (1 - gap_rate)
        nats = [
            np.log((1 - divergence) / chance),
            np.log(divergence * self.transition_share / chance),
            np.log(divergence * (1 - self.transition_share) / 2 / chance),
            -np.log(gap_rate / 2 * (1 - goes_on) / goes_on),
            -np.log(goes_on),
            settings.LEAST_DROP + settings.DROP_PER_PERCENT * percent_beyond,
        ]
        return np.rint(UNITS_PER_NAT * np.column_stack(nats)).astype(np.int64)


def count_changes(pair: Pair, paths: Paths) -> Changes:
    """Return what these paths hold, for each query."""
    gap_bases = np.add(*paths.gaps())
    transitions, transversions = count_substitutions(pair.codes, paths.runs)
    by_run = paths.runs.size, transitions, transversions, gap_bases > 0, gap_bases
    query = pair.query.locate(paths.runs.query)
    return Changes._make(np.bincount(query, column, len(pair.query)) for column in by_run)


def count_substitutions(codes: Codes, runs: Runs) -> tuple[Ints, Ints]:
    """Return the transitions and the other mismatches of each run."""
    transitions, transversions = np.zeros((2, len(runs.size)), np.int64)
    _count_substitutions(codes, runs, transitions, transversions)
    return transitions, transversions


@kernel
def _count_substitutions(codes: Codes, runs: Runs, transitions: Ints, transversions: Ints) -> None:
    for run in range(len(runs.size)):
        for done in range(0, runs.size[run], WIDTH):
            query, target = runs.query[run] + done, runs.target[run] + done
            marks = differences_in(codes.query, query, codes.target, target, runs.size[run] - done)
            while marks:
                at = trailing_zeros(marks)
                marks &= marks - 1
                found = is_transition(
                    codes.query[uint64(query + at)], codes.target[uint64(target + at)]
                )
                transitions[run] += found
                transversions[run] += not found


def score_runs(codes: Codes, runs: Runs, scores: Ints2D) -> Ints:
    """Return the score of each run, given a row of scores for each."""
    transitions, transversions = count_substitutions(codes, runs)
    return (
        (runs.size - transitions - transversions) * scores[:, MATCH]
        + transitions * scores[:, TRANSITION]
        + transversions * scores[:, TRANSVERSION]
    )


def price_gaps(on_query: Ints, on_target: Ints, scores: Ints2D) -> Ints:
    """Return the cost of each skip of so many bases, given a row of scores for each."""
    opened = np.sign(on_query) + np.sign(on_target)
    return opened * scores[:, OPEN] + (on_query + on_target) * scores[:, EXTEND]


def score_paths(codes: Codes, paths: Paths, scores: Ints2D) -> Ints:
    """Return the score of each path, given a row of scores for each."""
    by_run = scores[paths.owners()]
    return paths.add_up(score_runs(codes, paths.runs, by_run) - price_gaps(*paths.gaps(), by_run))


@helper
def scores_in(table: Ints2D, row: int) -> Scores:
    """Return one row of a table of scores."""
    found = table[row]
    return Scores(
        found[MATCH],
        found[TRANSITION],
        found[TRANSVERSION],
        found[OPEN],
        found[EXTEND],
        found[DROP],
    )


@helper
def score_pair(codes: Codes, query: int, target: int, scores: Scores) -> int:
    """Return the score of aligning the bases at these two places."""
    one, other = codes.query[uint64(query)], codes.target[uint64(target)]
    if one == other:
        return scores.match
    return scores.transition if is_transition(one, other) else scores.transversion

"""Scores alignments by the log odds of homology against chance.

The odds follow from four rates, which are measured on each query as its alignment grows. Scores are
whole numbers, in eighths of a nat; a nat is one unit of the natural logarithm. They take all four
bases to be equally common. `composition.py` and `evidence/complexity.py` correct that where it
matters.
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
from fragchain.native.packed import base_at
from fragchain.tables.columns import mask_differences
from fragchain.tables.sequences import is_transition

UNITS_PER_NAT = 8


class Scores(NamedTuple):
    """These scores serve one alignment. A table of scores has the fields as its columns."""

    match: int
    transition: int
    transversion: int
    #: A gap of n bases costs open + n · extend.
    open: int
    extend: int
    #: An extension stops where its score has fallen this far below its best.
    drop: int


MATCH, TRANSITION, TRANSVERSION, OPEN, EXTEND, DROP = range(len(Scores._fields))


class Changes(NamedTuple):
    """Each field counts something in the alignment so far, with one element for each query."""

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
    """The rates say how each query differs from the target, with one element for each query."""

    #: This is the number of substitutions for each aligned pair.
    divergence: Floats
    #: This share of the substitutions are transitions.
    transition_share: Floats
    gaps_per_substitution: Floats
    #: A gap goes on for another base with this chance.
    gap_continuation: Floats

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
        """Return a row of scores for each query, set for `factor` times its divergence.

        The divergence that is used is at least `least_divergence`.
        """
        divergence = np.clip(factor * self.divergence, least_divergence, settings.MOST_DIVERGENCE)
        gap_rate = divergence * self.gaps_per_substitution
        goes_on = self.gap_continuation
        percent_beyond = 100 * np.maximum(divergence - settings.DROP_GROWS_FROM, 0)
        # By chance a base meets any given base a quarter of the time. It has two transversions.
        chance = 0.25 / (1 - gap_rate)
        # The list has the fields of `Scores`, in their order.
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
    """Return the pairs, substitutions and gaps in these paths, added up for each query."""
    gap_bases = np.add(*paths.gaps())
    transitions, transversions = count_substitutions(pair.codes, paths.runs)
    by_run = paths.runs.size, transitions, transversions, gap_bases > 0, gap_bases
    query = pair.query.locate(paths.runs.query)
    return Changes._make(np.bincount(query, column, len(pair.query)) for column in by_run)


def count_substitutions(codes: Codes, runs: Runs) -> tuple[Ints, Ints]:
    """Return the counts of transitions and of other mismatches in each run."""
    transitions, transversions = np.zeros((2, len(runs.size)), np.int64)
    _count_substitutions(codes, runs, transitions, transversions)
    return transitions, transversions


@kernel
def _count_substitutions(codes: Codes, runs: Runs, transitions: Ints, transversions: Ints) -> None:
    """Add each run's mismatches to `transitions` and `transversions`, which must start at 0."""
    for run in range(len(runs.size)):
        for done in range(0, runs.size[run], WIDTH):
            query, target = runs.query[run] + done, runs.target[run] + done
            marks = mask_differences(
                codes.query, query, codes.target, target, runs.size[run] - done
            )
            while marks:  # Each set bit marks a mismatch.
                at = trailing_zeros(marks)
                marks &= marks - 1
                found = is_transition(
                    codes.query[uint64(query + at)], base_at(codes.target, target + at)
                )
                # Adding the flag avoids a branch that the processor could not predict.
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
    """Return the cost of skipping so many bases on each sequence, with a row of scores for each.

    A skip on both sequences counts as two gaps.
    """
    gap_count = np.sign(on_query) + np.sign(on_target)
    return gap_count * scores[:, OPEN] + (on_query + on_target) * scores[:, EXTEND]


def score_paths(codes: Codes, paths: Paths, scores: Ints2D) -> Ints:
    """Return the score of each path, given a row of scores for each."""
    by_run = scores[paths.owners()]
    return paths.add_up(score_runs(codes, paths.runs, by_run) - price_gaps(*paths.gaps(), by_run))


@helper
def get_scores(table: Ints2D, row: int) -> Scores:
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
    one, other = codes.query[uint64(query)], base_at(codes.target, target)
    if one == other:
        return scores.match
    return scores.transition if is_transition(one, other) else scores.transversion

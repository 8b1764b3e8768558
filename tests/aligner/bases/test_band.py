"""The band against a plain quadratic aligner."""

import random
from itertools import pairwise

import numpy as np
import pytest

from fragchain.aligner.bases import aligning
from fragchain.aligner.bases.aligning import LEFT, RIGHT, Starts
from fragchain.aligner.bases.scores import DROP, Rates
from fragchain.aligner.pair import Codes
from fragchain.aligner.paths import Spans
from fragchain.readers.sequences.genomes import read_genome
from fragchain.tables.packed_sequences import PackedSequences
from tests.makers.dna import mutated, text
from tests.twins import aligner as plain

FLANK = "GATC"
NEVER = 10**4


def scores_for(divergence, drop=None):
    """Return a table with one row of scores."""
    scores = Rates.usual(np.array([divergence])).scores(0)
    scores[:, DROP] = drop or scores[:, DROP]
    return scores


def lay_out(query, target):
    """Return the codes of two texts between flanks, and the span of the texts."""
    one, other = (
        read_genome({"s": FLANK + bases + FLANK}, side)
        for bases, side in ((query, "query"), (target, "target"))
    )
    query_start, target_start = one.start + len(FLANK), other.start + len(FLANK)
    spans = Spans(query_start, query_start + len(query), target_start, target_start + len(target))
    return Codes(one.codes, PackedSequences.of([other]).codes), spans


def rescore(query, target, runs, end, scores):
    """Return the score of runs that lead from the start of both texts to `end`."""
    total = sum(
        plain.pair_score(query[q + k], target[t + k], scores) for q, t, n in runs for k in range(n)
    )
    for (q, t, n), (next_q, next_t, _) in pairwise([(0, 0, 0), *sorted(runs), (*end, 0)]):
        gaps = next_q - q - n, next_t - t - n
        assert min(gaps) >= 0
        total -= sum(scores[3] + scores[4] * gap for gap in gaps if gap)
    return total


def extend(query, target, scores, direction, has_goal):
    """Return the bases that an extension takes of two texts, and its score, counted afresh."""
    codes, spans = lay_out(query[::direction], target[::direction])
    is_right = direction == RIGHT
    origin = spans[0::2] if is_right else spans[1::2]
    starts = Starts(*origin, np.array([len(query)]), np.array([len(target)]))
    found = aligning.extend(codes, starts, direction, scores, 1, np.array([has_goal]), False)
    on_query, on_target, size = found.paths.runs
    if is_right:
        runs = zip(on_query - origin[0], on_target - origin[1], size, strict=True)
    else:
        runs = zip(origin[0] - on_query - size, origin[1] - on_target - size, size, strict=True)
    taken = found.query_taken[0], found.target_taken[0]
    return taken, rescore(query, target, list(runs), taken, scores[0])


@pytest.mark.parametrize("direction", [RIGHT, LEFT])
@pytest.mark.parametrize("has_goal", [True, False])
def test_extension_is_optimal_where_one_side_fits_the_band_or_both_are_alike(direction, has_goal):
    for seed in range(90):
        rng = random.Random(seed)
        scores = scores_for(rng.uniform(0.05, 0.3), drop=NEVER)
        letters = rng.choice(["ACGT", "AC", "ACGTN"])
        sides = [
            text(rng, rng.choice([0, 1, 31, 32, 63, rng.randrange(64)]), letters),
            text(rng, rng.randrange(150), letters),
        ]
        if seed % 6 == 0:
            sides = [source := text(rng, 180), mutated(rng, source, 0.2)]
        query, target = rng.sample(sides, 2)
        best = plain.table(query, target, scores[0].tolist())
        taken, score = extend(query, target, scores, direction, has_goal)
        assert score == best[taken]
        assert taken == (len(query), len(target)) if has_goal else score == best.max()


@pytest.mark.parametrize("direction", [RIGHT, LEFT])
def test_extension_runs_over_many_tables_and_stops_at_unrelated_sequence(direction):
    rng = random.Random(1)
    shared = text(rng, 20_000)
    other = mutated(rng, shared, 0.05)
    query, target = shared + text(rng, 900), other + text(rng, 900)
    taken, _ = extend(query, target, scores_for(0.12), direction, True)
    assert abs(taken[0] - len(shared)) + abs(taken[1] - len(other)) < 40


@pytest.mark.parametrize("is_backwards", [False, True])
def test_realigning_on_all_diagonals_is_optimal(is_backwards):
    for seed in range(40):
        rng = random.Random(seed)
        scores = scores_for(rng.uniform(0.05, 0.3))
        source = text(rng, rng.randint(1, 40)) * 4
        query, target = (mutated(rng, source[rng.randrange(60) :], 0.1) + "A" for _ in range(2))
        codes, spans = lay_out(query, target)
        diagonals = np.array([-len(target)]), np.array([len(query)])
        found = aligning.realign(codes, spans, diagonals, np.array([is_backwards]), scores, 1).runs
        offsets = found.query - spans.query_start, found.target - spans.target_start
        runs, corner = list(zip(*offsets, found.size, strict=True)), (len(query), len(target))
        best = plain.table(query, target, scores[0].tolist())[corner]
        assert rescore(query, target, runs, corner, scores[0]) == best

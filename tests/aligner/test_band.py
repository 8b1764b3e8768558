"""The band against a plain quadratic aligner."""

import random
from itertools import pairwise

import numpy as np
import pytest

from fragchain.aligner.bases import band
from fragchain.aligner.bases.band import Table
from fragchain.aligner.bases.scores import Scores, table_for
from fragchain.aligner.pair import Codes
from fragchain.native.jit import kernel
from fragchain.readers.sequences.genomes import read_genome
from tests.twins import aligner as plain


@kernel
def extend(
    codes: Codes,
    table: Table,
    scores: Scores,
    origin: tuple[int, int],
    room: tuple[int, int],
    way: int,
    has_goal: bool,
) -> tuple[int, int]:
    return band.extend(codes, table, scores, origin, room, way, has_goal)


def aligned(query, target, scores, way, has_goal):
    """The bases taken, and the score of the runs, counted afresh."""
    sides = [
        read_genome({"s": f"GATC{text[::way]}GATC"}, side)
        for text, side in ((query, "query"), (target, "target"))
    ]
    origin = [
        int(side.start[0]) + 4 + (way < 0) * len(text)
        for side, text in zip(sides, (query, target), strict=True)
    ]
    table = band.allocate(5000)
    taken = extend(
        Codes(*(side.codes for side in sides)),
        table,
        scores,
        tuple(origin),
        (len(query), len(target)),
        way,
        has_goal,
    )
    runs = sorted(
        (way * (q - origin[0]) - n * (way < 0), way * (t - origin[1]) - n * (way < 0), n)
        for q, t, n in table.runs[: table.filled[0]].tolist()
    )
    total = sum(
        plain.pair_score(query[q + k], target[t + k], scores) for q, t, n in runs for k in range(n)
    )
    for (q, t, n), (next_q, next_t, _) in pairwise([(0, 0, 0), *runs, (*taken, 0)]):
        gaps = next_q - q - n, next_t - t - n
        assert min(gaps) >= 0
        total -= sum(scores.open + scores.extend * gap for gap in gaps if gap)
    return taken, total


def text(rng, size, letters="ACGT"):
    return "".join(rng.choices(letters, k=size))


def mutated(rng, source, rate):
    ways = lambda base: ["", base + text(rng, rng.randint(1, 6)), *"ACGTACGTN"]  # noqa: E731
    return "".join(rng.choice(ways(base)) if rng.random() < rate else base for base in source)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("has_goal", [True, False])
def test_it_is_optimal_where_one_side_fits_the_band_or_the_two_are_alike(way, has_goal):
    for seed in range(90):
        rng = random.Random(seed)
        scores = Scores(*table_for(np.array([rng.uniform(0.05, 0.3)]))[0, :5].tolist(), drop=10**4)
        letters = rng.choice(["ACGT", "AC", "ACGTN"])
        sides = [
            text(rng, rng.choice([0, 1, 31, 32, 63, rng.randrange(64)]), letters),
            text(rng, rng.randrange(150), letters),
        ]
        if seed % 6 == 0:
            sides = [source := text(rng, 180), mutated(rng, source, 0.2)]
        query, target = rng.sample(sides, 2)
        best = plain.table(query, target, scores)
        taken, score = aligned(query, target, scores, way, has_goal)
        assert score == best[taken]
        assert taken == (len(query), len(target)) if has_goal else score == max(best.values())


@pytest.mark.parametrize("way", [1, -1])
def test_it_runs_over_many_tables_and_stops_at_unrelated_sequence(way):
    rng = random.Random(1)
    shared, scores = text(rng, 20_000), Scores(*table_for(np.array([0.12]))[0].tolist())
    other = mutated(rng, shared, 0.05)
    taken, _ = aligned(shared + text(rng, 900), other + text(rng, 900), scores, way, True)
    assert abs(taken[0] - len(shared)) + abs(taken[1] - len(other)) < 40

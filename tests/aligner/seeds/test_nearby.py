"""What is found between two placed neighbours does not depend on the size of the target."""

import random

import numpy as np

from tests.makers import history
from tests.makers.dna import diverged, text
from tests.makers.simulate import BASES


def test_weak_matches_between_neighbours_are_found_in_a_large_target_too(paf_of):
    rng = random.Random(1)
    target = query = ""
    islands = 0
    # Short, distant islands lie in unrelated sequence, with a well conserved one now and then.
    for number in range(101):
        island = text(rng, 500 if number % 10 == 0 else 200)
        target += island + text(rng, rng.randint(200, 400))
        query += diverged(rng, island, 0.05 if number % 10 == 0 else 0.3) + text(rng, 300)
        islands += len(island)
    ballast = BASES[np.random.default_rng(1).integers(0, 4, 20_000_000)].tobytes().decode()
    alone, among_others = (
        sum(len(on_query) for _, on_query, _ in history.pairs_of(paf_of(targets, query)))
        for targets in ({"t": target}, {"t": target, "ballast": ballast})
    )
    assert alone > 0.8 * islands
    assert among_others > 0.97 * alone

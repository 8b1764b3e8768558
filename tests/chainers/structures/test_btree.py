import math
from bisect import bisect_left, bisect_right
from random import Random

import numpy as np
import pytest

from fragchain.chainers.structures import btree
from fragchain.chainers.structures.btree import BTree
from fragchain.native.arrays import Floats, Ints
from fragchain.native.jit import kernel


@kernel
def add_and_look(tree: BTree, keys: Ints, scores: Floats, probes: Ints, leaves: Ints) -> None:
    """Each probe becomes its answer. The guesses are renewed seldom, so that most are wrong."""
    btree.clear(tree)
    for step in range(len(keys)):
        if step % 500 == 0:
            btree.find_leaves(tree, keys[step : step + len(leaves)], leaves)
        btree.add(tree, keys[step], scores[step], step, leaves[step % len(leaves)])
        probes[step] = btree.best_at_most(tree, probes[step], leaves[0])[1]


def plain_answers(keys, scores, probes):
    places, heights, holders = [-math.inf], [-math.inf], [-1]
    for step, (key, score, probe) in enumerate(zip(keys, scores, probes, strict=True)):
        if heights[bisect_right(places, key) - 1] <= score:
            hidden = slice(bisect_left(places, key), bisect_right(heights, score))
            places[hidden], heights[hidden], holders[hidden] = [key], [score], [step]
        yield holders[bisect_right(places, probe) - 1]


@pytest.mark.parametrize("order", ["scattered", "rising", "falling"])
@pytest.mark.parametrize("size", [10, 300, 10**6, 10**15])
def test_acts_as_a_plain_staircase(order, size):
    """Scores follow the keys, so that most steps stand, until a rare high one hides many."""
    rng, count = Random(size), 20_000
    keys = [rng.randrange(-size, size) for _ in range(count)]
    if order != "scattered":
        keys.sort(reverse=order == "falling")
    scores = [key + (rng.random() < 0.001) * rng.randrange(size // 4) for key in keys]
    probes = [rng.choice(keys) - rng.randrange(2) for _ in keys]
    found = np.array(probes)
    columns = np.array(keys), np.array(scores, np.float64), found, np.empty(4, np.int64)
    add_and_look(btree.allocate(count), *columns)
    assert list(found) == list(plain_answers(keys, scores, probes))

"""Subtracting and overlaying stretches gives what a set of single bases gives."""

import random

import numpy as np

from fragchain.differences.cohort.stretches import find_deep, subtract


def draw(rng):
    starts = [rng.randrange(40) for _ in range(rng.randrange(6))]
    return np.array([(s, s + rng.randrange(12)) for s in starts], np.int64).reshape(-1, 2)


def bases(stretches):
    return [base for start, end in stretches.tolist() for base in range(start, end)]


def test_subtracting_leaves_the_bases_in_no_hole_and_cuts_at_empty_holes():
    rng = random.Random(1)
    for _ in range(500):
        stretches, holes = draw(rng), draw(rng)
        left = subtract(stretches, holes)
        assert bases(left) == sorted(set(bases(stretches)) - set(bases(holes)))
        assert not any(start < cut < end for start, end in left for cut in holes.ravel())


def test_deep_stretches_have_the_bases_that_enough_stretches_hold():
    rng = random.Random(2)
    for _ in range(500):
        stretches, depth = draw(rng), rng.randint(1, 3)
        held = bases(stretches)
        deep = sorted(base for base in set(held) if held.count(base) >= depth)
        assert bases(find_deep(stretches, depth)) == deep

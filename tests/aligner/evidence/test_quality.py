"""Mapping quality says how sure a block's place is."""

import random

import pytest

from tests.makers.dna import substituted, text
from tests.twins.aligner import turned


@pytest.mark.parametrize("turn", [str, turned])
@pytest.mark.parametrize("copies", [2, 30])
def test_a_tie_has_none(blocks_of, turn, copies):
    rng = random.Random(copies)
    repeat = text(rng, 2000)
    target = repeat + "".join(text(rng, 3000) + turn(repeat) for _ in range(copies - 1))
    assert [block.mapq for block in blocks_of(target, substituted(rng, repeat, 0.01))] == [0]


@pytest.mark.parametrize("turn", [str, turned])
def test_a_block_that_is_partly_unique_has_the_highest(blocks_of, turn):
    rng = random.Random(1)
    repeat, unique = text(rng, 30_000), text(rng, 300)
    target = text(rng, 3000) + repeat + text(rng, 3000) + repeat + unique + text(rng, 3000)
    assert [block.mapq for block in blocks_of(target, turn(repeat + unique))] == [60]


def test_a_guess_inside_a_satellite_has_little(blocks_of):
    rng = random.Random(2)
    unit = text(rng, 171)

    def array(units):
        return "".join(substituted(rng, unit, 0.02) for _ in range(units))

    target = text(rng, 5000) + array(400) + text(rng, 5000)
    guesses = blocks_of(target, array(60))
    assert guesses
    assert max(block.mapq for block in guesses) <= 10
    # A part of that very array is told by its own variants.
    assert [block.mapq for block in blocks_of(target, target[20_000:30_000])] == [60]


def test_neighbours_place_a_repeat_that_ties(blocks_of):
    rng = random.Random(3)
    left, repeat = text(rng, 10_000), text(rng, 1000)
    target = left + text(rng, 200) + repeat + text(rng, 30_000) + repeat
    blocks = blocks_of(target, left + text(rng, 200) + repeat)
    assert [(round(block.tstart, -2), block.mapq) for block in blocks] == [(0, 60), (10_200, 60)]

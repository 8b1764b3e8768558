"""No run of false SNPs: blocks against plain dynamic programming, on repeats with an indel."""

import random
import re

import pytest

from tests.makers.dna import substituted, text
from tests.twins import aligner as plain

#: A match, a transition, a transversion, a gap and each of its bases. They are not the aligner's.
SCORES = (1, -1, -1, 5, 1)
FLANK = 1000


def score_of(cigar):
    """Return the score of a CIGAR by `SCORES`."""
    operations = [(kind, int(size)) for size, kind in re.findall(r"(\d+)(\D)", cigar)]
    return sum({"=": size, "X": -size}.get(kind, -5 - size) for kind, size in operations)


@pytest.mark.parametrize("unit_size", [2, 5, 16, 41, 70])
def test_a_tandem_repeat_that_gained_or_lost_units_aligns_as_well_as_it_can(blocks_of, unit_size):
    for seed in range(6):
        rng = random.Random(seed)
        unit = text(rng, unit_size)
        units = [substituted(rng, unit, 0.06) for _ in range(400 // unit_size)]
        first, lost = len(units) // 4, -(-rng.randint(10, 70) // unit_size)
        arrays = ["".join(units), "".join(units[:first] + units[first + lost :])]
        # A gain of 50 bases or more would be a block of its own: a tandem duplication.
        target, query = rng.sample(arrays, 2) if lost * unit_size < 50 else arrays
        query = substituted(rng, query, 0.01)
        left, right = text(rng, FLANK), text(rng, FLANK)
        best = plain.table(query, target, SCORES)[len(query), len(target)] + 2 * FLANK
        for turn in str, plain.turned:
            (block,) = blocks_of(left + target + right, turn(left + query + right))
            assert score_of(block.cigar) >= best - 2


def test_a_hit_that_runs_on_past_an_indel_is_cut_back(blocks_of):
    rng = random.Random(1)
    unit = text(rng, 12)
    array = "".join(substituted(rng, unit, 0.05) for _ in range(300))
    left, right = text(rng, FLANK), text(rng, FLANK)
    for start in range(600, 3000, 300):
        (block,) = blocks_of(
            left + array + right, left + array[:start] + array[start + 24 :] + right
        )
        assert re.fullmatch(r"\d+=24D\d+=", block.cigar)

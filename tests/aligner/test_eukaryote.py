"""Planted histories with transposons, duplications, tandem repeats and bias."""

import random

import numpy as np
import pytest

from tests.makers import eukaryote, faults
from tests.makers.dna import text
from tests.makers.simulate import BASES


@pytest.mark.parametrize(("divergence", "least"), [(0.01, 0.98), (0.25, 0.85)])
def test_a_planted_eukaryote_is_recovered(paf_of, divergence, least):
    target, query = eukaryote.make_pair(1_000_000, divergence, np.random.default_rng(1))
    paf = paf_of(*(BASES[bases].tobytes().decode() for bases in (target, query.bases)))
    recall, precision, misplaced = faults.judge_pairs(paf, {"q": ("t", query.origin)})
    assert min(recall, precision) > least
    assert misplaced < 0.03
    if divergence < 0.1:
        assert faults.count_misaligned(paf, {"q": query.bases}, {"t": target}) == 0


def test_neither_copy_of_a_long_duplication_is_favoured(blocks_of):
    rng = random.Random(1)
    # No seed in the transposon is rare, so only a hit that grows into it can cover it.
    transposon, before, between, after = (text(rng, size) for size in (1500, 5000, 9000, 9000))
    units = [text(rng, 300) + transposon for _ in range(20)]
    duplication, with_indels = "".join(units), "A".join(units)
    target = before + duplication + between + duplication + after
    for left, right in (before, between), (between, after):
        (block,) = blocks_of(target, left + with_indels + right)
        assert block.tstart == target.index(left)

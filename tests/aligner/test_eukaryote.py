"""All kinds of fault at once, on a planted history with transposons, tandem repeats and bias."""

import numpy as np
import pytest

from tests.makers import eukaryote, faults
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

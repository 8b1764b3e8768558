import numpy as np

import fragchain
from tests.makers import simulate


def test_the_default_costs_find_planted_blocks(tmp_path):
    rng = np.random.default_rng(1)
    ancestor = rng.integers(0, 4, 2_000_000)
    query = simulate.with_planted_blocks(ancestor, rng)
    anchors = simulate.anchors_between(ancestor, query, tmp_path)
    recall, false_share = simulate.judge_blocks(fragchain.chain(anchors, algo="glocal"), query)
    assert recall >= 0.95
    assert false_share <= 0.05

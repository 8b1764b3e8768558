import numpy as np
import pytest

import fragchain
from fragchain.tables.blocks import EVENTS
from tests.conftest import needs
from tests.makers import simulate

INVERSION, MOVE, BOTH = "inversion", "translocation", "inverted translocation"


@pytest.mark.parametrize(
    ("order", "events"),
    [
        ([1, -2, 3], [INVERSION, INVERSION]),
        ([-3, 2, -1], [INVERSION, INVERSION]),
        ([1, -2, 3, -4, 5], [INVERSION] * 4),
        ([1, -3, -2, 4], [INVERSION, MOVE, INVERSION]),  # a long indel inside the inversion
        ([1, 3, 2, 4], [MOVE] * 3),
        ([1, -3, 2, 4], [BOTH, BOTH, MOVE]),
        ([1, 3, -2, 4], [MOVE, BOTH, BOTH]),
        ([1, -5, 2, 3], [BOTH, BOTH, MOVE]),
    ],
)
@pytest.mark.parametrize("along", ["query", "target"])
def test_events(order, events, along):
    x, y = 10_000 * np.arange(len(order)), 100_000 * np.abs(order)
    q, t = (x, y) if along == "query" else (y, x)
    strand = np.where(np.array(order) > 0, "+", "-")
    anchors = fragchain.Anchors.from_arrays(q, q + 9000, t, t + 9000, strand=strand)
    blocks = fragchain.chain(anchors, algo="glocal", along=along).blocks()
    assert [EVENTS[event] for event in blocks.event] == ["start", *events]
    assert list(blocks.score) == [9000] * len(order)


@needs("mummer")
def test_the_default_costs_find_planted_blocks(tmp_path):
    rng = np.random.default_rng(1)
    ancestor = rng.integers(0, 4, 2_000_000)
    query = simulate.with_planted_blocks(ancestor, rng)
    anchors = simulate.anchors_between(ancestor, query, tmp_path)
    recall, false_share = simulate.judge_blocks(fragchain.chain(anchors, algo="glocal"), query)
    assert recall >= 0.95
    assert false_share <= 0.05

"""Several threads on one group give the trace of one thread. The sizes are scaled down."""

from random import Random

import pytest

import fragchain
from fragchain.chainers.batches import grouping
from fragchain.chainers.colinear import sweep
from tests.makers.cases import random_anchors
from tests.twins import colinear as plain
from tests.twins.colinear import Rules


@pytest.mark.all_cores
@pytest.mark.parametrize("gap", ["none", "mismatch=0.2,indel=0.1"])
def test_threads_change_neither_a_score_nor_a_tie(monkeypatch, gap):
    monkeypatch.setattr(grouping, "_ANCHORS_PER_THREAD", 1)
    for seed in range(120):
        rng = Random(seed)
        anchors = random_anchors(rng, most=400, groups=False)
        if seed % 2:  # A sorted input takes the insertion sort, with its seams.
            anchors.sort(key=lambda anchor: anchor.qstart)
        table = plain.table(anchors, Rules())
        wanted = fragchain.chain(table, gap=gap, threads=1, backtrace=True)
        with monkeypatch.context() as patch:
            patch.setattr(sweep, "_STRETCH_SIZE", rng.choice([3, 16, 100]))
            threads = rng.choice([2, 3, 5])
            traced = fragchain.chain(table, gap=gap, threads=threads, backtrace=True)
            best_only = fragchain.chain(table, gap=gap, threads=threads)
        for emit in "anchors", "backtrace":
            assert traced.to_pandas(emit).equals(wanted.to_pandas(emit)), seed
        assert best_only.to_pandas().equals(wanted.to_pandas()), seed

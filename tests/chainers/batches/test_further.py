"""--top, --min-score and --min-anchors."""

from random import Random

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches import further, grouping
from fragchain.chainers.colinear import peeling
from tests.makers.cases import check, close, random_anchors, random_rules
from tests.twins import colinear as plain
from tests.twins.colinear import Rules


@pytest.mark.parametrize("repair_count", [0, 2, 10**6])
@pytest.mark.parametrize("algo", ["dp", "sweep", "hybrid", "gapcost", "naive"])
def test_each_chain_is_optimal_among_the_anchors_left(algo, repair_count, monkeypatch):
    """The counts force a rerun after each change, a mix of rerun and repair, and repair alone."""
    monkeypatch.setattr(further, "_REPAIR_COUNT", repair_count)
    for seed in range(200 if algo == "gapcost" else 40):
        rng = Random(seed)
        anchors = random_anchors(rng, groups=seed % 2)
        rules = random_rules(rng, anchors) if algo in ("gapcost", "naive") else Rules()
        per, top = rng.choice(["pair", "strand", "query"]), rng.choice([2, 5, "all"])
        check(anchors, rules, algo, per, top)


def test_peeling_takes_the_chains_that_fresh_runs_take(monkeypatch):
    monkeypatch.setattr(grouping, "BATCH_SIZE", 1)
    monkeypatch.setattr(further, "_LEAST_PEELED_CHAINS", 2)
    monkeypatch.setattr(peeling, "_CHAINS_PER_LOT", 3)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        count, width = rng.integers(1, 400), rng.choice([20, 300, 5000])
        x, y = rng.integers(0, width, (2, count))
        size = rng.integers(1, rng.choice([3, 30]), count)
        anchors, left = np.column_stack([x, x + size, y, y + size]), np.arange(count)
        least = rng.choice([1, 40])
        for chain in fragchain.chain(anchors, top="all", min_score=least):
            fresh = fragchain.chain(anchors[left])[0]
            assert chain.score == fresh.score >= least
            assert np.isin(chain.members.anchor, left).all()
            assert chain.members.score.sum() == chain.score
            left = np.setdiff1d(left, chain.members.anchor)
        assert not len(left) or fragchain.chain(anchors[left])[0].score < least


def test_repairs_in_a_deep_tree_equal_a_fresh_run_of_naive():
    for seed in range(40):
        rng = Random(seed)
        anchors = random_anchors(rng, most=600, groups=False)
        rules = random_rules(rng, anchors)
        left = set(range(len(anchors)))
        for chain in fragchain.chain(plain.table(anchors, rules), top=15, **rules.options()):
            rest = plain.table([anchors[i] for i in left], rules)
            assert chain.score == close(
                fragchain.chain(rest, algo="naive", **rules.options())[0].score
            )
            assert left.issuperset(chain.members.anchor)
            left.difference_update(chain.members.anchor)


def test_a_further_chain_may_use_a_link_that_the_first_backtrace_lacks():
    anchors = np.array(
        [
            [0, 10, 0, 10, 9],  # the predecessor of both below, in the first backtrace
            [20, 30, 20, 30, 9],
            [1, 11, 1, 11, 5],
            [21, 31, 21, 31, 5],
        ]
    )
    chains = fragchain.chain(anchors, top="all")
    assert [(list(c.members.anchor), c.score) for c in chains] == [([0, 1], 18), ([2, 3], 10)]


def test_min_score_and_min_anchors_cut_the_full_list():
    for seed in range(60):
        rng = Random(seed)
        table = plain.table(random_anchors(rng))
        full = fragchain.chain(table, gap="indel=0.1,open=1", top="all")
        least = rng.choice(list(full.scores))
        cut = fragchain.chain(
            table, gap="indel=0.1,open=1", top="all", min_score=least, min_anchors=2
        )
        wanted = [c for c in full if c.score >= least and len(c) >= 2]
        assert [list(c.members.anchor) for c in cut] == [list(c.members.anchor) for c in wanted]


def test_a_hidden_chain_counts_towards_top(caplog):
    anchors = np.array([[0, 50, 0, 50, 50], [0, 5, 0, 5, 5], [5, 10, 5, 10, 5]])
    assert len(fragchain.chain(anchors, min_anchors=2)) == 0
    assert "no chains" in caplog.text
    assert list(fragchain.chain(anchors, top=2, min_anchors=2).scores) == [10]

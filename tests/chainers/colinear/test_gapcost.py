from random import Random

import numpy as np
import pytest

import fragchain
from fragchain.chainers.colinear.gapcost import strips
from fragchain.chainers.structures import buckets
from tests.makers.cases import check, random_anchors, random_linear_terms, random_rules
from tests.twins import colinear as plain
from tests.twins.colinear import Anchor, Rules


@pytest.mark.parametrize("algo", ["gapcost", "naive"])
def test_any_combination_of_options_equals_the_plain_search(algo):
    for seed in range(600):
        rng = Random(seed)
        anchors = random_anchors(rng)
        check(anchors, random_rules(rng, anchors), algo, rng.choice(["pair", "strand", "query"]))


@pytest.mark.parametrize("bucket_bits", [1, 3, 15])
def test_linear_costs_equal_the_plain_search(bucket_bits, monkeypatch):
    monkeypatch.setattr(buckets, "_BUCKET_BITS", bucket_bits)
    for seed in range(200):
        rng = Random(seed)
        check(random_anchors(rng, 80, groups=False), Rules(**random_linear_terms(rng)), "gapcost")


@pytest.mark.parametrize("origin", [0, 2**31 - 5000, 2**55])
@pytest.mark.parametrize("unit", [1, 2.0**-30])
def test_one_rate_for_both_sequences_loses_no_digit_to_the_coordinates(origin, unit):
    rng = np.random.default_rng(1)
    x = origin + rng.integers(0, 4000, 2000)
    y = x + rng.integers(0, 30, 2000)
    table = fragchain.Anchors.from_arrays(x, x + 5, y, y + 5, 20 + unit * rng.integers(0, 9, 2000))
    fast, slow = (
        fragchain.chain(table, algo=algo, gap="mismatch=2,indel=1", backtrace=True).backtrace.best
        for algo in ("gapcost", "naive")
    )
    assert list(fast) == list(slow)


@pytest.mark.parametrize("linear", [True, False])
def test_equals_naive_where_the_trees_are_deep(linear):
    for seed in range(200):
        rng = Random(seed)
        anchors = random_anchors(rng, most=1500, groups=seed % 4 == 0)
        rules = Rules(**random_linear_terms(rng)) if linear else random_rules(rng, anchors)
        table = plain.table(anchors, rules)
        fast, slow = (
            fragchain.chain(table, algo=algo, backtrace=True, **rules.options()).backtrace.best
            for algo in ("gapcost", "naive")
        )
        np.testing.assert_allclose(fast, slow, rtol=1e-9, atol=1e-9, err_msg=f"seed {seed}")


@pytest.mark.parametrize("longest_strips", [0, 4, 10**9])
def test_overlaps_by_search_by_strips_and_by_both_in_one_batch(longest_strips, monkeypatch):
    monkeypatch.setattr(strips, "_MAX_MEAN_SIZE", longest_strips)
    for seed in range(150):
        rng = Random(seed)
        check(random_anchors(rng, 60), Rules(**random_linear_terms(rng), overlap=True), "gapcost")


def test_pruning_spares_the_rare_link_among_chance_matches():
    """Thousands of weak anchors over a wide plane, some with a neighbour at the edge of reach."""
    rng = np.random.default_rng(1)
    first = rng.integers(0, 200_000, (3000, 2))
    start = np.concatenate([first, first + 12 + rng.integers(0, 260, (3000, 1))])
    start[3000:] += rng.integers(0, 8, (3000, 2))
    anchors = np.column_stack([start[:, 0], start[:, 0] + 12, start[:, 1], start[:, 1] + 12])
    for gap in (
        "mismatch=0.05,indel=0.2,open=2",
        "mismatch=0.02,indel=0.02",
        "mismatch=1,indel=0.01",
    ):
        fast, slow = (
            fragchain.chain(anchors, algo=algo, gap=gap, backtrace=True).backtrace
            for algo in ("gapcost", "naive")
        )
        assert np.count_nonzero(slow.prev >= 0) > 50
        assert list(fast.best) == list(slow.best)


def test_a_link_worked_by_hand():
    pair = np.array([[0, 100, 0, 100], [110, 210, 117, 217]])  # Δq = 10, Δt = 17
    chain = fragchain.chain(pair, gap="mismatch=0.5,indel=2,open=3,log=4")[0]
    assert list(chain.members.gap) == [0, 0.5 * 10 + 2 * 7 + 3 + 4 * 3]
    assert chain.score == 166
    assert len(fragchain.chain(pair, max_gap=17)[0]) == 2
    assert len(fragchain.chain(pair, max_gap=16)[0]) == 1


def test_overlap_trims_the_query_end_on_the_minus_strand():
    anchors = [
        Anchor("q", 50, 100, "-", "t", 0, 50, 50),
        Anchor("q", 20, 60, "-", "t", 45, 85, 20),
    ]
    members = fragchain.chain(plain.table(anchors), overlap=True)[0].members
    assert [column[1] for column in members] == [1, 20, 50, 55, 85, 15, 0, 65]


def test_global_ends_give_minus_the_anchored_edit_distance():
    # ACGTTGCA against ACGTAATGCAG: the anchors ACGT and TGCA, two bases inserted and one added.
    anchors = fragchain.Anchors.from_arrays(
        [0, 4],
        [4, 8],
        [0, 6],
        [4, 10],
        0,
        query_lengths={"query": 8},
        target_lengths={"target": 11},
    )
    chains = fragchain.chain(anchors, gap="mismatch=1,indel=1", overlap=True, ends="global")
    assert chains[0].score == -3


def test_decimal_costs_add_up_without_rounding():
    start = 20 * np.arange(50_000)
    anchors = np.column_stack([start, start + 13, start, start + 13])
    assert fragchain.chain(anchors, gap="mismatch=0.1")[0].score == 615_000.7


def test_the_sweep_drops_no_chain_that_a_later_anchor_needs():
    """In these planes some chance matches are dead ends, and some just pay for a link."""
    for seed in range(30):
        rng = np.random.default_rng(seed)
        x, y = rng.integers(0, rng.choice([300, 3000], (2, 1)), (2, 1500))
        size = rng.integers(1, 20, 1500)
        anchors = np.column_stack([x, x + size, y, y + size])
        fast, slow = (
            fragchain.chain(anchors, algo=algo, gap="mismatch=2,indel=1", backtrace=True)
            for algo in ("gapcost", "naive")
        )
        assert list(fast.backtrace.best) == list(slow.backtrace.best)

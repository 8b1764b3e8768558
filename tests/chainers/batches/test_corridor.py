"""A run on corridors must give the very chain that a run on the whole group gives."""

from random import Random

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches import corridor, grouping, passes
from tests.twins.rearranged import CASES, Glocal


@pytest.fixture
def shares_kept(monkeypatch):
    """Make every group a large one, and return a list of the share of it in each corridor."""
    monkeypatch.setattr(grouping, "BATCH_SIZE", 1)
    monkeypatch.setattr(passes, "_BLOCK", 64)
    shares = []

    def chain_and_count(group, is_selected, chainer):
        shares.append(is_selected.mean())
        return passes.chain_selected(group, is_selected, chainer)

    monkeypatch.setattr(corridor, "chain_selected", chain_and_count)
    return shares


def scatter(seed, count=400):
    """Return chance matches, with some anchors near one diagonal, and at times far from 0."""
    rng = np.random.default_rng(seed)
    q, t = rng.integers(0, rng.choice([60, 2000, 10**5]), (2, count))
    t = np.where(rng.random(count) < rng.choice([0, 0.3]), q + rng.integers(0, 9, count), t)
    q, t = q + rng.choice([0, 10**11]), t + rng.choice([0, 10**11])
    qspan, tspan = rng.integers(1, 30, (2, count))
    score = rng.integers(rng.choice([-9, 1, 20]), 30, count)
    spans = {"qstart": q, "qend": q + qspan, "tstart": t, "tend": t + tspan}
    return spans | {"score": score, "strand": rng.choice(["+", "-"], count)}


def random_terms(rng):
    """Return `open`, `mismatch` and `indel`, such that a corridor applies."""
    return rng.choice([0, 2, 7.5]), rng.choice([0, 0.01, 0.05]), rng.choice([0.1, 0.2, 3])


def assert_same_chains(anchors, **options):
    narrowed, whole = (
        fragchain.chain(anchors, backtrace=backtrace, **options) for backtrace in (False, True)
    )
    assert list(narrowed.members.anchor) == list(whole.members.anchor)
    assert list(narrowed.scores) == list(whole.scores)


@pytest.mark.parametrize("overlap", [False, True])
def test_colinear_chains(shares_kept, overlap):
    for seed in range(200):
        rng = Random(seed)
        gap = "open={},mismatch={},indel={}".format(*random_terms(rng))
        gap += rng.choice(["", ",log=1"])
        max_gap = rng.choice([None, 40])
        assert_same_chains(scatter(seed), gap=gap, max_gap=max_gap, overlap=overlap, per="strand")
    assert sum(share < 0.2 for share in shares_kept) > 30  # The crowded planes keep more.


@pytest.mark.parametrize("overlap", [False, True])
def test_a_tandem_array_loses_its_short_diagonals(shares_kept, overlap):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        array = np.tile(rng.integers(0, 4, 31), 80)
        target, query = (
            "".join("ACGT"[base] for base in (array + (rng.random(len(array)) < 0.01)) % 4)
            for _ in range(2)
        )
        anchors = fragchain.find_anchors(target, query, min_length=12).to_pandas()
        assert_same_chains(anchors[anchors.strand == "+"], gap="distant", overlap=overlap)
    assert max(shares_kept) < 0.5


def test_glocal_chains_without_a_jump(shares_kept):
    for seed in range(200):
        rng = Random(seed)
        terms = {case: random_terms(rng) for case in rng.sample(CASES, rng.choice([3, 8]))}
        assert_same_chains(scatter(seed), algo="glocal", **Glocal(terms, None, False).options())
    assert sum(share < 0.2 for share in shares_kept) > 30  # The crowded planes keep more.


def test_equal_bounds_do_not_have_the_group_chained_again_and_again(shares_kept):
    """Check that a group is not chained anew for each trial corridor if its bounds are equal.

    The anchors form a regular grid, and glocal may link them up or down the target. They all get
    the same upper bound, so no threshold can drop any, and each trial would chain them all again.
    """
    q, t = np.divmod(np.arange(900), 30)
    anchors = np.column_stack([10 * q, 10 * q + 20, 10 * t, 10 * t + 20])
    terms = dict.fromkeys(CASES, (2, 0.05, 0.2))
    assert_same_chains(anchors, algo="glocal", **Glocal(terms, None, False).options())
    assert 0 < sum(shares_kept) < 1.7

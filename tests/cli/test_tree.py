from functools import partial
from pathlib import Path

import pytest

from tests.conftest import tabbed


@pytest.fixture
def tree(fragchain_run):
    Path("q.dbn").write_text(">q\nUGGGAAACCCA\n.(((...))).\n")
    Path("t.dbn").write_text(">far\nAAAA\n....\n>near\nGGGAAACCC\n(((...)))\n")
    return partial(fragchain_run, "tree")


def test_seeds_come_with_their_bases(tree):
    assert tree("q.dbn", "t.dbn").out == tabbed("""
        query target seed score pairs qbases tbases
        q near 1 9 1:0,2:1,3:2,4:3,5:4,6:5 1-10 0-9
    """)


def test_targets_are_ranked(tree):
    wanted = "query target seeds score\nq near 1 9"
    assert tree("q.dbn", "t.dbn", "--emit", "chains").out == tabbed(f"{wanted}\nq far 0 0")
    assert tree("q.dbn", "t.dbn", "--emit", "chains", "--top", "1").out == tabbed(wanted)


def test_it_reads_its_own_seeds(tree):
    found = tree("q.dbn", "t.dbn", "--min-size", "1").out
    assert tree("q.dbn", "t.dbn", "--seeds", "-", stdin=found).out == found


def test_an_empty_result_says_why(tree):
    outcome = tree("q.dbn", "t.dbn", "--min-size", "50")
    assert (outcome.status, outcome.rows) == (0, [])
    assert "--min-size" in outcome.err
    assert "no trees" in tree("q.dbn", "-").err


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ("1:9", "the pair 1:9 names a missing node; target q has the nodes 0 to 8"),
        ("1:2,2:1,4:4", "the pair 2:1 breaks the order"),
        ("1:1,1:2,4:4", "the pair 1:2 uses a query node again"),
        ("1:1,2:2", "the pair 1:1 is not below the last pair"),
        ("1:1,2:4,4:5", "the pair 2:4 has other descendants"),
        ("1:1,5:5", "node 4 of query q is on its border"),
        ("1:1,5", "pair 2 is '5'"),
    ],
)
def test_a_bad_seed(tree, pairs, cause):
    outcome = tree("q.dbn", "q.dbn", "--seeds", "-", stdin=tabbed(f"seed score pairs\nx 1 {pairs}"))
    assert (outcome.status, outcome.out) == (1, "")
    assert f"line 2: seed x: {cause}" in outcome.err


@pytest.mark.parametrize(
    ("text", "score"),
    [
        (f">deep\n{'GCA' * 3334}{'UGC' * 3334}\n{'(' * 10_002}{')' * 10_002}\n", "20004"),
        (f"{'(' * 10_000}a{''.join(f')n{i}' for i in range(10_000))};", "10001"),
    ],
    ids=["dot-bracket", "newick"],
)
def test_nesting_10_000_deep(tree, text, score):
    Path("deep").write_text(text)
    assert [row["score"] for row in tree("deep", "deep").rows] == [score]

import doctest
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches import grouping
from fragchain.model.gap_costs import PRESETS
from tests.conftest import EXAMPLES
from tests.makers.cases import random_anchors, random_rules
from tests.twins import colinear as plain
from tests.twins.colinear import Anchor

COLUMNS = {"qstart": [0, 20], "qend": [10, 50], "tstart": [0, 25], "tend": [10, 55]}


def test_the_documented_examples(monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent)
    for result in doctest.testmod(fragchain), doctest.testfile("docs/python.md", False):
        assert result.attempted
        assert not result.failed


def test_every_form_of_arrays():
    matrix = np.array(list(COLUMNS.values())).T
    forms = [
        COLUMNS,
        matrix,
        matrix.astype(np.uint8),
        np.column_stack([matrix, [10.0, 30.0]]),
        np.rec.fromarrays(matrix.T, names=list(COLUMNS)),
        fragchain.Anchors.from_arrays(**COLUMNS),
    ]
    for form in forms:
        (chain,) = fragchain.chain(form)
        assert (chain.query, chain.strand, chain.score, len(chain)) == ("query", "+", 40, 2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"qend": [10, 20]}, "index 1: the query span is empty"),
        ({"tstart": [-1, 25]}, "index 0: the target span starts before"),
        ({"qstart": [0, 20.5]}, "not a whole number"),
        ({"qstart": [0, np.nan]}, "NaN"),
        ({"tend": np.array([10, 2**63], np.uint64)}, "too large"),
        ({"tend": [10]}, "flat array of 2"),
        ({"score": [1, np.nan]}, "NaN"),
        ({"score": [1, 2, 3]}, "one for each of 2"),
        ({"strand": [1, -1]}, "neither"),
        ({"query_lengths": {"query": 49}}, "index 1: the query span ends past"),
    ],
)
def test_bad_arrays(change, cause):
    with pytest.raises(fragchain.DataError, match=cause):
        fragchain.Anchors.from_arrays(**COLUMNS | change)


def test_a_table_changed_after_it_was_built_is_checked_again():
    anchors = fragchain.Anchors.from_arrays(**COLUMNS)
    with pytest.raises(ValueError, match="read-only"):
        anchors.qstart[1] = 99
    anchors.positions.qstart[1] = 99
    with pytest.raises(fragchain.DataError, match="backwards"):
        fragchain.chain(anchors)


def test_queries_keep_input_order_and_their_chains_fall_in_score():
    rows = [("z", "t2", "+", 5), ("a", "t1", "+", 9), ("z", "t1", "-", 5), ("z", "t3", "-", 7)]
    rows += [("z", "t3", "+", 7)]
    table = plain.table([Anchor(q, 0, 1, strand, t, 0, 1, score) for q, t, strand, score in rows])

    def order(per):
        return [c.query + c.target + c.strand for c in fragchain.chain(table, per=per)]

    assert order("strand") == ["zt3+", "zt3-", "zt1-", "zt2+", "at1+"]
    assert order("pair") == ["zt3+", "zt1-", "zt2+", "at1+"]
    assert order("query") == ["zt3+", "at1+"]


@pytest.mark.parametrize("algo", ["hybrid", "gapcost", "naive"])
@pytest.mark.all_cores
def test_ties_do_not_depend_on_row_order_threads_or_batches(algo, monkeypatch):
    def chosen(anchors, options, threads):
        monkeypatch.setattr(grouping, "BATCH_SIZE", 1 if threads > 1 else 10**6)
        chains = fragchain.chain(plain.table(anchors, rules), algo=algo, threads=threads, **options)
        found = [[anchors[index] for index in chain.members.anchor] for chain in chains]
        return sorted(found, key=lambda chain: chain[0].query)

    for seed in range(100):
        rng = Random(seed)
        anchors = random_anchors(rng, most=150)
        rules = plain.Rules() if algo == "hybrid" else random_rules(rng, anchors)
        options = rules.options() | {
            "top": rng.choice([1, 4]),
            "per": rng.choice(["pair", "query"]),
        }
        shuffled = rng.sample(anchors, len(anchors))
        assert chosen(anchors, options, 1) == chosen(shuffled, options, 3)


def test_progress_counts_up_to_all_anchors():
    calls = []
    anchors = fragchain.read_anchors(EXAMPLES / "contigs.paf.gz")
    fragchain.chain(anchors, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[-1] == (len(anchors), len(anchors))


def test_gap_costs_parse_and_print():
    cost = fragchain.GapCost.parse(" Indel=0.5, open = 1e1 ")
    assert cost == fragchain.GapCost(indel=0.5, open=10)
    for each in (cost, fragchain.GapCost(), *PRESETS.values()):
        assert fragchain.GapCost.parse(str(each)) == each


@pytest.mark.parametrize(
    "text", ["", "near", "indel=", "indel=-1", "indel=nan", "indel=inf", "gap=1", "open=1,open=2"]
)
def test_a_malformed_gap_cost_gets_an_example_that_works(text):
    with pytest.raises(fragchain.UsageError) as raised:
        fragchain.GapCost.parse(text)
    example = str(raised.value).partition("For example --gap ")[2].partition(", ")[0]
    assert fragchain.GapCost.parse(example)


@pytest.mark.parametrize(
    ("max_gap", "size"), [("0.015k", 2), (14, 1), ("1M", 2), ("99999999999G", 2)]
)
def test_lengths_take_units(max_gap, size):
    assert len(fragchain.chain(COLUMNS, max_gap=max_gap)[0]) == size


def test_a_caller_s_own_columns_need_not_suit_the_kernels():
    anchors = fragchain.read_anchors(EXAMPLES / "hpylori.delta.gz")
    strided = np.column_stack(anchors.positions).astype(np.uint32).T
    own = replace(
        anchors, positions=anchors.positions._make(strided), stated_score=anchors.score.astype("f4")
    )
    assert list(fragchain.chain(own).scores) == list(fragchain.chain(anchors).scores)

import random
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches import further
from fragchain.chainers.multi import auto, cases, dominance, facets, tree
from tests.makers.cases import close, random_anchors, random_linear_terms
from tests.twins import colinear as plain
from tests.twins import multi as plain_multi
from tests.twins.multi import Anchor, Rules, Span

MODELS = ["sum-of-pairs", "mean-of-pairs", "consensus", "column"]
WAYS = [{"engine": "cases"}, {"engine": "tree"}, {"algo": "naive"}]


def random_multi(rng, genomes, most=40):
    size, longest = rng.choice([4, 15, 60, 400]), rng.choice([1, 3, 10])
    jitter = rng.choice([1, 2, 6, size])
    offset = rng.choice([0, 0, 2**33, 10**12 - 1000])
    score = rng.choice([lambda: 30, lambda: rng.randint(-9, 90), lambda: rng.uniform(-5, 500)])
    groups = [
        [(rng.choice("aab"), rng.choice("+-") if genome else "+") for genome in range(genomes)]
        for _ in range(rng.choice([1, 1, 3]))
    ]
    anchors = []
    for _ in range(rng.randint(1, most)):
        at, span, spans = rng.randrange(size), rng.randint(1, longest), []
        for seq, strand in rng.choice(groups):
            start = offset + (at if strand == "+" else size - at) + rng.randrange(jitter)
            spans.append(Span(seq, start, start + rng.choice([span, span, span + 1]), strand))
        anchors.append(Anchor(tuple(spans), score()))
    return anchors


def random_rules(rng, gap_model, log):
    terms = random_linear_terms(rng) | {"log": rng.choice([0, 0, 0.5]) * log}
    if not gap_model.endswith("-of-pairs"):
        terms = {"indel": terms["indel"]}
    return Rules(plain.Rules(**terms, max_gap=rng.choice([None, None, None, 0, 4, 30])), gap_model)


def check(anchors, rules, per="pair", top=1, **way):
    chains = fragchain.chain_multi(
        plain_multi.table(anchors), per=per, top=top, backtrace=True, **rules.options(), **way
    )
    best, prev = chains.backtrace
    assert list(best) == close(plain_multi.best_ending_in(anchors, rules))
    for a, score, p in zip(anchors, best, prev, strict=True):
        assert score == close(a.score + (0 if p == -1 else best[p] - rules.cost(anchors[p], a)))
    contests = defaultdict(list)
    for index, anchor in enumerate(anchors):
        contests[plain_multi.contest(anchor, per)].append(index)
    for left in contests.values():
        found = [chain for chain in chains if chain.members.anchor[0] in left]
        for chain in found:
            rest = [anchors[index] for index in left]
            assert chain.score == close(max(plain_multi.best_ending_in(rest, rules)))
            path = [anchors[index] for index in chain.members.anchor]
            assert tuple(zip(chain.seqs, chain.strands, strict=True)) == path[0].group
            gaps = [0, *(rules.cost(p, a) for p, a in pairwise(path))]
            assert list(chain.members.gap) == close(gaps)
            assert chain.members.total[-1] == close(chain.score)
            for index in chain.members.anchor:
                left.remove(index)
        assert len(found) == top or not left


@pytest.fixture
def no_shortcuts(monkeypatch):
    """Small instances would otherwise be solved by trying every pair."""
    monkeypatch.setattr(cases, "_BLOCK_PER_CASE", 0)
    monkeypatch.setattr(dominance, "_PAIRS_PER_ROW", 0)


@pytest.mark.usefixtures("no_shortcuts")
@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("gap_model", MODELS)
@pytest.mark.parametrize("genomes", range(2, 7))
def test_every_engine_agrees_with_the_plain_search(genomes, gap_model, way):
    rng = random.Random(f"{genomes} {gap_model}")
    for _ in range(30):
        rules = random_rules(rng, gap_model, log=way != WAYS[0])
        check(random_multi(rng, genomes), rules, rng.choice(["pair", "strand", "query"]), **way)


@pytest.mark.parametrize("repair_count", [2, 256])
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_further_chains_are_optimal_among_the_anchors_left(way, repair_count, monkeypatch):
    monkeypatch.setattr(further, "_REPAIR_COUNT", repair_count)
    rng = random.Random(repair_count)
    for _ in range(25):
        anchors, rules = random_multi(rng, rng.randint(2, 4)), random_rules(rng, MODELS[0], False)
        check(anchors, rules, top=rng.choice([3, "all"]), **way)


@pytest.mark.parametrize("genomes", [2, 3, 4, 9, 40])
def test_larger_groups_agree_with_naive(genomes):
    rng = random.Random(genomes)
    for gap_model in MODELS * 2:
        table = plain_multi.table(random_multi(rng, genomes, most=4000 // genomes))
        options = random_rules(rng, gap_model, False).options() | {"backtrace": True}
        wanted, *found = (fragchain.chain_multi(table, **options, **way) for way in WAYS[::-1])
        for chains in found:
            np.testing.assert_allclose(chains.backtrace.best, wanted.backtrace.best, atol=1e-7)


@pytest.mark.usefixtures("no_shortcuts")
def test_the_cases_take_over_where_the_tree_costs_too_much(monkeypatch):
    monkeypatch.setattr(tree, "SAVINGS", 3)
    monkeypatch.setattr(auto, "_ENTRIES_PER_CASE", 0.01)
    handed_over, finish = [], cases.finish

    def spy(link, boxes, trace, reached):
        handed_over.extend((reached > boxes.bounds[:-1] + 1) & (reached < boxes.bounds[1:]))
        finish(link, boxes, trace, reached)

    monkeypatch.setattr(cases, "finish", spy)
    rng = random.Random(5)
    for _ in range(40):
        check(random_multi(rng, 3, most=70), random_rules(rng, rng.choice(MODELS), False))
    assert sum(handed_over) >= 10


@pytest.mark.parametrize("hands_on", [False, True])
@pytest.mark.parametrize("genomes", range(2, 6))
def test_the_facets_take_over_in_a_crowd_and_may_hand_on(genomes, hands_on, monkeypatch):
    monkeypatch.setattr(tree, "SAVINGS", 3)
    monkeypatch.setattr(auto, "_CROWDED", 0.5)
    shares, resume = [], facets.resume

    def spy(link, boxes, trace, done, allowance):
        reached = resume(link, boxes, trace, done, (0, 30) if hands_on else (np.inf, np.inf))
        shares.append((reached - done) / (len(boxes.score) - done))
        return reached

    monkeypatch.setattr(facets, "resume", spy)
    rng = random.Random(genomes)
    for number in range(80):
        rules = random_rules(rng, rng.choice(MODELS[:2]), False)
        if number % 4 == 0:
            check(random_multi(rng, genomes, most=70), rules, top=2)
        table = plain_multi.table(random_multi(rng, genomes, most=600))
        found, wanted = (
            fragchain.chain_multi(table, backtrace=True, **rules.options(), **way).backtrace.best
            for way in ({}, {"algo": "naive"})
        )
        np.testing.assert_allclose(found, wanted, atol=1e-7)
    assert sum(0 < share < 1 if hands_on else share == 1 for share in shares) >= 5


def test_two_genomes_equal_gapcost():
    rng = random.Random(2)
    for _ in range(60):
        pairs = [a for a in random_anchors(rng) if a.qend < 10**12]
        if not pairs:
            continue
        anchors = [
            Anchor((Span(a.target, a.tstart, a.tend, "+"), Span(*a[:4])), a.score) for a in pairs
        ]
        options = random_rules(rng, MODELS[0], True).options()
        options = {"gap": options["gap"], "max_gap": options["max_gap"], "backtrace": True}
        options["per"] = rng.choice(["pair", "strand", "query"])
        two_way = fragchain.chain(plain.table(pairs), algo="gapcost", **options)
        k_way = fragchain.chain_multi(plain_multi.table(anchors), algo="multi-k", **options)
        assert list(k_way.backtrace.best) == close(list(two_way.backtrace.best))
        assert list(k_way.scores) == close(list(two_way.scores))


@pytest.mark.all_cores
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_chain_depends_on_neither_row_order_nor_threads(way):
    rng = random.Random(3)
    for _ in range(30):
        anchors = [a._replace(score=5) for a in random_multi(rng, 3, most=120)]
        rules = random_rules(rng, MODELS[0], False)
        rules = replace(rules, two_way=rng.choice([rules.two_way, plain.Rules()]))
        found = []
        for threads in (1, 3):
            rng.shuffle(anchors)
            table = plain_multi.table(anchors)
            chains = fragchain.chain_multi(table, top=2, threads=threads, **rules.options(), **way)
            found.append(sorted([anchors[i] for i in chain.members.anchor] for chain in chains))
        assert found[0] == found[1]


def test_the_most_genomes():
    start = np.arange(0, 3000, 30)[:, None] + np.arange(1000) % 3
    table = fragchain.MultiAnchors.from_arrays(start, start + 20)
    (chain,) = fragchain.chain_multi(table, gap="indel=0.001", gap_model="consensus")
    assert (len(chain), chain.score) == (100, 2000 - 99 * 10)
    with pytest.raises(fragchain.DataError, match="2 to 1000 genomes, not 1001"):
        fragchain.MultiAnchors.from_arrays(np.zeros((1, 1001)), np.ones((1, 1001)))

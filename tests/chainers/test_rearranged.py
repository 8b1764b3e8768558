import random
from itertools import pairwise

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches import grouping, passes
from fragchain.chainers.rearranged import contenders, overlaps, sieve, stacks, tile
from tests.makers.cases import close, random_anchors, random_linear_terms
from tests.twins import colinear as plain
from tests.twins.rearranged import CASES, Glocal, Tile, best_ending_in, case_of, view


def random_costs(rng, overlap=False, jumps=(None, None, 0, 3, 25.5)):
    allowed = rng.sample(CASES, rng.choice([8, 8, rng.randint(0, 8)]))
    terms = {case: random_linear_terms(rng) for case in allowed}
    jump = rng.choice(jumps)
    return Glocal(
        {c: (t["open"], t["mismatch"], t["indel"]) for c, t in terms.items()}, jump, overlap
    )


@pytest.fixture(params=[-1, 10**6], ids=["cases", "contenders"])
def either_method(request, monkeypatch):
    """Let the contenders do no work, or all that they can."""
    monkeypatch.setattr(contenders, "_WORK_PER_BOX", request.param)


def check(anchors, rules, algo, along):
    chains = fragchain.chain(
        plain.table(anchors), algo=algo, along=along, backtrace=True, **rules.options()
    )
    views = [view(anchor, along) for anchor in anchors]
    best = best_ending_in(views, rules)
    assert list(chains.backtrace.best) == close(best)
    for a, score, p in zip(views, best, chains.backtrace.prev, strict=True):
        _, kept, cost, _ = (0, a.score, 0, 0) if p == -1 else rules.link(views[p], a)
        assert score == close(kept - cost + (0 if p == -1 else best[p]))

    assert [getattr(chain, along) for chain in chains] == list(dict.fromkeys(a.x for a in views))
    opens_block = []
    for chain in chains:
        members, path = chain.members, [views[index] for index in chain.members.anchor]
        rivals = [score for a, score in zip(views, best, strict=True) if a.x == path[0].x]
        assert [chain.score, members.total[-1]] == close([max(rivals)] * 2)
        links = [(0, path[0].score, 0, True), *(rules.link(p, a) for p, a in pairwise(path))]
        trims, scores, gaps, jumps = map(list, zip(*links, strict=True))
        assert (list(members.score), list(members.gap)) == (close(scores), close(gaps))
        spans = members[1:5] if along == "query" else (*members[3:5], *members[1:3])
        shown = [
            a._replace(xstart=x0, xend=x1, ystart=y0, yend=y1)
            for a, x0, x1, y0, y1 in zip(path, *spans, strict=True)
        ]
        for a, cut, trim in zip(path, shown, trims, strict=True):
            assert (cut.xstart, cut.xend) == (a.xstart + trim, a.xend)
            assert a.ystart <= cut.ystart < cut.yend <= a.yend
            assert cut.yend == a.yend if a.strand == "+" else cut.ystart == a.ystart
        cases = [None, *(case_of(p, a) for p, a in pairwise(shown))]
        opens_block += [
            jump or case not in ("+R+", "-L-") for jump, case in zip(jumps, cases, strict=True)
        ]
    assert list(chains.blocks().offsets) == [*np.flatnonzero(opens_block), len(opens_block)]


@pytest.mark.usefixtures("either_method")
@pytest.mark.parametrize("along", ["query", "target"])
@pytest.mark.parametrize(("algo", "rounds"), [("glocal", 200), ("naive", 80)])
def test_glocal_equals_the_plain_search(algo, rounds, along):
    for seed in range(rounds):
        rng = random.Random(seed)
        check(random_anchors(rng, 50), random_costs(rng), algo, along)


@pytest.mark.parametrize(("algo", "short_run"), [("glocal", 0), ("glocal", 48), ("naive", 48)])
def test_glocal_with_overlaps_equals_the_plain_search(algo, short_run, monkeypatch):
    monkeypatch.setattr(contenders, "_WORK_PER_BOX", -1)
    monkeypatch.setattr(overlaps, "_SHORT_RUN", short_run)
    for seed in range(80 if algo == "naive" else 200):
        rng = random.Random(seed)
        check(
            random_anchors(rng, 50), random_costs(rng, True), algo, rng.choice(["query", "target"])
        )


@pytest.mark.parametrize("work", [4, 10**6])
def test_contenders_with_overlaps_equal_the_plain_search(work, monkeypatch):
    """A low limit on the work leaves some groups of a batch to `cases`, and a high one none."""
    monkeypatch.setattr(contenders, "_WORK_PER_BOX", work)
    monkeypatch.setattr(contenders, "_CREDIT_IN_BOXES", 1)
    for seed in range(200):
        rng = random.Random(seed)
        anchors = [a._replace(score=abs(a.score)) for a in random_anchors(rng, 50)]
        rules = random_costs(rng, True, jumps=[0, 3, 25.5])
        check(anchors, rules, "glocal", rng.choice(["query", "target"]))


@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize(("algo", "short_run"), [("tile", 1), ("tile", 16), ("naive", 16)])
def test_tile_equals_the_plain_search(algo, short_run, overlap, monkeypatch):
    monkeypatch.setattr(tile, "_SHORT_RUN", short_run)
    for seed in range(100):
        rng = random.Random(seed)
        check(random_anchors(rng, 60), Tile(overlap), algo, rng.choice(["query", "target"]))


def crowd(rng, count, longest):
    q, t = rng.integers(0, count, (2, count))
    span = rng.integers(1, longest, count)
    names = {"strand": rng.choice(["+", "-"], count), "target": rng.choice(list("tuv"), count)}
    score = rng.integers(-5, 30, count) * span // 20
    return {"qstart": q, "qend": q + span, "tstart": t, "tend": t + span, "score": score, **names}


@pytest.mark.parametrize("seed", range(12))
def test_large_instances_equal_naive(seed):
    rng = np.random.default_rng(seed)
    for algo, rules, longest in (
        ("glocal", random_costs(random.Random(seed)), 30),
        ("glocal", random_costs(random.Random(seed), True), 30),
        ("glocal", random_costs(random.Random(seed + 50), True), 300),
        ("tile", Tile(True), 900),
    ):
        anchors = crowd(rng, 3000, longest)
        fast, slow = (
            fragchain.chain(anchors, algo=a, along="query", backtrace=True, **rules.options())
            for a in (algo, "naive")
        )
        assert list(fast.backtrace.best) == close(list(slow.backtrace.best))


@pytest.mark.parametrize(("overlap", "slots"), [(False, 8), (True, 8), (True, 4096)])
def test_contenders_equal_the_cases_in_long_lists(overlap, slots, monkeypatch):
    """With eight slots, many bins share each stack."""
    monkeypatch.setattr(stacks, "_MOST_SLOTS", slots)
    for seed in range(20):
        anchors = crowd(np.random.default_rng(seed), 3000, 200)
        anchors["score"] = np.abs(anchors["score"])
        options = random_costs(random.Random(seed), overlap, jumps=[25.5, 400]).options()
        scores = []
        for work in -1, 10**6:
            monkeypatch.setattr(contenders, "_WORK_PER_BOX", work)
            chains = fragchain.chain(anchors, algo="glocal", backtrace=True, **options)
            scores.append(list(chains.backtrace.best))
        assert scores[0] == close(scores[1])


def test_the_sieve_keeps_the_best_chain_and_drops_chance_matches(monkeypatch):
    monkeypatch.setattr(grouping, "BATCH_SIZE", 1)
    monkeypatch.setattr(passes, "_BLOCK", 100)
    sift, shares_kept = sieve.sift, []

    def sift_and_count(*arguments):
        is_kept = sift(*arguments)
        shares_kept.append(is_kept.mean())
        return is_kept

    monkeypatch.setattr(sieve, "sift", sift_and_count)
    for seed in range(300):
        rng = random.Random(seed)
        anchors, spread = crowd(np.random.default_rng(seed), 400, 30), rng.choice([1, 5, 30])
        for side in "qt":
            shift = anchors[f"{side}start"] * (spread - 1)
            anchors |= {side + end: anchors[side + end] + shift for end in ("start", "end")}
        options = random_costs(rng, jumps=[3, 25.5, 60]).options()
        sifted, whole = (
            fragchain.chain(anchors, algo="glocal", backtrace=backtrace, **options)
            for backtrace in (False, True)
        )
        assert list(sifted.members.anchor) == list(whole.members.anchor), seed
    assert min(shares_kept) < 0.2


def test_chance_matches_do_not_settle_a_tie():
    tied = [[0, 1000, 10, 1010, 1000], [10, 1010, 0, 1000, 1000]]
    others = [[5, 1005, 10**6, 10**6 + 1000, 1001], [1100, 2100, 1100, 2100, 1000]]
    noise = [[1020, 1050, y, y + 30, 20] for y in range(10**6 + 1000, 10**6 + 1040)]
    for anchors in tied + others, tied + others + noise:
        assert list(fragchain.chain(np.array(anchors), algo="glocal").members.anchor) == [1, 3]


@pytest.mark.parametrize("algo", ["glocal", "tile"])
def test_ties_do_not_depend_on_the_order_of_rows(algo):
    for seed in range(100):
        rng = random.Random(seed)
        anchors = random_anchors(rng)
        options = (random_costs(rng, seed % 2) if algo == "glocal" else Tile(seed % 2)).options()
        chosen = []
        for rows in (anchors, rng.sample(anchors, len(anchors))):
            chains = fragchain.chain(plain.table(rows), algo=algo, **options)
            chosen.append(sorted(rows[index] for index in chains.members.anchor))
        assert chosen[0] == chosen[1]

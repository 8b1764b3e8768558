"""Random instances, and the check of a result against the plain model."""

from pytest import approx  # noqa: PT013

import fragchain
from tests.twins import colinear as plain
from tests.twins.colinear import Anchor, Rules


def random_anchors(rng, most=40, groups=True):
    """Small planes make ties, duplicates, touching and one-base anchors common."""
    size = rng.choice([4, 12, 40, 300])
    longest = rng.choice([1, 3, 12, size])
    offset = rng.choice([0, 0, 0, 2**31 - 1 - 2 * size - 4, 2**33, 2**58])
    stretch = rng.choice([1, 1, 1, 1, 10**6])
    score = rng.choice(
        [
            lambda: 1,
            lambda: rng.randint(-3, 6),
            lambda: rng.randint(-30, 100),
            lambda: rng.uniform(-5, 20),
            lambda: -rng.randint(0, 40),
        ]
    )
    queries, targets, strands = rng.choice(["q", "qp"]), rng.choice(["t", "tq"]), "+-"
    if not groups:
        queries, targets, strands = "q", "t", rng.choice("+-")
    banded = rng.random() < 0.3
    anchors = []
    for _ in range(rng.randint(1, most)):
        strand, t = rng.choice(strands), rng.randrange(size)
        q = rng.randrange(size)
        if banded:
            q = (t if strand == "+" else size - t) + rng.randrange(4)
        qspan = rng.randint(1, longest)
        tspan = rng.choice([qspan, qspan, rng.randint(1, longest)])
        q0, q1, t0, t1 = (offset + stretch * at for at in (q, q + qspan, t, t + tspan))
        anchors.append(
            Anchor(rng.choice(queries), q0, q1, strand, rng.choice(targets), t0, t1, score())
        )
    return anchors


def random_linear_terms(rng):
    indel = rng.choice([0, 0.01, 0.2, 1, 3, 1 / 7])
    mismatch = rng.choice([0, 0.05, 1, 5, 2 * indel, indel])
    return {"mismatch": mismatch, "indel": indel, "open": rng.choice([0, 0, 0.5, 2, 10])}


def random_rules(rng, anchors):
    farthest = max(max(a.qend, a.tend) for a in anchors)
    # Far from the origin, the cost of global ends would swamp the scores that we compare.
    is_global = farthest < 10**4 and rng.random() < 0.3
    return Rules(
        **random_linear_terms(rng),
        log=rng.choice([0, 0, 0, 0.5, 3]),
        overlap=rng.random() < 0.4,
        max_gap=rng.choice([None, None, None, None, 0, 3, 30]),
        length=farthest + rng.randrange(5) if is_global else None,
    )


def close(value):
    return approx(value, rel=1e-9, abs=1e-9)


def check(anchors, rules, algo, per="pair", top=1):
    """Every best, prev, chain, trim, gap and total agrees with the model. Returns the chains."""
    chains = fragchain.chain(
        plain.table(anchors, rules), algo=algo, per=per, top=top, backtrace=True, **rules.options()
    )
    _check_backtrace(anchors, rules, chains.backtrace)
    for chain in chains:
        _check_members(anchors, rules, chain)
    for left in plain.contests(anchors, per).values():
        found = [chain for chain in chains if chain.members.anchor[0] in left]
        for chain in found:
            assert chain.score == close(
                max(plain.best_ending_in([anchors[i] for i in left], rules))
            )
            for index in chain.members.anchor:
                left.remove(index)  # fails if an earlier chain used it
        assert len(found) == top or (not left and (top == "all" or len(found) < top))
    return chains


def _check_backtrace(anchors, rules, backtrace):
    assert list(backtrace.best) == close(plain.best_ending_in(anchors, rules))
    for index, best in enumerate(backtrace.best):
        path = []
        while index != -1:
            path.insert(0, anchors[index])
            index = backtrace.prev[index]
        assert rules.chain_score(path) == close(best)


def _check_members(anchors, rules, chain):
    path = [anchors[index] for index in chain.members.anchor]
    assert (chain.query, chain.target, chain.strand) == path[0].group
    assert chain.score == close(rules.chain_score(path))
    total = 0
    for i, a in enumerate(path):
        trim, score, gap = rules.link(path[i - 1], a) if i else (0, a.score, rules.opening(a))
        total += score - gap
        on_query = (a.qstart + trim, a.qend) if a.strand == "+" else (a.qstart, a.qend - trim)
        got = [column[i] for column in chain.members[1:]]
        assert got[:4] == [*on_query, a.tstart + trim, a.tend]
        assert got[4:] == close([score, gap, total])

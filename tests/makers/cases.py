"""Makes random anchors and rules, and checks the package's chains against the plain twin.

`rng` is a `random.Random`.
"""

import math

import fragchain
from tests.twins import colinear as plain
from tests.twins.colinear import Anchor, Rules

#: Two scores are equal if they differ by no more than this, absolutely or relatively.
_TOLERANCE = 1e-9
#: Beyond this position, the cost of global ends would swamp the scores that are compared.
_FARTHEST_GLOBAL = 10**4


def random_anchors(rng, most=40, groups=True):
    """Return up to `most` anchors. Unless `groups`, all have one query, target and strand.

    Most planes are small, which makes ties, duplicates, touching and one-base anchors common.
    Some lie at the limit of 32 bits or far past it, and some have all anchors near the diagonal.
    """
    size = rng.choice([4, 12, 40, 300])
    longest = rng.choice([1, 3, 12, size])
    just_below_32_bits = 2**31 - 1 - 2 * size - 4
    offset = rng.choice([0, 0, 0, just_below_32_bits, 2**33, 2**58])
    scale = rng.choice([1, 1, 1, 1, 10**6])
    draw_score = rng.choice(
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
    is_banded = rng.random() < 0.3
    anchors = []
    for _ in range(rng.randint(1, most)):
        strand = rng.choice(strands)
        tstart, qstart = rng.randrange(size), rng.randrange(size)
        if is_banded:
            qstart = (tstart if strand == "+" else size - tstart) + rng.randrange(4)
        qspan = rng.randint(1, longest)
        tspan = rng.choice([qspan, qspan, rng.randint(1, longest)])
        on_query = offset + scale * qstart, offset + scale * (qstart + qspan)
        on_target = offset + scale * tstart, offset + scale * (tstart + tspan)
        query, target = rng.choice(queries), rng.choice(targets)
        anchors.append(Anchor(query, *on_query, strand, target, *on_target, draw_score()))
    return anchors


def random_linear_terms(rng):
    """Return the terms of a gap cost without a logarithm, by name. Special ratios are common."""
    indel = rng.choice([0, 0.01, 0.2, 1, 3, 1 / 7])
    mismatch = rng.choice([0, 0.05, 1, 5, 2 * indel, indel])
    return {"mismatch": mismatch, "indel": indel, "open": rng.choice([0, 0, 0.5, 2, 10])}


def random_rules(rng, anchors):
    """Return any combination of gap cost, overlaps, longest gap and ends that fits the anchors."""
    farthest = max(max(anchor.qend, anchor.tend) for anchor in anchors)
    is_global = farthest < _FARTHEST_GLOBAL and rng.random() < 0.3
    return Rules(
        **random_linear_terms(rng),
        log=rng.choice([0, 0, 0, 0.5, 3]),
        overlap=rng.random() < 0.4,
        max_gap=rng.choice([None, None, None, None, 0, 3, 30]),
        length=farthest + rng.randrange(5) if is_global else None,
    )


class close:
    """This equals a number, or a list of numbers, up to rounding.

    It does what `pytest.approx` does, which takes longer than the chaining that it would check.
    """

    __array_ufunc__ = None  # This makes a numpy number leave the comparison to `__eq__`.

    def __init__(self, wanted):
        self.wanted = wanted

    def __eq__(self, found):
        if isinstance(self.wanted, list):
            return len(found) == len(self.wanted) and all(map(_is_close, found, self.wanted))
        return _is_close(found, self.wanted)

    def __repr__(self):
        return f"close({self.wanted!r})"


def _is_close(one, other):
    """Tell whether two numbers differ by rounding alone."""
    return math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def check(anchors, rules, algo, per="pair", top=1):
    """Chain the anchors, and assert that every number of the result agrees with the twin."""
    result = fragchain.chain(
        plain.table(anchors, rules), algo=algo, per=per, top=top, backtrace=True, **rules.options()
    )
    _check_backtrace(anchors, rules, result.backtrace)
    chains = list(result)
    for chain in chains:
        _check_members(anchors, rules, chain)
    for unused in plain.contests(anchors, per).values():
        found = [chain for chain in chains if int(chain.members.anchor[0]) in unused]
        for chain in found:
            rest = [anchors[index] for index in unused]
            assert chain.score == close(max(plain.best_ending_in(rest, rules)))
            for index in chain.members.anchor.tolist():
                unused.remove(index)  # This fails if an earlier chain used the anchor.
        # A contest has `top` chains, or fewer if its anchors ran out.
        assert len(found) == top or (not unused and (top == "all" or len(found) < top))


def _check_backtrace(anchors, rules, backtrace):
    """Assert that each anchor has the best score, and that its predecessors earn that score."""
    best_scores, predecessors = backtrace.best.tolist(), backtrace.prev.tolist()
    assert best_scores == close(plain.best_ending_in(anchors, rules))
    for index, best in enumerate(best_scores):
        path = []
        while index != -1:
            path.insert(0, anchors[index])
            index = predecessors[index]
        assert rules.chain_score(path) == close(best)


def _check_members(anchors, rules, chain):
    """Assert that a chain's members have the trimmed spans and the scores that the rules give."""
    members = chain.members
    path = [anchors[index] for index in members.anchor]
    assert (chain.query, chain.target, chain.strand) == path[0].group
    assert chain.score == close(rules.chain_score(path))
    total = 0
    for i, anchor in enumerate(path):
        if i == 0:
            trim, score, gap = 0, anchor.score, rules.opening(anchor)
        else:
            trim, score, gap = rules.link(path[i - 1], anchor)
        total += score - gap
        if anchor.strand == "+":
            assert (members.qstart[i], members.qend[i]) == (anchor.qstart + trim, anchor.qend)
        else:
            assert (members.qstart[i], members.qend[i]) == (anchor.qstart, anchor.qend - trim)
        assert (members.tstart[i], members.tend[i]) == (anchor.tstart + trim, anchor.tend)
        assert [members.score[i], members.gap[i], members.total[i]] == close([score, gap, total])

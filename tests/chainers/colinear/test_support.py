import random
from dataclasses import replace

import pytest

import fragchain
from fragchain.tables.members import OPTIMAL
from tests.conftest import tabbed
from tests.makers.cases import random_anchors, random_rules
from tests.twins import colinear as plain
from tests.twins.colinear import Rules


def all_chains(anchors, indexes, rules, start=()):
    for index in indexes:
        if not start or rules.link(anchors[start[-1]], anchors[index]):
            yield (*start, index)
            yield from all_chains(anchors, indexes, rules, (*start, index))


@pytest.mark.parametrize("algo", ["hybrid", "dp", "gapcost", "naive"])
def test_support_equals_the_enumeration_of_all_chains(algo):
    seen = set()
    for seed in range(400 if algo in ("hybrid", "gapcost") else 60):
        rng = random.Random(seed)
        anchors = random_anchors(rng, 12, groups=seed % 2)
        rules = replace(random_rules(rng, anchors), overlap=False)
        rules = Rules(length=rules.length) if algo in ("hybrid", "dp") else rules
        per = rng.choice(["pair", "strand", "query"])
        table = plain.table(anchors, rules)
        found = fragchain.chain(table, algo=algo, per=per, support=True, **rules.options()).support
        for indexes in plain.contests(anchors, per).values():
            chains = all_chains(anchors, indexes, rules)
            scores = {c: rules.chain_score([anchors[i] for i in c]) for c in chains}
            optimum = max(scores.values())
            best = [chain for chain, score in scores.items() if score > optimum - 1e-9]
            for index in indexes:
                through = max(score for chain, score in scores.items() if index in chain)
                assert found.slack[index] == pytest.approx(optimum - through, abs=1e-8), seed
                share = sum(index in chain for chain in best) / len(best)
                wanted = {0: "none", 1: "all"}.get(share, "some")
                assert OPTIMAL[found.optimal[index]] == wanted, seed
                seen.add(wanted)
    assert seen == set(OPTIMAL)


def test_a_toss_up_between_repeats(run):
    rows = ["0 10 + t 0 10", "20 30 + t 20 30", "20 30 + t 40 50", "25 29 + t 33 37"]
    text = "query qstart qend strand target tstart tend\n" + "".join(f"q {r}\n" for r in rows)
    found = run("--emit", "support", stdin=tabbed(text)).rows
    assert list(found[0])[-5:] == ["best", "prev", "chain", "slack", "optimal"]
    assert [(row["slack"], row["optimal"]) for row in found] == [
        ("0", "all"),
        ("0", "some"),
        ("0", "some"),
        ("6", "none"),
    ]
    assert run("--emit", "support", "--to", "paf", stdin=tabbed(text)).out.count("op:Z:some") == 2
    assert run("--emit", "support").rows == []


@pytest.mark.parametrize("args", ["--overlap", "-a glocal", "-a multi-k", "--to chain"])
def test_where_support_cannot_apply(run, args):
    outcome = run("--emit", "support", *args.split())
    assert outcome.status == 2
    assert "support" in outcome.err

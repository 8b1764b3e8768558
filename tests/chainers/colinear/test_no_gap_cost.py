"""naive, dp, sweep and hybrid without a gap cost."""

from random import Random

import numpy as np
import pytest

import fragchain
from fragchain.chainers.colinear import dp, grid, hybrid
from fragchain.chainers.colinear.groups import Groups
from tests.makers.cases import check, close, random_anchors, random_rules
from tests.twins import colinear as plain
from tests.twins.colinear import Anchor, Rules


@pytest.mark.parametrize("algo", ["naive", "dp", "sweep", "hybrid"])
def test_equals_the_plain_search(algo):
    for seed in range(300):
        rng = Random(seed)
        check(random_anchors(rng), Rules(), algo, per=rng.choice(["pair", "strand", "query"]))


def test_the_plain_search_equals_trying_every_ordering():
    for seed in range(150):
        rng = Random(seed)
        anchors = random_anchors(rng, most=5, groups=False)
        rules = random_rules(rng, anchors)
        wanted = plain.best_by_enumeration(anchors, rules)
        assert max(plain.best_ending_in(anchors, rules)) == close(wanted)


@pytest.mark.parametrize("top", [1, "all"])
def test_dp_sweep_and_hybrid_break_ties_alike(top):
    for seed in range(100):
        table = plain.table(random_anchors(Random(seed), most=400))
        first, *others = (
            fragchain.chain(table, algo=algo, per="strand", top=top, backtrace=True)
            for algo in ("dp", "sweep", "hybrid")
        )
        for other in others:
            assert list(other.members.anchor) == list(first.members.anchor)
            assert list(other.backtrace.prev) == list(first.backtrace.prev)


@pytest.mark.parametrize("algo", ["naive", "dp", "sweep", "hybrid"])
def test_anchors_may_touch_but_not_share_a_base(algo):
    touching = np.array([[0, 1, 0, 1], [1, 2, 1, 2], [2, 5, 2, 5]])
    sharing = np.array([[0, 2, 0, 2], [1, 4, 2, 5]])
    assert fragchain.chain(touching, algo=algo)[0].score == 5
    assert fragchain.chain(sharing, algo=algo)[0].score == 3


def crowded_here_and_there(rng):
    """Sparse stretches of the query alternate with positions where hundreds of anchors start."""
    starts = [*range(0, 400, 3), *[100] * 300, *[301] * 300]
    places = [(q, rng.randrange(60), rng.randint(1, 2)) for q in starts]
    return [Anchor("q", q, q + n, "+", "t", t, t + n, rng.randint(-2, 9)) for q, t, n in places]


def run_hybrid(anchors, *threshold):
    batch = Groups.from_anchors(plain.table(anchors))
    batch.sort()
    trace = batch.start_trace(batch.score())
    tally = hybrid.solve_grid(grid.build_grid(batch), trace, *threshold)
    return tally, trace, np.argsort(batch.rows)


def test_hybrid_uses_both_modes_and_both_switches_in_one_run():
    anchors = crowded_here_and_there(Random(1))
    tally, trace, place = run_hybrid(anchors)
    assert tally.table_columns >= 2
    assert tally.swept_columns >= 100
    assert tally.switches_to_table >= 2
    assert tally.switches_to_sweep >= 2
    assert list(trace.best[place]) == plain.best_ending_in(anchors, Rules())


def test_hybrid_gives_one_trace_wherever_it_switches():
    switches = 0
    for seed in range(100):
        anchors = random_anchors(Random(seed), most=200)
        _, swept, _ = run_hybrid(anchors, np.inf)
        for threshold in (0.0, 0.02, 0.05, 0.1, 0.2, 1.0):
            tally, trace, _ = run_hybrid(anchors, threshold)
            switches += tally.switches_to_sweep
            assert list(trace.prev) == list(swept.prev)
            assert list(trace.best) == list(swept.best)
    assert switches > 200  # so the cases do exercise them


@pytest.mark.parametrize("crowded", [False, True])
def test_hybrid_numbers_rows_only_where_a_column_may_be_crowded(crowded, monkeypatch):
    tallies, solve = [], hybrid.solve_grid
    monkeypatch.setattr(hybrid, "solve_grid", lambda *given: tallies.append(solve(*given)))
    anchors = crowded_here_and_there(Random(2))
    if not crowded:
        anchors = [a._replace(tstart=9 * i, tend=9 * i + 2) for i, a in enumerate(anchors * 2)]
    check(anchors, Rules(), "hybrid")
    assert bool(tallies) == crowded


@pytest.mark.parametrize("longest", [1, 40, 30_000])
@pytest.mark.parametrize("in_order", [True, False])
def test_the_sweep_needs_no_order_and_no_trace_for_the_same_chain(longest, in_order):
    """Shuffled rows, and long anchors among short ones, make the insertion sorts give up."""
    rng = np.random.default_rng(longest)
    x, y = np.sort(rng.integers(0, 20_000, 8000)), rng.integers(0, 3000, 8000)
    span = np.where(rng.random(8000) < 0.3, rng.integers(1, longest + 1, 8000), 1)
    boxes = np.column_stack([x, x + span, y, y + np.minimum(span, 9)])
    boxes = boxes if in_order else rng.permutation(boxes)
    wanted = fragchain.chain(boxes, algo="dp", backtrace=True)
    traced = fragchain.chain(boxes, algo="sweep", backtrace=True)
    assert list(traced.backtrace.prev) == list(wanted.backtrace.prev)
    assert list(fragchain.chain(boxes, algo="sweep").members.anchor) == list(wanted.members.anchor)


def test_dp_refuses_a_table_past_its_limit():
    start = 2 * np.arange(int(dp.MAX_CELLS**0.5) + 1)
    diagonal = np.column_stack([start, start + 1, start, start + 1])
    with pytest.raises(fragchain.UsageError, match="--algo hybrid"):
        fragchain.chain(diagonal, algo="dp")
    assert fragchain.chain(diagonal, algo="hybrid")[0].score == len(start)

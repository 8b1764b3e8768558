"""Events, read from chains of made-up segments. Piece n is 9 kb at 10,000 · n on the target."""

import logging
import random

import numpy as np
import pytest

import fragchain
from tests.makers import history, simulate
from tests.makers.cases import random_anchors
from tests.twins import colinear as plain

INVERSION, MOVE, BOTH, COPY = "inversion", "translocation", "inverted translocation", "duplication"


def chained(*queries, length=None, along="query"):
    """A query is a list of target spans, backwards if inverted, and of lengths of new sequence."""
    rows = []
    for number, parts in enumerate(queries):
        at = 0
        for part in parts:
            size = part if isinstance(part, int) else abs(part[1] - part[0])
            if not isinstance(part, int):
                strand, target = "+-"[part[0] > part[1]], (*part, "t")[2]
                rows.append((at, at + size, *sorted(part[:2]), strand, f"q{number}", target))
            at += size
    *spans, strand, query, target = zip(*rows, strict=True)
    lengths = {"t": length or 10**7}
    anchors = fragchain.Anchors.from_arrays(
        *spans, strand=strand, query=query, target=target, target_lengths=lengths
    )
    return fragchain.chain(anchors, algo="glocal", overlap=True, along=along)


def listed(chains, **options):
    e = chains.events(**options)
    rows = zip(e.event, e.qstart, e.qend, e.tstart, e.tend, strict=True)
    return [(fragchain.EVENTS[kind], *map(int, place)) for kind, *place in rows]


def pieces(order):
    return [
        (10_000 * n, 10_000 * n + 10_000) if n > 0 else (10_000 * -n + 10_000, 10_000 * -n)
        for n in order
    ]


@pytest.mark.parametrize(
    ("order", "events", "blocks"),
    [
        ([1, -2, 3], [(INVERSION, 2, 3)], ["start", INVERSION, "none"]),
        ([1, -2, 3, -4, 5], [(INVERSION, 2, 3), (INVERSION, 4, 5)], None),
        ([1, 2, -3], [(INVERSION, 3, 4)], None),
        ([1, 2, 5, 3, 4, 6], [(MOVE, 5, 6)], ["start", MOVE, "none", "none"]),
        ([1, -5, 2, 3, 4, 6], [(BOTH, 5, 6)], None),
        ([1, 2, 3, 1, 4, 5], [(COPY, 1, 2)], ["start", COPY, "none"]),
        ([1, 2, 2, 3], [(COPY, 2, 3)], ["start", COPY]),
        ([1, 2, 4, 5], [("deletion", 3, 4)], ["start", "deletion"]),
        ([1, 2, -6, -4, -3, 7, 8], [(INVERSION, 3, 7), ("deletion", 5, 6)], None),
        ([1, 2, -7, -6, 5, -4, -3, 8, 9], [(INVERSION, 3, 8), (INVERSION, 5, 6)], None),
        ([1, -6, -5, -4, -3, -2, 7], [(INVERSION, 2, 7)], None),
    ],
)
def test_each_event_shows_once_on_either_strand(order, events, blocks):
    for each in (order, [-n for n in order[::-1]]):
        chains = chained(pieces(each))
        found = [(kind, t0 // 10_000, t1 // 10_000) for kind, _, _, t0, t1 in listed(chains)]
        assert sorted(found) == sorted(events)
    if blocks:
        assert [fragchain.EVENTS[e] for e in chained(pieces(order)).blocks().event] == blocks


@pytest.mark.parametrize(
    ("parts", "events"),
    [
        ([(0, 5000), 700, (5000, 9000)], [("insertion", 5000, 5700, 5000, 5000)]),
        ([(0, 5000), 49, (5000, 9000)], []),
        ([(0, 5000), 150, (5150, 9000)], []),
        ([(0, 5000), 1000, (6100, 9000)], [("replacement", 5000, 6000, 5000, 6100)]),
        (
            [(0, 5000), 3000, (5400, 9000)],
            [("insertion", 5000, 8000, 5000, 5000), ("deletion", 5000, 5000, 5000, 5400)],
        ),
        ([(0, 5000), (5303, 4998), (5300, 9000)], [(INVERSION, 5003, 5303, 5000, 5300)]),
        ([(0, 5000), (4880, 9000)], [(COPY, 5000, 5120, 4880, 5000)]),
        ([900, (2000, 9000), 900], []),
        ([(0, 5000), (0, 2000, "u"), (5000, 9000)], [(MOVE, 5000, 7000, 0, 2000)]),
    ],
)
def test_gaps_and_small_events(parts, events):
    assert listed(chained(parts)) == events


def test_what_another_query_holds_is_not_deleted():
    assert listed(chained(pieces([1, 3]), pieces([2]))) == []
    assert [row[0] for row in listed(chained(pieces([1, 5, 2, 3]), pieces([4, 5, 6])))] == [COPY]


def test_along_the_target_the_events_still_lead_to_the_query():
    parts = [(0, 5000), 700, (5000, 9000), (9900, 20_000)]
    assert listed(chained(parts, along="target")) == listed(chained(parts))


def test_min_event_hides_the_shorter():
    chains = chained([(0, 5000), 700, (5000, 9000), (9900, 20_000)])
    assert [len(listed(chains, min_event=least)) for least in (700, 701, 901)] == [2, 1, 0]


@pytest.mark.parametrize("order", [[3, 4, 0.1, 1, 2], [-2, -1, -0.1, -4, -3]])
def test_a_circle_opened_elsewhere_has_no_event(order, caplog):
    parts = [
        (0, 10_000) if n == 0.1 else (10_000, 0) if n == -0.1 else pieces([n])[0] for n in order
    ]
    with caplog.at_level(logging.WARNING):
        assert listed(chained(parts, length=50_000)) == []
    assert caplog.text.count("the origin differs") == 1
    assert len(listed(chained(parts, length=90_000))) == 1


def test_a_stretch_that_lacks_anchors_like_many_others_is_no_event():
    rng, parts, at = random.Random(1), [], 0
    for gap in [*(int(rng.expovariate(1 / 100)) + 1 for _ in range(900)), 5000, 1]:
        parts += [(at, at + 400), gap]
        at += 400 + gap
    assert [(row[0], row[2] - row[1]) for row in listed(chained(parts))] == [("replacement", 5000)]


def test_any_chain_gives_events_that_lie_on_its_sequences():
    for seed in range(300):
        rng = random.Random(seed)
        anchors = plain.table(random_anchors(rng, 60))
        options = {"algo": rng.choice(["glocal", "tile"]), "along": rng.choice(["query", "target"])}
        e = fragchain.chain(anchors, overlap=seed % 2, **options).events(rng.choice([1, 3, 50]))
        assert ((e.qstart >= 0) & (e.qstart <= e.qend) & (e.qend <= anchors.qend.max())).all()
        assert ((e.tstart >= 0) & (e.tstart <= e.tend) & (e.tend <= anchors.tend.max())).all()


@pytest.mark.parametrize("divergence", [0.01, 0.05])
def test_planted_events_are_found(tmp_path, divergence):
    rng = np.random.default_rng(3)
    ancestor = rng.integers(0, 4, 2_000_000)
    query, planted = history.plant(ancestor, divergence, rng)
    anchors = simulate.anchors_between(ancestor, query, tmp_path)
    assert (
        history.judge_events(listed(fragchain.chain(anchors, algo="glocal", overlap=True)), planted)
        >= 0.97
    )


def test_a_move_on_a_linear_target_is_no_circle(caplog):
    with caplog.at_level(logging.WARNING):
        rows = listed(chained([(600_000, 850_000), (100_000, 400_000)], length=10**6))
    assert (rows, caplog.text) == ([(MOVE, 0, 250_000, 600_000, 850_000)], "")


@pytest.mark.parametrize(
    ("parts", "event"),
    [
        ([(50_000, 97_000), (1000, 50_000)], ("deletion", 47_000, 47_000, 97_000, 101_000)),
        (
            [(50_000, 97_000), (1000, 0), (100_000, 97_000), (1000, 50_000)],
            (INVERSION, 47_000, 51_000, 97_000, 101_000),
        ),
        (
            [(52_000, 50_000), (55_000, 100_000), (0, 50_000), (55_000, 52_000)],
            (INVERSION, 97_000, 102_000, 50_000, 55_000),
        ),
        (
            [(100_000, 98_000), (1000, 98_000), (1000, 0)],
            (INVERSION, 99_000, 102_000, 98_000, 101_000),
        ),
    ],
    ids=["deleted", "the target's origin", "the query's", "both"],
)
def test_an_event_across_an_origin_is_one_row(parts, event):
    assert listed(chained(parts, length=100_000)) == [event]


def test_a_gain_and_a_loss_are_a_replacement_on_either_side_of_a_move():
    moved, left, right = (20_000, 22_000), (0, 9000), (9500, 20_000)
    for middle in [moved, 500], [500, moved]:
        rows = listed(chained([left, *middle, right, (22_000, 40_000)]))
        assert sorted(row[0] for row in rows) == ["replacement", MOVE]

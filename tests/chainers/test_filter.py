import io
import random
from contextlib import contextmanager
from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest

import fragchain
from fragchain.chainers.filter import scan
from tests.twins import filter as plain_filter
from tests.twins.filter import Hit

FLAGS = ["query", "reference", "colinear", "many_to_many", "one_to_one"]


def random_hits(rng, most):
    """A coarse grid and few identities make ties in score and in distance common."""
    size, longest, step = rng.choice([5, 20, 200]), rng.choice([2, 6, 40]), rng.choice([1, 1, 10])
    rates = rng.choice([[0], [0, 10], range(40)])
    queries, targets = rng.choice(["q", "q", "qp"]), rng.choice(["t", "t", "ut"])
    hits = []
    for index in range(rng.randint(1, most)):
        t, span = step * rng.randrange(size), step * rng.randint(1, longest)
        q = rng.choice([t, step * rng.randrange(size)])
        ends = t + span + rng.choice([0, 0, 0, 1]), q + span
        rate, strand = Fraction(rng.choice(rates), 100), rng.choice("++-")
        hits.append(Hit(rng.choice(targets), rng.choice(queries), t, q, *ends, strand, rate, index))
    return hits


def kept(hits, **rules):
    text = "".join(
        f"{h.query}\t9999\t{h.qstart}\t{h.qend}\t{h.strand}\t{h.target}\t9999\t{h.tstart}\t{h.tend}"
        f"\t{100 - 100 * h.error_rate}\t100\t60\n"
        for h in hits
    )
    keep = fragchain.filter_anchors(fragchain.read_anchors(io.BytesIO(text.encode())), **rules)
    return sorted(hits[row].index for row in np.flatnonzero(keep))


@pytest.mark.parametrize(
    ("flag", "work"), [("colinear", 0), ("query", 0), ("query", 10**6), ("reference", 5)]
)
def test_each_chain_is_the_plain_recurrence_s(flag, work, monkeypatch):
    """The work that is allowed leaves all groups to the search, none, or some."""
    monkeypatch.setattr(scan, "_WORK_PER_BOX", work)
    monkeypatch.setattr(scan, "_CREDIT_IN_BOXES", 1)
    for seed in range(150):
        rng = random.Random(seed)
        hits = random_hits(rng, 90)
        rules = {flag: True, "max_overlap": rng.choice([100, 100, 0, 30, 75])}
        assert kept(hits, **rules) == plain_filter.kept(hits, **rules), seed


def test_the_scan_equals_the_search_in_long_lists(monkeypatch):
    for seed in range(25):
        rng = random.Random(seed)
        hits = random_hits(rng, 1500)
        rules = {"query": True, "max_overlap": rng.choice([100, 100, 0, 30])}
        by_scan = kept(hits, **rules)
        with monkeypatch.context() as patch:
            patch.setattr(scan, "_WORK_PER_BOX", 0)
            assert kept(hits, **rules) == by_scan, seed


def test_rules_apply_in_order():
    for seed in range(300):
        rng = random.Random(seed)
        hits = random_hits(rng, 25)
        rules = dict.fromkeys(rng.sample(FLAGS, rng.randint(0, 3)), True) | {
            "min_identity": rng.choice([0, 0, 90]),
            "min_length": rng.choice([0, 0, 3]),
            "min_unique": rng.choice([0, 0, 1, 50, 100]),
        }
        assert kept(hits, **rules) == plain_filter.kept(hits, **rules), seed


def test_the_order_of_rows_does_not_matter():
    for seed in range(100):
        rng = random.Random(seed)
        hits = list({hit[:-1]: hit for hit in random_hits(rng, 60)}.values())
        assert kept(hits, one_to_one=True) == kept(rng.sample(hits, len(hits)), one_to_one=True)


@pytest.mark.parametrize("strands", ["+-", "-+"])
def test_an_alignment_that_ties_with_its_reverse_copy_survives(strands):
    flanks = [Hit("t", "q", at, at, at + 50, at + 50, "+", 0, 9) for at in (0, 300)]
    copies = [Hit("t", "q", 100, 100, 200, 200, s, 0, "+-".index(s)) for s in strands]
    assert kept(copies + flanks, one_to_one=True) == [0, 9, 9]


def test_bad_limits_are_refused():
    with pytest.raises(fragchain.UsageError, match="min_identity takes a percentage"):
        fragchain.filter_anchors(np.array([[0, 9, 0, 9]]), min_identity=101)


@pytest.mark.parametrize("flag", FLAGS)
def test_the_forecast_starts_at_once_and_ends_at_all(flag, monkeypatch):
    shares = []

    @contextmanager
    def watched(work, remedy, share_done):
        shares.append(share_done())
        yield
        shares.append(share_done())

    monkeypatch.setattr(import_module("fragchain.api.filter_anchors"), "note_if_slow", watched)
    kept(random_hits(random.Random(1), 90), **{flag: True})
    assert 0 < shares[0] <= 0.2
    assert shares[1] == 1

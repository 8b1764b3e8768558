import logging
import random

import pytest

import fragchain
from fragchain.aligner.seeds import jobs
from tests.makers.dna import mutated, text
from tests.twins import aligner as plain
from tests.twins.colinear import rows


def found(targets, queries, **options):
    return sorted(
        tuple(row[:7]) for row in rows(fragchain.find_anchors(targets, queries, **options))
    )


def wanted(targets, queries, least):
    return sorted(
        (q, q0, q1, strand, t, t0, t1)
        for q, query in queries.items()
        for t, target in targets.items()
        for q0, q1, strand, t0, t1 in plain.maximal_matches(query, target, least)
    )


@pytest.mark.parametrize("job", [jobs.JOB, 37])
def test_every_maximal_match_is_found_once(job, monkeypatch):
    monkeypatch.setattr(jobs, "JOB", job)
    for seed in range(60):
        rng = random.Random(seed)
        source = text(rng, rng.randint(1, 130), rng.choice(["ACGT", "AT", "AAAAAC", "ACGTACGTN"]))
        copies = [mutated(rng, source, rng.choice([0, 0.03])) + "A" for _ in range(4)]
        targets, queries = (
            {"t": copies[0], "u": copies[1]},
            {"q": copies[2], "p": plain.turned(copies[3])},
        )
        least = rng.choice([1, 2, 4, 7, 12, 20, 33, 70])
        assert found(targets, queries, min_length=least) == wanted(targets, queries, least)


def test_without_a_length_the_matches_are_a_sample_of_the_maximal_ones():
    rng = random.Random(1)
    targets = {"t": text(rng, 900)}
    queries = {"q": mutated(rng, targets["t"], 0.02)}
    sample = found(targets, queries)
    assert set(wanted(targets, queries, 50)) <= set(sample) <= set(wanted(targets, queries, 9))
    assert len(set(sample)) == len(sample)


def test_max_copies_leaves_out_repeats_and_counts_them(caplog):
    rng = random.Random(2)
    repeat, single = text(rng, 30), text(rng, 30)
    targets = {"t": "N".join([repeat, single, plain.turned(repeat)])}
    with caplog.at_level(logging.WARNING):
        kept = found(targets, {"q": f"{repeat}N{single}"}, min_length=21, max_copies=1)
    assert kept == [("q", 31, 61, "+", "t", 31, 61)]
    assert "of 10 seeds" in caplog.text

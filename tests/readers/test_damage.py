"""A short run of the fuzzer. `make test-bounds` runs it with bounds checks."""

import random
from contextlib import suppress

import pytest

import fragchain
from tests import fuzz
from tests.makers import mutations
from tests.makers.dialects import DIALECTS

ANCHORS = [
    kind
    for kind in mutations.KINDS
    if kind not in mutations.GENOMES | mutations.TREES | mutations.SIDE_TABLES
]


@pytest.mark.parametrize("kind", mutations.KINDS)
def test_a_reader_takes_its_sample_and_survives_damage(tmp_path, kind):
    fuzz.read(kind, mutations.sample(kind, random.Random(0)).encode(), tmp_path)
    survivors = 0
    for seed in range(60):
        with suppress(fragchain.FragchainError):
            fuzz.read(kind, mutations.damaged(kind, random.Random(seed)), tmp_path)
            survivors += 1
    assert survivors < 60


@pytest.mark.parametrize("kind", ANCHORS)
def test_the_command_gives_a_result_or_a_clean_error(run, tmp_path, kind):
    ways = ["", "-a gapcost --overlap --to paf", "--to input", "-a glocal --to chain"]
    options = DIALECTS[kind].options if kind in DIALECTS else {}
    given = [part for n, v in options.items() for part in (f"--{n.replace('_', '-')}", v)]
    for seed in range(20):
        data = mutations.damaged(kind, random.Random(seed))
        (tmp_path / "in").write_bytes(data)
        outcome = run(*ways[seed % len(ways)].split(), *given, "-o", "out", "in")
        assert (outcome.status != 0) == ("fragchain: error: " in outcome.err), data
        assert outcome.status in (0, 1, 2)

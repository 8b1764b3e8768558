"""For every history, the records are normal, do not overlap, and turn the target into the query."""

import random
from collections import Counter

import pytest

from fragchain.differences import settings
from tests.makers.dna import diverged, with_microsatellites
from tests.makers.rearranging import rearrange, spell
from tests.twins.aligner import turned
from tests.twins.variants import rebuild

#: A target has two regions of this length, each with its events in the middle third.
REGION = 15_000
#: The very ends of a diverged contig may be unaligned.
LOOSE_END = 300


def make_history(rng):
    """Return two chromosomes, and the rearranged and diverged bases of each of their regions."""
    targets = {name: with_microsatellites(rng, 2 * REGION) for name in "tu"}
    step, divergence = rng.choice([1, 7, 100]), rng.choice([0, 0.01, 0.05, 0.1])
    regions = []
    for name in targets:
        for start in 0, REGION:
            whole = [(name, start, start + REGION)]
            parts = rearrange(whole, rng.choice([1, 3, 6]), rng, step, longest=1500 // step)
            regions.append(diverged(rng, spell(parts, targets, rng), divergence))
    return targets, regions


@pytest.mark.parametrize("is_draft", [False, True])
@pytest.mark.parametrize("least_large_piece", [100_000, 1000])
def test_the_records_rebuild_every_contig(call, monkeypatch, is_draft, least_large_piece):
    monkeypatch.setattr(settings, "LEAST_LARGE_PIECE", least_large_piece)
    types = Counter()
    for seed in range(20):
        rng = random.Random(f"{seed} {is_draft} {least_large_piece}")
        targets, regions = make_history(rng)
        contigs = regions if is_draft else [regions[0] + regions[1], regions[2] + regions[3]]
        rng.shuffle(contigs)
        queries = {f"q{n}": rng.choice([str, turned])(bases) for n, bases in enumerate(contigs)}
        records = call(targets, queries).records
        molecules = rebuild(targets, records)
        for name, bases in queries.items():
            inner = bases[LOOSE_END:-LOOSE_END]
            assert any(inner in molecule for molecule in molecules), (seed, name)
        types.update(record.info.get("SVTYPE") for record in records)
    assert min(types[kind] for kind in (None, "INS", "DEL", "INV")) > 5
    assert (types["BND"] > 0) == (least_large_piece == 1000)


def test_the_strand_and_order_of_the_contigs_change_no_record(call):
    for seed in range(8):
        targets, regions = make_history(random.Random(seed))
        forward = call(targets, {f"q{n}": bases for n, bases in enumerate(regions)})
        backward = call(targets, {f"q{n}": turned(b) for n, b in enumerate(reversed(regions))})
        assert forward.records
        assert forward == backward


def test_contigs_that_are_cut_anywhere_give_records_that_do_not_overlap(call):
    for seed in range(15):
        rng = random.Random(seed)
        targets, regions = make_history(rng)
        whole = "".join(regions)
        starts = [rng.randrange(len(whole)) for _ in range(20)]
        called = call(targets, {f"q{n}": whole[at : at + 5000] for n, at in enumerate(starts)})
        assert rebuild(targets, called.records)  # This asserts that no two called records overlap.
        for record in (record for record in called.records if not record.is_symbolic):
            last = record.start + len(record.ref) - 1
            is_callable = any(n == record.target and s <= last < e for n, s, e in called.callable)
            is_insertion = len(record.ref) == 1 < len(record.alt)
            assert is_callable == (record.genotypes == ["1"]) or is_insertion, (seed, record)

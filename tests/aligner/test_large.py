"""What is done for large genomes changes no result. The sizes are scaled down to show that."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fragchain
from fragchain.aligner import chaining, memory, settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.hits import Hits
from fragchain.aligner.stretches import Stretches
from fragchain.api.alignment_run import AlignmentRun
from fragchain.differences import settings as differences_settings
from fragchain.readers.sequences.genomes import read_genome
from fragchain.tables import stored_sequences
from fragchain.tables.packed_sequences import PackedSequences
from tests.differences.variants.conftest import write_fasta
from tests.differences.variants.test_lossless import make_history
from tests.makers import history, simulate
from tests.makers.dna import text
from tests.twins.aligner import turned

OUTPUTS = (
    *("--cs", "--to maf", "--to sam", "--to chain", "--emit blocks", "--emit summary"),
    *("--emit events", "--emit variants", "--emit callable", "--emit genomes"),
)


def make_draft(seed):
    """Return two chromosomes, and contigs of a relative, one of which aligns nowhere."""
    rng = random.Random(seed)
    targets, regions = make_history(rng)
    contigs = [turned(regions[0]), text(rng, 900), *regions[1:]]
    return targets, {f"q{number}": bases for number, bases in enumerate(contigs)}


@pytest.mark.parametrize("seed", range(3))
def test_small_batches_and_a_temporary_file_change_no_output(fragchain_run, monkeypatch, seed):
    files = list(map(write_fasta, ["t.fa", "q.fa"], make_draft(seed)))

    def run_all():
        return [fragchain_run("align", *files, *options.split()) for options in OUTPUTS]

    whole = run_all()
    monkeypatch.setattr(settings, "LEAST_BATCH_BASES", 5000)
    monkeypatch.setattr(differences_settings, "BASES_PER_LAYOUT", 5000)
    monkeypatch.setattr(differences_settings, "BASES_PER_REGION", 5000)
    monkeypatch.setattr(stored_sequences, "_MOST_STORED_IN_MEMORY", 100)
    for options, one, other in zip(OUTPUTS, whole, run_all(), strict=True):
        assert one.status == 0
        # An unmapped query comes at the end of its own batch.
        arrange = sorted if options == "--to sam" else list
        assert arrange(one.out.splitlines()) == arrange(other.out.splitlines()), options


def test_each_batch_is_handed_over_before_the_rest_is_read(monkeypatch):
    monkeypatch.setattr(settings, "LEAST_BATCH_BASES", 5000)
    targets, contigs = make_draft(0)
    log = []

    def read_contigs():
        for bases in contigs.values():
            log.append("read")
            yield bases

    run = AlignmentRun(targets, read_contigs(), None, threads=1)
    run.align(lambda batch: log.append("written") or len(log) < 5)
    assert log[:5] == ["read", "written", "read", "read", "written"]
    assert log.count("written") == 2


def test_progress_counts_the_bases_of_the_query(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "LEAST_BATCH_BASES", 5000)
    targets, contigs = make_draft(0)
    path, shown = write_fasta(tmp_path / "q.fa", contigs), []
    run = AlignmentRun(targets, path, None, threads=2, progress=lambda *a: shown.append(a))
    run.align(lambda batch: True)
    _, done, total = zip(*shown, strict=True)
    assert list(done) == sorted(done)
    assert 0.9 * total[-1] < done[-1] < total[-1] == sum(map(len, contigs.values()))


def test_the_chains_of_sections_score_as_the_chain_of_the_whole(monkeypatch):
    size = 60_000
    genome = read_genome("A" * size, "query")
    pair = Pair(PackedSequences.of([genome]), genome)
    stretches, origin = Stretches.whole(pair, np.array([0])), genome.start[0]
    cuts = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        length = rng.choice([30, 300, 2000], 70) + rng.integers(0, 300, 70)
        query = origin + rng.integers(0, size - 2300, 70)
        far = origin + rng.integers(0, size - 2300, 70) + pair.half * rng.integers(0, 2, 70)
        target = np.where(rng.random(70) < 0.6, query, far)
        hits = Hits(query, target, length, length - rng.integers(0, 15, 70))
        chains = []
        for section in 10**9, 3000:
            monkeypatch.setattr(settings, "SECTION_BASES", section)
            chains.append(chaining.chain_hits(pair, stretches, hits, settings.BACKBONE_LINKS, 2))
        cuts += len(chaining._choose_cuts(hits, np.full(70, origin), settings.BACKBONE_LINKS.jump))
        assert np.array_equal(*chains), seed
    assert cuts > 50


def test_the_shortcuts_of_a_large_target_find_the_planted_history(
    fragchain_run, monkeypatch, tmp_path
):
    for name in "LARGE_TARGET_BASES", "MOST_BASES_FOR_DENSE_SEEDS":
        monkeypatch.setattr(settings, name, 0)
    rng = np.random.default_rng(1)
    ancestor = history.repetitive(1_000_000, rng)
    query, _ = history.plant(ancestor, 0.013, rng)
    files = simulate.write_pair(ancestor, query, tmp_path)
    assert history.judge_bases(fragchain_run("align", *files).out, {"query": query}) > 0.995


def test_an_indexed_target_serves_many_genomes_at_once():
    targets, contigs = make_draft(1)
    indexed = fragchain.IndexedTarget(targets)
    assert (list(indexed.names), indexed.lengths.tolist()) == (["t", "u"], [30_000, 30_000])

    def call(target, bases):
        alignment = pickle.loads(pickle.dumps(fragchain.align(target, bases)))
        return alignment.to_pandas("variants").to_csv()

    with ThreadPoolExecutor(3) as pool:
        shared = list(pool.map(lambda bases: call(indexed, bases), contigs.values()))
    assert shared == [call(targets, bases) for bases in contigs.values()]
    with pytest.raises(fragchain.UsageError, match="indexes the query"):
        fragchain.align(indexed, contigs, along="target")


@pytest.mark.parametrize("options", ["--along query", "--along target"])
def test_too_little_memory_is_said_before_anything_is_written(fragchain_run, monkeypatch, options):
    monkeypatch.setattr(memory, "_LEAST_CHECKED", 0)
    monkeypatch.setattr(memory, "find_memory_at_hand", lambda: 100_000)
    files = map(write_fasta, ["t.fa", "q.fa"], make_draft(0))
    done = fragchain_run("align", *files, "--to", "sam", *options.split())
    assert (done.status, done.out) == (1, "")
    assert "needs at least" in done.err

"""`fragchain align` and `anchors`, and their functions."""

import gzip
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from Bio import Align
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import fragchain
from tests.conftest import EXAMPLES, needs, shell
from tests.makers import history, simulate
from tests.makers.dna import mutated, text
from tests.twins import aligner as plain

G27, PUNO = (EXAMPLES / f"genomes/{name}.fa.gz" for name in ("G27", "Puno120"))


def fasta(name, sequences):
    Path(name).write_text("".join(f">{n} a note\n{bases}\n" for n, bases in sequences.items()))
    return name


def letters(codes):
    return simulate.BASES[codes].tobytes().decode()


@pytest.fixture
def align(fragchain_run):
    def align(targets, queries, *args):
        outcome = fragchain_run("align", fasta("t.fa", targets), fasta("q.fa", queries), *args)
        assert outcome.status == 0, outcome.err
        return outcome

    return align


def shuffled_genomes(rng):
    """Queries made of pieces of the targets, with repeats, microsatellites and runs of N."""
    repeat = text(rng, 300)
    makers = [lambda: text(rng, rng.randint(1, 3000))] * 4
    makers += [
        lambda: mutated(rng, repeat, 0.02),
        lambda: text(rng, 3) * rng.randint(1, 90),
        lambda: "N" * rng.randint(1, 40),
    ]
    targets = {name: "".join(rng.choice(makers)() for _ in range(8)) for name in "tu"}

    def piece():
        source = targets[rng.choice("tu")]
        start = rng.randrange(len(source))
        bases = mutated(
            rng, source[start : start + rng.choice([30, 300, 6000])], rng.choice([0, 0.02, 0.2])
        )
        return rng.choice([bases, bases, plain.turned(bases), rng.choice(makers)()])

    return targets, {
        name: "".join(piece() for _ in range(rng.randint(1, 9))) + "A" for name in "qpr"
    }


@pytest.mark.parametrize("along", ["query", "target"])
def test_every_cigar_replays_and_no_base_is_used_twice(align, along):
    records, (name, start) = 0, (0, 2) if along == "query" else (5, 7)
    for seed in range(40):
        targets, queries = shuffled_genomes(random.Random(seed))
        lines = align(targets, queries, "--cs", "--along", along).out.splitlines()
        rows = [plain.replay(line, queries, targets) for line in lines]
        spans = sorted((row[name], int(row[start]), int(row[start + 1])) for row in rows)
        assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(spans))
        records += len(rows)
    assert records > 150


def test_threads_order_and_shards_change_nothing(align):
    for seed in range(8):
        targets, queries = shuffled_genomes(random.Random(seed))
        whole = sorted(align(targets, queries, "-t", "1").out.splitlines())
        assert (
            sorted(align(targets, dict(reversed(queries.items())), "-t", "3").out.splitlines())
            == whole
        )
        shards = "".join(align(targets, queries, "--shard", f"{i}/3").out for i in (1, 2, 3))
        assert sorted(shards.splitlines()) == whole


@pytest.mark.parametrize(
    ("divergence", "bases", "events"), [(0.01, 0.9995, 1), (0.15, 0.99, 0.95), (0.25, 0.93, 0)]
)
def test_a_planted_history_is_recovered(align, divergence, bases, events):
    rng = np.random.default_rng(1)
    ancestor = rng.integers(0, 4, 1_000_000)
    query, planted = history.plant(ancestor, divergence, rng)
    genomes = {"t": letters(ancestor)}, {"q": letters(query.bases)}
    assert history.judge_bases(align(*genomes).out, {"q": query}) >= bases
    rows = align(*genomes, "--emit", "events").rows
    found = [(r["event"], *(int(r[c]) for c in ("qstart", "qend", "tstart", "tend"))) for r in rows]
    assert history.judge_events(found, planted) >= events


def places(outcome):
    rows = (line.split("\t") for line in outcome.out.splitlines())
    return [
        (round(int(r[2]), -2), round(int(r[3]), -2), r[4], round(int(r[7]), -2), r[11])
        for r in rows
    ]


def test_small_inversions_unrelated_stretches_and_repeats(align):
    rng = random.Random(3)
    a, b, c, repeat = (text(rng, size) for size in (5000, 100, 5000, 1000))
    one = {"t": a + b + c}
    assert [p[2] for p in places(align(one, {"q": a + plain.turned(b) + c}))] == [*"+-+"]
    assert [p[:2] for p in places(align(one, {"q": a + text(rng, 100) + c}))] == [
        (0, 5000),
        (5100, 10_100),
    ]
    # The copy elsewhere is the closer one, but the neighbours vouch for this one.
    two = {"t": a + mutated(rng, repeat, 0.02) + c + repeat + b + repeat}
    assert len(places(align(two, {"q": a + repeat + c}))) == 1
    assert places(align(two, {"q": repeat}))[0][4] == "0"


def test_a_genome_reversed_and_opened_elsewhere_has_no_event(align):
    bases = "".join(gzip.decompress(G27.read_bytes()).decode().splitlines()[1:])
    outcome = align(
        {"t": bases}, {"q": plain.turned(bases[70_000:] + bases[:70_000])}, "--emit", "events"
    )
    assert (outcome.rows, outcome.err.count("origin differs")) == ([], 1)


def pairs(alignments):
    found = (a.indices for a in alignments)
    return sorted(tuple(pair) for at in found for pair in at[:, (at >= 0).all(axis=0)].T.tolist())


def test_all_formats_hold_the_same_pairs(fragchain_run):
    paf = fragchain_run("align", G27, PUNO).out
    wanted = sorted(
        p for _, q, t in history.pairs_of(paf) for p in zip(t.tolist(), q.tolist(), strict=True)
    )
    assert len(wanted) > 250_000
    for to in ("maf", "chain"):
        assert fragchain_run("align", G27, PUNO, "-o", f"out.{to}").status == 0
        assert pairs(Align.parse(f"out.{to}", to)) == wanted
    fragchain_run("align", G27, PUNO, "-o", "out.delta")
    again = fragchain_run("chain", "--emit", "backtrace", "--to", "paf", "out.delta").out
    assert sorted(line.split("\t")[:11] for line in again.splitlines()) == sorted(
        line.split("\t")[:11] for line in paf.splitlines()
    )


@needs("samtools")
def test_samtools_finds_the_sam_true(align, tmp_path):
    targets, queries = shuffled_genomes(random.Random(5))
    queries["lost"] = text(random.Random(9), 50)
    align(targets, queries, "-o", "out.sam")
    assert shell("samtools sort out.sam | samtools calmd - t.fa 2>&1 >/dev/null", tmp_path) == ""
    back = shell("samtools fasta out.sam 2>/dev/null", tmp_path).split()
    assert dict(zip((name[1:] for name in back[::2]), back[1::2], strict=True)) == queries


@needs("nucmer")
@pytest.mark.parametrize(
    "command",
    [
        "mummer -maxmatch -b -l 20 G27.fa Puno120.fa",
        "nucmer G27.fa Puno120.fa; cat out.delta",
        "nucmer G27.fa Puno120.fa; show-coords -TH out.delta",
    ],
)
def test_anyone_s_anchors_are_closed_and_checked(fragchain_run, tmp_path, command):
    shell(
        f"for g in G27 Puno120; do zcat {G27.parent}/$g.fa.gz > $g.fa; done; ({command}) > given",
        tmp_path,
    )
    own, closed = (
        fragchain.align(G27, PUNO, anchors=given).anchors.matches.sum() for given in (None, "given")
    )
    assert closed == pytest.approx(own, rel=0.01)
    other = fasta("other.fa", {"Puno120": text(random.Random(1), 300_000)})
    for genomes in (PUNO, G27), (G27, other):
        outcome = fragchain_run("align", *genomes, "--anchors", "given")
        assert (outcome.status, "other sequences" in outcome.err) == (1, True)


def test_anchors_feed_chain(fragchain_run):
    table = fragchain_run("anchors", "-l", "20", G27, PUNO).out
    assert "inversion" in fragchain_run("chain", "--emit", "events", stdin=table).out


def test_sequences_as_they_come(fragchain_run):
    rng = random.Random(6)
    bases = text(rng, 700)
    record = SeqRecord(Seq(bases), "q", annotations={"molecule_type": "DNA"})
    wrapped = "\r\n".join(bases[at : at + 7].lower().replace("t", "u") for at in range(0, 700, 7))
    forms = [
        f"\ufeff\r\n>q x\r\n{wrapped}\r\n>empty\r\n".encode(),
        record.format("genbank").encode(),
    ]
    wanted = fragchain_run("align", fasta("t.fa", {"t": bases}), "-", stdin=f">q\n{bases}").out
    assert "700=" in wanted
    for data in (*forms, gzip.compress(forms[0])):
        Path("q").write_bytes(data)
        assert fragchain_run("align", "t.fa", "q").out == wanted
    for query in (bases, Seq(bases), record, [record], {"q": bases}, Path("q"), f">q\n{bases}"):
        assert list(fragchain.align(bases, query).scores) == [700]
    odd = f"{bases[:300]}NRy{bases[303:]}"
    assert list(fragchain.align(odd, odd).mismatches) == [3]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "it is empty"),
        (">a\n>b\n", "no bases"),
        (">a\nACGT\n>a\nACGT\n", "line 3: two sequences are named a"),
        (">\nACGT\n", "needs a name"),
        (">p\nMKVLLEQFIPRSTW*\n", "p is a protein"),
        ("@read\nACGT\n+\nIIII\n", "FASTQ"),
        (">a\nAC--GT\n", "position 3"),
        (">a\nACGT>b\nACGT\n", "line 2: a '>' inside a line"),
        ("ACGTACGTACGT\n", "no header"),
        ("q\t9\t0\t5\t+\n", "neither FASTA nor GenBank"),
    ],
)
def test_bad_sequences(fragchain_run, data, cause):
    for command in ("align", "anchors"):
        outcome = fragchain_run(command, G27, "-", stdin=data)
        assert (outcome.status, outcome.out) == (1, "")
        assert cause in outcome.err

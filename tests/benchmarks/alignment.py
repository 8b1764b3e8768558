"""`align` beside minimap2 and LAST, `anchors` beside mummer, and planted events."""

import gc
import time

import numpy as np

import fragchain
from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import agree, heading, ours, row, table_of, usage
from tests.makers import history

PAIRS = (("G27", "ELS37"), ("COL", "RF122"), ("klebsiella", "MGH78578"), ("ecoli", "klebsiella"))
_LAST = """set -e; cd "$(mktemp -d)"; lastdb -P2 db "$0"; last-train -P2 db "$1" > train
lastal -P2 -p train db "$1" | last-split; rm -r "$PWD"
"""


def align(paths, options=""):
    return ours(f"-t 2 {options}", *paths, command="align")


def minimap2(paths, preset="asm20"):
    return [["sh", "-c", f'minimap2 -t 2 -cx {preset} "$0" "$1" 2>/dev/null', *paths]]


def last(paths):
    """Return LAST's one run, and its alignments as PAF."""
    result = run([["sh", "-c", _LAST, *paths]])
    return result, paf_of(result)


def paf_of(result):
    """Return as PAF all the alignments that a peer wrote as MAF."""
    maf = inputs.kept("peer.maf", result.outputs[0])
    return run(ours("-q --top all --to paf", maf)).outputs[0]


def planted(ancestor, divergence, seed=1, contigs=1):
    rng = np.random.default_rng(seed)
    query, events = history.plant(ancestor, divergence, rng)
    queries = {
        f"q{n}": q
        for n, q in enumerate(history.as_contigs(query, contigs, rng) if contigs > 1 else [query])
    }
    paths = (
        inputs.fasta("ancestor", {"t": ancestor}),
        inputs.fasta("derived", {n: q.bases for n, q in queries.items()}),
    )
    return paths, queries, events


def events_f1(command, events):
    columns = ("qstart", "qend", "tstart", "tend")
    found = [(r["event"], *(int(r[c]) for c in columns)) for r in table_of(run(command))]
    return history.judge_events(found, events)


def accuracy():
    ancestor = inputs.bases_of(inputs.genome("klebsiella"))
    heading("divergence", "F1 of the bases: fragchain", "minimap2", "LAST", "F1 of the events")
    for divergence, contigs in (0.01, 1), (0.05, 1), (0.15, 1), (0.25, 1), (0.03, 300):
        paths, queries, events = planted(ancestor, divergence, contigs=contigs)
        pafs = run(align(paths)).outputs[0], run(minimap2(paths)).outputs[0], last(paths)[1]
        scores = (f"{history.judge_bases(paf, queries):.5f}" for paf in pafs)
        of_events = "" if contigs > 1 else f"{events_f1(align(paths, '--emit events'), events):.3f}"
        row(f"{divergence:.0%}" + f", in {contigs} contigs" * (contigs > 1), *scores, of_events)


def pairs():
    heading(
        "target, query",
        "score: fragchain",
        "minimap2",
        "LAST",
        "time: fragchain",
        "minimap2",
        "LAST",
        "times as fast as minimap2",
    )
    for names in PAIRS:
        paths = [inputs.genome(name) for name in names]
        results, (slowest, paf) = side_by_side(align(paths), minimap2(paths), rounds=3), last(paths)
        target, query = map(inputs.sequences_of, paths)
        scores = (
            f"{history.judge_score(p, query, target):,}"
            for p in (*(r.outputs[0] for r in results), paf)
        )
        times = (f"{result.seconds:.2f} s" for result in (*results, slowest))
        row(", ".join(names), *scores, *times, f"{results[1].seconds / results[0].seconds:.1f}")


def large():
    paths, queries, _ = planted(inputs.bases_of(inputs.genome("humanX")), 0.013)
    results = side_by_side(align(paths), rounds=3)[0], run(minimap2(paths, "asm5"))
    heading("human X at 1.3%", "F1", "time, memory", "times as long")
    for name, result in zip(("fragchain", "minimap2"), results, strict=True):
        f1 = history.judge_bases(result.outputs[0], queries)
        row(name, f"{f1:.4f}", usage(result), f"{result.seconds / results[0].seconds:.1f}")
    del queries
    sizes = (20, 200)
    jobs = (
        align(planted(history.repetitive(size * 10**6, np.random.default_rng(1)), 0.013)[0])
        for size in sizes
    )
    small, big = side_by_side(*jobs, rounds=1)
    heading("20 Mb", "200 Mb", "times the time", "times the memory")
    row(
        usage(small),
        usage(big),
        f"{big.seconds / small.seconds:.1f}",
        f"{big.megabytes / small.megabytes:.1f}",
    )


def naming():
    """Time the reading of events beside the alignment, in this process."""
    paths = planted(history.repetitive(200 * 10**6, np.random.default_rng(1)), 0.013)[0]
    gc.set_threshold(1_000_000)  # as the command does
    started = time.perf_counter()
    alignment = fragchain.align(*paths, threads=2)
    aligned = time.perf_counter()
    count = len(alignment.events())
    seconds = aligned - started, time.perf_counter() - aligned
    heading("events in 200 Mb", "aligning", "reading the events", "share")
    row(f"{count:,}", *(f"{each:.1f} s" for each in seconds), f"{seconds[1] / seconds[0]:.0%}")


def matches():
    paths = [inputs.genome(name) for name in PAIRS[2]]
    peer = [["sh", "-c", 'mummer -maxmatch -n -b -c -F -L -l 20 "$0" "$1" 2>/dev/null', *paths]]
    mine, theirs = side_by_side(ours("-l 20", *paths, command="anchors"), peer, rounds=3)
    listed = run(ours("--emit backtrace --overlap", inputs.kept("peer.mums", theirs.outputs[0])))
    columns = ("query", "qstart", "qend", "strand", "target", "tstart")
    agree(*(sorted([r[c] for c in columns] for r in table_of(result)) for result in (mine, listed)))
    heading("matches", "anchors -l 20", "mummer", "times as fast")
    row(
        f"{len(table_of(mine)):,}",
        usage(mine),
        usage(theirs),
        f"{theirs.seconds / mine.seconds:.0f}",
    )


def events():
    heading("ancestor", "divergence", "F1 from mummer", "F1 from nucmer")
    for seed, name in enumerate(("G27", "COL")):
        for divergence in (0.01, 0.05):
            paths, _, true = planted(inputs.bases_of(inputs.genome(name)), divergence, seed)
            files = inputs.matches(*paths, 15), inputs.delta(*paths)
            row(
                name,
                f"{divergence:.0%}",
                *(f"{events_f1(ours('--emit events', f), true):.3f}" for f in files),
            )

"""Compares `align` with minimap2 and LAST, and `anchors` with mummer, and judges the events."""

import gc
import time
from operator import itemgetter

import numpy as np

import fragchain
from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import (
    format_usage,
    fragchain_job,
    heading,
    read_table,
    require_equal,
    row,
)
from tests.makers import history

#: These are pairs of a target and a query, from close relatives to distant ones.
PAIRS = (("G27", "ELS37"), ("COL", "RF122"), ("klebsiella", "MGH78578"), ("ecoli", "klebsiella"))
#: This script trains LAST on the target $0 and the query $1, aligns them, and splits the result.
_LAST = """set -e; cd "$(mktemp -d)"; lastdb -P2 db "$0"; last-train -P2 db "$1" > train
lastal -P2 -p train db "$1" | last-split; rm -r "$PWD"
"""
#: A chimpanzee differs from a human by about this much.
APE_DIVERGENCE = 0.013


def align_job(paths, options=""):
    """Return the job that aligns a target and a query with fragchain, on two threads."""
    return fragchain_job(f"-t 2 {options}", *paths, command="align")


def minimap2_job(paths, preset="asm20"):
    """Return the job that aligns a target and a query with minimap2, on two threads."""
    return [["sh", "-c", f'minimap2 -t 2 -cx {preset} "$0" "$1" 2>/dev/null', *paths]]


def last_job(paths):
    """Return the job that aligns a target and a query with LAST, and writes MAF."""
    return [["sh", "-c", _LAST, *paths]]


def convert_maf(result):
    """Return as PAF all the alignments that a peer wrote as MAF."""
    maf = inputs.save("peer.maf", result.output)
    return run(fragchain_job("-q --top all --to paf", maf)).output


def plant_history(ancestor, divergence, seed=1, contigs=1):
    """Return the paths of an ancestor and its descendant, the queries, and the true events."""
    rng = np.random.default_rng(seed)
    query, events = history.plant(ancestor, divergence, rng)
    parts = history.as_contigs(query, contigs, rng) if contigs > 1 else [query]
    queries = {f"q{number}": part for number, part in enumerate(parts)}
    paths = (
        inputs.fasta("ancestor", {"t": ancestor}),
        inputs.fasta("derived", {name: part.bases for name, part in queries.items()}),
    )
    return paths, queries, events


def make_repetitive_pair(megabases):
    """Return the paths of a genome that is rich in repeats, and of a close relative."""
    ancestor = history.repetitive(megabases * 10**6, np.random.default_rng(1))
    paths, _, _ = plant_history(ancestor, APE_DIVERGENCE)
    return paths


def score_events(job, events):
    """Run a job that writes a table of events, and return its F1 score against the true ones."""
    columns = ("qstart", "qend", "tstart", "tend")
    table = read_table(run(job))
    found = [(line["event"], *(int(line[name]) for name in columns)) for line in table]
    return history.judge_events(found, events)


def judge_planted_histories():
    """Print how well each aligner recovers a known history, as the divergence grows."""
    ancestor = inputs.bases_of(inputs.genome("klebsiella"))
    heading("divergence", "F1 of the bases: fragchain", "minimap2", "LAST", "F1 of the events")
    for divergence, contigs in (0.01, 1), (0.05, 1), (0.15, 1), (0.25, 1), (0.03, 300):
        paths, queries, events = plant_history(ancestor, divergence, contigs=contigs)
        results = run(align_job(paths)), run(minimap2_job(paths))
        pafs = [*(result.output for result in results), convert_maf(run(last_job(paths)))]
        scores = (f"{history.judge_bases(paf, queries):.5f}" for paf in pafs)
        if contigs > 1:  # The planted events have their places in the uncut query.
            row(f"{divergence:.0%}, in {contigs} contigs", *scores, "")
        else:
            f1 = score_events(align_job(paths, "--emit events"), events)
            row(f"{divergence:.0%}", *scores, f"{f1:.3f}")


def compare_on_real_pairs():
    """Print each aligner's score and time on pairs of real bacterial genomes."""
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
        ours, minimap2 = side_by_side(align_job(paths), minimap2_job(paths), rounds=3)
        last = run(last_job(paths))
        targets, queries = map(inputs.sequences_of, paths)
        pafs = ours.output, minimap2.output, convert_maf(last)
        scores = (f"{history.judge_score(paf, queries, targets):,}" for paf in pafs)
        times = (f"{result.seconds:.2f} s" for result in (ours, minimap2, last))
        row(", ".join(names), *scores, *times, f"{minimap2.seconds / ours.seconds:.1f}")


def time_large_genomes():
    """Print the time and memory for part of human X, and how they grow from 20 Mb to 200 Mb."""
    paths, queries, _ = plant_history(inputs.bases_of(inputs.genome("humanX")), APE_DIVERGENCE)
    (ours,) = side_by_side(align_job(paths), rounds=3)
    minimap2 = run(minimap2_job(paths, "asm5"))
    heading("human X at 1.3%", "F1", "time, memory", "times as long")
    for name, result in ("fragchain", ours), ("minimap2", minimap2):
        f1 = history.judge_bases(result.output, queries)
        row(name, f"{f1:.4f}", format_usage(result), f"{result.seconds / ours.seconds:.1f}")
    del queries  # The next genomes need its memory.
    jobs = (align_job(make_repetitive_pair(megabases)) for megabases in (20, 200))
    small, big = side_by_side(*jobs, rounds=1)
    heading("20 Mb", "200 Mb", "times the time", "times the memory")
    row(
        format_usage(small),
        format_usage(big),
        f"{big.seconds / small.seconds:.1f}",
        f"{big.megabytes / small.megabytes:.1f}",
    )


def time_reading_events():
    """Print how long the reading of events takes beside the alignment, in this process."""
    paths = make_repetitive_pair(200)
    gc.set_threshold(1_000_000)  # The command does the same.
    started = time.perf_counter()
    alignment = fragchain.align(*paths, threads=2)
    aligned = time.perf_counter()
    count = len(alignment.events())
    aligning, reading = aligned - started, time.perf_counter() - aligned
    heading("events in 200 Mb", "aligning", "reading the events", "share")
    row(f"{count:,}", f"{aligning:.1f} s", f"{reading:.1f} s", f"{reading / aligning:.0%}")


def compare_with_mummer():
    """Print the times of `anchors` and mummer, and check that they find the same matches."""
    paths = inputs.genome("klebsiella"), inputs.genome("MGH78578")
    peer = [["sh", "-c", 'mummer -maxmatch -n -b -c -F -L -l 20 "$0" "$1" 2>/dev/null', *paths]]
    mine, theirs = side_by_side(fragchain_job("-l 20", *paths, command="anchors"), peer, rounds=3)
    listed = run(
        fragchain_job("--emit backtrace --overlap", inputs.save("peer.mums", theirs.output))
    )
    columns = ("query", "qstart", "qend", "strand", "target", "tstart")
    found, wanted = (
        sorted(map(itemgetter(*columns), read_table(result))) for result in (mine, listed)
    )
    require_equal(found, wanted)
    heading("matches", "anchors -l 20", "mummer", "times as fast")
    row(
        f"{len(read_table(mine)):,}",
        format_usage(mine),
        format_usage(theirs),
        f"{theirs.seconds / mine.seconds:.0f}",
    )


def judge_events_from_anchors():
    """Print how well `chain` recovers planted events from mummer's and nucmer's anchors."""
    heading("ancestor", "divergence", "F1 from mummer", "F1 from nucmer")
    for seed, name in enumerate(("G27", "COL")):
        for divergence in (0.01, 0.05):
            paths, _, true = plant_history(inputs.bases_of(inputs.genome(name)), divergence, seed)
            files = inputs.matches(*paths, 15), inputs.delta(*paths)
            scores = (score_events(fragchain_job("--emit events", path), true) for path in files)
            row(name, f"{divergence:.0%}", *(f"{score:.3f}" for score in scores))

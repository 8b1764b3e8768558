"""glocal beside chain2dim, the blocks that its default costs find, and filter beside its peer."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

import fragchain
from tests.benchmarks import inputs
from tests.benchmarks.colinear import chain2dim
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import agree, heading, ours, row, table_of, usage, warm
from tests.makers import simulate

#: The peer is stopped once it has taken this many times as long as we do.
_PATIENCE = 150


def glocal():
    large, small = inputs.enterobacteria(12), inputs.enterobacteria(16)
    variants = [
        f"-a {algo} --emit chains"
        for algo in ("glocal", "glocal --overlap", "tile", "tile --overlap")
    ]
    warm(*variants)
    jobs = (ours(variant, large) for variant in variants)
    theirs, *results = side_by_side(chain2dim("-local", large), *jobs, rounds=3)
    heading("fragchain chain", "time, memory", "gt chain2dim -local", "times as long")
    for variant, result in zip(variants, results, strict=True):
        ratio = f"{result.seconds / theirs.seconds:.2f}"
        row(f"`{variant.removesuffix(' --emit chains')}`", usage(result), usage(theirs), ratio)
    naive = "-a naive --glocal-costs default --emit chains"
    scores = ([r["score"] for r in table_of(run(ours(o, small)))] for o in (variants[0], naive))
    agree(*scores)
    print("\nNo peer solves this model. At -l 16, glocal's scores agree with naive's.")


def blocks():
    ecoli = inputs.bases_of(inputs.genome("ecoli"))[:2_000_000]
    heading("ancestor", "true blocks found", "reported blocks that are false")
    for name in ("random", "*E. coli*"):
        shares = []
        for seed in range(10):
            rng = np.random.default_rng(seed)
            ancestor = rng.integers(0, 4, len(ecoli)) if name == "random" else ecoli
            query = simulate.with_planted_blocks(ancestor, rng)
            with tempfile.TemporaryDirectory() as folder:
                anchors = simulate.anchors_between(ancestor, query, Path(folder))
            shares.append(simulate.judge_blocks(fragchain.chain(anchors, algo="glocal"), query))
        found, false = np.transpose(shares)
        row(
            name,
            f"{found.mean():.1%} (worst {found.min():.1%})",
            f"{false.mean():.1%} (worst {false.max():.1%})",
        )


def filter():
    repeats = inputs.repeats_delta()
    run(ours("-g -1", inputs.ROOT / "examples/hpylori.delta.gz", command="filter"))
    (result,) = side_by_side(ours("-1", repeats, command="filter"))
    limit = round(_PATIENCE * result.seconds)
    try:
        seconds = run([["timeout", limit, "delta-filter", "-1", repeats]]).seconds
        peer = f"{seconds:.0f} s", f"{seconds / result.seconds:.0f}"
    except subprocess.CalledProcessError as error:
        if error.returncode != 124:
            raise
        peer = f"stopped after {limit} s", f"at least {limit / result.seconds:.0f}"
    heading("alignments", "filter -1", "delta-filter -1", "times as fast")
    row(f"{len(fragchain.read_anchors(repeats)):,}", usage(result), *peer)

    pairs = {
        "genomes": (inputs.enterobacteria(16), inputs.enterobacteria(14)),
        "tandem repeat": (inputs.tandem_repeat(95), inputs.tandem_repeat(300)),
    }
    heading("input", "matches", "flag", "smaller", "larger", "times as long")
    for name, paths in pairs.items():
        counts = " and ".join(f"{len(fragchain.read_anchors(path)):,}" for path in paths)
        for flag in ("-1", "-g"):
            small, large = side_by_side(*(ours(flag, p, command="filter") for p in paths), rounds=3)
            times = (f"{result.seconds:.2f} s" for result in (small, large))
            row(name, counts, f"`{flag}`", *times, f"{large.seconds / small.seconds:.1f}")

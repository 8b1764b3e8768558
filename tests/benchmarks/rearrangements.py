"""Times glocal and `filter` beside their peers, and judges the blocks that glocal finds."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

import fragchain
from tests.benchmarks import inputs
from tests.benchmarks.colinear import chain2dim_job
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import (
    format_growth,
    format_usage,
    fragchain_job,
    heading,
    read_table,
    require_equal,
    row,
    warm_up,
)
from tests.makers import simulate

#: The peer is stopped once it has taken this many times as long as we do.
_PATIENCE = 150
#: `timeout` exits with this status if it had to stop its command.
_TIMED_OUT = 124


def time_glocal():
    """Print the times of glocal and tile beside chain2dim, and check glocal against naive."""
    # The numbers are the least lengths of the matches. naive is too slow for the large input.
    large, small = inputs.enterobacteria(12), inputs.enterobacteria(16)
    variants = [
        f"-a {algo} --emit chains"
        for algo in ("glocal", "glocal --overlap", "tile", "tile --overlap")
    ]
    warm_up(*variants)
    jobs = (fragchain_job(variant, large) for variant in variants)
    theirs, *results = side_by_side(chain2dim_job("-local", large), *jobs, rounds=3)
    heading("fragchain chain", "time, memory", "gt chain2dim -local", "times as long")
    for variant, result in zip(variants, results, strict=True):
        ratio = f"{result.seconds / theirs.seconds:.2f}"
        row(
            f"`{variant.removesuffix(' --emit chains')}`",
            format_usage(result),
            format_usage(theirs),
            ratio,
        )
    naive = "-a naive --glocal-costs default --emit chains"
    tables = (read_table(run(fragchain_job(options, small))) for options in (variants[0], naive))
    found, wanted = ([line["score"] for line in table] for table in tables)
    require_equal(found, wanted)
    print("\nNo peer solves this model. At -l 16, glocal's scores agree with naive's.")


def judge_planted_blocks():
    """Print how many planted blocks glocal finds with its default costs, over ten seeds."""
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


def time_filter():
    """Print both tables for `filter`."""
    _compare_with_delta_filter()
    _time_filter_growth()


def _compare_with_delta_filter():
    """Print the times of `filter -1` and delta-filter on a file with many repeats."""
    repeats = inputs.repeats_delta()
    run(fragchain_job("-g -1", inputs.ROOT / "examples/hpylori.delta.gz", command="filter"))
    (result,) = side_by_side(fragchain_job("-1", repeats, command="filter"))
    limit = round(_PATIENCE * result.seconds)
    try:
        seconds = run([["timeout", limit, "delta-filter", "-1", repeats]]).seconds
        peer = f"{seconds:.0f} s", f"{seconds / result.seconds:.0f}"
    except subprocess.CalledProcessError as error:
        if error.returncode != _TIMED_OUT:
            raise
        peer = f"stopped after {limit} s", f"at least {limit / result.seconds:.0f}"
    heading("alignments", "filter -1", "delta-filter -1", "times as fast")
    row(f"{len(fragchain.read_anchors(repeats)):,}", format_usage(result), *peer)


def _time_filter_growth():
    """Print how the time grows with the matches, for genomes and for a tandem repeat."""
    pairs = {
        "genomes": (inputs.enterobacteria(16), inputs.enterobacteria(14)),
        "tandem repeat": (inputs.tandem_repeat(95), inputs.tandem_repeat(300)),
    }
    heading("input", "matches", "flag", "smaller", "larger", "times as long")
    for name, paths in pairs.items():
        counts = " and ".join(f"{len(fragchain.read_anchors(path)):,}" for path in paths)
        for flag in ("-1", "-g"):
            jobs = (fragchain_job(flag, path, command="filter") for path in paths)
            small, large = side_by_side(*jobs, rounds=3)
            row(name, counts, f"`{flag}`", *format_growth(small, large))

"""Chains of two sequences: beside chain2dim, by option, by size, and at start-up."""

import os
import re
import sys
import tempfile
from dataclasses import replace

import fragchain
from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import SMALL, agree, heading, ours, row, table_of, usage, warm

SEPARABLE = "mismatch=2,indel=1"
GENERAL = "mismatch=0.05,indel=0.2,open=2"


def scores_of(result):
    """Each group's score: the last running total of its chain."""
    return {(r["query"], r["strand"]): float(r["total"]) for r in table_of(result)}


def chain2dim(mode, mums):
    paths = inputs.chain2dim_groups(mums).values()
    return [["gt", "chain2dim", "-silent", mode, "-m", path] for path in paths]


def peer():
    large = inputs.enterobacteria(12)
    groups = inputs.chain2dim_groups(large)

    def peer_scores(result):
        scores = [float(re.search(r"score (\d+)", output)[1]) for output in result.outputs]
        return dict(zip(groups, scores, strict=True))

    def compare(mode, *variants):
        variants = [f"{options} --per strand" for options in variants]
        warm(*variants)
        jobs = chain2dim(mode, large), *(ours(options, large) for options in variants)
        # A virtual machine may take back idle memory, which a second run at once need not wait for.
        runs = side_by_side(*(job for job in jobs for _ in range(2)))
        (theirs, *results), (theirs_again, *repeats) = runs[::2], runs[1::2]
        for options, result, again in zip(variants, results, repeats, strict=True):
            ratio = f"{theirs.seconds / result.seconds:.1f}"
            repeated = f"{again.seconds:.2f} s, {theirs_again.seconds:.2f} s"
            repeated += f": {theirs_again.seconds / again.seconds:.1f}"
            row(f"`{options}`", usage(result), f"`{mode}`", usage(theirs), ratio, repeated)
        return peer_scores(theirs), *map(scores_of, results)

    tools = "fragchain chain", "time, memory", "gt chain2dim", "time, memory"
    heading(*tools, "times as fast", "each run again at once")
    wanted, *found = compare("-global", "-a hybrid", "-a hybrid -t 1")
    for scores in found:
        agree(scores, wanted)
    wanted, separable, general = compare("-local", f"--gap {SEPARABLE}", f"--gap {GENERAL}")

    def by_library(anchors, shift=0, **options):
        chains = fragchain.chain(anchors, per="strand", **options)
        return {(chain.query, chain.strand): chain.score + shift for chain in chains}

    # chain2dim charges 2 more for each link, which is 2 for each anchor but the first.
    anchors = fragchain.read_anchors(large)
    agree(by_library(replace(anchors, stated_score=anchors.score - 2), 2, gap=SEPARABLE), wanted)
    # A --max-gap that excludes nothing takes the tree search, which shares no step with the sweeps.
    agree(separable, by_library(anchors, gap=SEPARABLE, max_gap="1G"))
    agree(general, by_library(anchors, gap=GENERAL, max_gap="1G"))
    print("\nThe scores agree.")


def options():
    variants = ["", "--overlap", "--top all --min-score 100", "--max-gap 5k", "--ends global"]
    lengths = f"--target-seqs {inputs.genome('ecoli')}"
    commands = [f"--gap {GENERAL} {v} {lengths if 'global' in v else ''}" for v in variants]
    commands.append(f"--gap {GENERAL},log=1")
    warm(*(command for command in commands if "global" not in command))
    results = side_by_side(*(ours(command, inputs.enterobacteria(14)) for command in commands))
    heading("added option", "time, memory", "times as long")
    for name, result in zip([*variants, "log=1"], results, strict=True):
        ratio = f"{result.seconds / results[0].seconds:.1f}"
        row(f"`{name}`" if name else "none", usage(result), ratio)


def scaling():
    pairs = {
        "genomes": (inputs.enterobacteria(14), inputs.enterobacteria(12)),
        "tandem repeat": (inputs.tandem_repeat(300), inputs.tandem_repeat(950)),
    }
    heading("input", "anchors", "added option", "smaller", "larger", "times as long")
    for name, paths in pairs.items():
        counts = " and ".join(f"{len(fragchain.read_anchors(path)):,}" for path in paths)
        for extra in ("", " --overlap", ",log=1", " --top 10"):
            command = f"--gap {GENERAL}{extra}"
            warm(command)
            small, large = side_by_side(*(ours(command, path) for path in paths), rounds=3)
            times = (f"{result.seconds:.2f} s" for result in (small, large))
            added = f"`{extra[1:]}`" if extra else "none"
            row(name, counts, added, *times, f"{large.seconds / small.seconds:.1f}")


def start():
    with tempfile.TemporaryDirectory() as folder:
        small = {
            "`chain` on a small file": ours("", SMALL),
            "`filter -1` on a small file": ours(
                "-1", SMALL.with_name("hpylori.delta.gz"), command="filter"
            ),
        }
        bare = [[sys.executable, "-c", "import numba, click"]]
        numba, *results = side_by_side(bare, *small.values(), rounds=21)
        heading("run", "time", "times `import numba, click`")
        for name, result in zip(small, results, strict=True):
            row(name, f"{result.seconds:.2f} s", f"{result.seconds / numba.seconds:.2f}")
        everything = run(ours("", command="compile"), {**os.environ, "NUMBA_CACHE_DIR": folder})
        row("`fragchain compile`", f"{everything.seconds:.0f} s", "")
        for index, command in enumerate(["-a hybrid", "-a gapcost", "-a gapcost --top all"]):
            first = run(
                ours(command, SMALL), {**os.environ, "NUMBA_CACHE_DIR": f"{folder}/{index}"}
            )
            row(f"the first run of `{command}`", f"{first.seconds:.1f} s", "")

"""Times colinear chains: beside GenomeTools' chain2dim, by option, by size, and at start-up."""

import os
import re
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

import fragchain
from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import (
    SMALL_INPUT,
    format_growth,
    format_usage,
    fragchain_job,
    heading,
    read_table,
    require_equal,
    row,
    warm_up,
)

#: This cost charges each skipped base of either sequence alike, as chain2dim does.
SEPARABLE = "mismatch=2,indel=1"
#: This cost has no such special form.
GENERAL = "mismatch=0.05,indel=0.2,open=2"


def read_scores(result):
    """Return the score of each query and strand, which is the last total of its chain."""
    return {(line["query"], line["strand"]): float(line["total"]) for line in read_table(result)}


def chain2dim_job(mode, mums):
    """Return the job that runs chain2dim once for each query and strand of a mummer file."""
    paths = inputs.chain2dim_groups(mums).values()
    return [["gt", "chain2dim", "-silent", mode, "-m", path] for path in paths]


def compare_with_chain2dim():
    """Print the times of fragchain and chain2dim, and check that their scores agree.

    The input is all matches of 12 bases or more between two bacteria. chain2dim's "-global" charges
    nothing for gaps, as hybrid does, and its "-local" charges the cost `SEPARABLE`.
    """
    large = inputs.enterobacteria(12)
    groups = inputs.chain2dim_groups(large)

    def read_peer_scores(result):
        """Return the score that chain2dim gave to each query and strand."""
        scores = [float(re.search(r"score (\d+)", output)[1]) for output in result.outputs]
        return dict(zip(groups, scores, strict=True))

    def compare(mode, *variants):
        """Time chain2dim against fragchain, and print a row for each string of fragchain's options.

        `mode` is chain2dim's flag, "-global" or "-local". Return chain2dim's scores, followed by
        fragchain's scores under each of the `variants`.
        """
        variants = [f"{options} --per strand" for options in variants]
        warm_up(*variants)
        jobs = chain2dim_job(mode, large), *(fragchain_job(options, large) for options in variants)
        # Each job runs twice in a row. A virtual machine's host may take back idle memory, and then
        # the first run waits to get it again, while the second does not.
        runs = side_by_side(*(job for job in jobs for _ in range(2)))
        peer, *results = runs[::2]
        peer_again, *repeats = runs[1::2]
        for options, result, again in zip(variants, results, repeats, strict=True):
            ratio = f"{peer.seconds / result.seconds:.1f}"
            repeated = f"{again.seconds:.2f} s, {peer_again.seconds:.2f} s"
            repeated += f": {peer_again.seconds / again.seconds:.1f}"
            row(
                f"`{options}`",
                format_usage(result),
                f"`{mode}`",
                format_usage(peer),
                ratio,
                repeated,
            )
        return read_peer_scores(peer), *map(read_scores, results)

    tools = "fragchain chain", "time, memory", "gt chain2dim", "time, memory"
    heading(*tools, "times as fast", "each run again at once")
    wanted, *found = compare("-global", "-a hybrid", "-a hybrid -t 1")
    for scores in found:
        require_equal(scores, wanted)
    wanted, separable, general = compare("-local", f"--gap {SEPARABLE}", f"--gap {GENERAL}")

    def chain_in_process(anchors, shift=0, **options):
        """Return the score of each query and strand, with `shift` added."""
        chains = fragchain.chain(anchors, per="strand", **options)
        return {(chain.query, chain.strand): chain.score + shift for chain in chains}

    # chain2dim charges 2 more for each link, which is 2 for each anchor but the first.
    anchors = fragchain.read_anchors(large)
    require_equal(
        chain_in_process(replace(anchors, stated_score=anchors.score - 2), 2, gap=SEPARABLE), wanted
    )
    # A --max-gap that excludes nothing takes the tree search, which shares no step with the sweeps.
    require_equal(separable, chain_in_process(anchors, gap=SEPARABLE, max_gap="1G"))
    require_equal(general, chain_in_process(anchors, gap=GENERAL, max_gap="1G"))
    print("\nThe scores agree.")


def time_options():
    """Print what each option adds to the time of a chain with a gap cost."""
    variants = ["", "--overlap", "--top all --min-score 100", "--max-gap 5k", "--ends global"]
    # Global ends need the target's length, which mummer does not write.
    lengths = f"--target-seqs {inputs.genome('ecoli')}"
    commands = [f"--gap {GENERAL} {v} {lengths if 'global' in v else ''}" for v in variants]
    commands.append(f"--gap {GENERAL},log=1")
    warm_up(*(command for command in commands if "global" not in command))
    results = side_by_side(
        *(fragchain_job(command, inputs.enterobacteria(14)) for command in commands)
    )
    heading("added option", "time, memory", "times as long")
    for name, result in zip([*variants, "log=1"], results, strict=True):
        ratio = f"{result.seconds / results[0].seconds:.1f}"
        row(f"`{name}`" if name else "none", format_usage(result), ratio)


def time_growth():
    """Print how the time grows with the anchors, for genomes and for a tandem repeat."""
    pairs = {
        "genomes": (inputs.enterobacteria(14), inputs.enterobacteria(12)),
        "tandem repeat": (inputs.tandem_repeat(300), inputs.tandem_repeat(950)),
    }
    heading("input", "anchors", "added option", "smaller", "larger", "times as long")
    for name, paths in pairs.items():
        counts = " and ".join(f"{len(fragchain.read_anchors(path)):,}" for path in paths)
        for extra in ("", " --overlap", ",log=1", " --top 10"):
            command = f"--gap {GENERAL}{extra}"
            warm_up(command)
            small, large = side_by_side(*(fragchain_job(command, path) for path in paths), rounds=3)
            added = f"`{extra[1:]}`" if extra else "none"
            row(name, counts, added, *format_growth(small, large))


def _run_without_kernels(*arguments):
    """Return the result of a command, run from a copy of the package that has no stored kernel."""
    with tempfile.TemporaryDirectory() as folder:
        package = Path(fragchain.__file__).parent
        ignore = shutil.ignore_patterns("*.o")
        shutil.copytree(package, Path(folder, "fragchain"), ignore=ignore)
        places = dict.fromkeys(["PYTHONPATH", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"], folder)
        return run([[sys.executable, "-P", "-m", "fragchain", *arguments]], os.environ | places)


def time_start_up():
    """Print the time of small runs, of some first runs, and of compiling everything."""
    delta = SMALL_INPUT.with_name("hpylori.delta.gz")
    genomes = [inputs.ROOT / f"examples/genomes/{name}.fa.gz" for name in ("G27", "Puno120")]
    small = {
        "`chain` on a small file": fragchain_job("", SMALL_INPUT),
        "`filter -1` on a small file": fragchain_job("-1", delta, command="filter"),
    }
    imports_alone = [[sys.executable, "-c", "import numba, click"]]
    numba, *results = side_by_side(imports_alone, *small.values(), rounds=21)
    seconds = {name: result.seconds for name, result in zip(small, results, strict=True)}
    for words, files in (
        ("chain", [SMALL_INPUT]),
        ("chain -a gapcost --overlap --top 5", [SMALL_INPUT]),
        ("align", genomes),
        ("compile", []),
    ):
        times = [_run_without_kernels(*words.split(), *files).seconds for _ in range(3)]
        seconds[f"the first `{words}`"] = median(times)
    heading("run", "time", "times `import numba, click`")
    for name, time in seconds.items():
        row(name, f"{time:.2f} s", f"{time / numba.seconds:.1f}")

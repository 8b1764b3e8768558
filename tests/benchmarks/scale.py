"""Measures where the time goes, and how the output, the groups and the anchors change it."""

import json
from statistics import median

from tests.benchmarks import inputs
from tests.benchmarks.processes import side_by_side
from tests.benchmarks.report import (
    format_usage,
    fragchain_job,
    heading,
    require_equal,
    row,
    warm_up,
)

#: With these options a run writes only its statistics.
_STATS = "-o /dev/null --stats -"
_SMALL_PAF = inputs.ROOT / "examples/contigs.paf.gz"


def read_stats(result):
    """Return the JSON that a run wrote with `--stats`."""
    return json.loads(result.output)


def median_seconds(result, name):
    """Return the median time of one stage of a run, over all its rounds."""
    return median(read_stats(each)["seconds"].get(name, 0) for each in result.rounds)


def time_stages():
    """Print the time of each stage of a large run, with several kinds of output."""
    picture = f"--plot {inputs.WORK / 'plot.png'}"
    variants = ["", "--threads 1", "--emit backtrace", "--emit support", picture]
    warm_up(*variants)
    large = inputs.enterobacteria(12)
    results = side_by_side(*(fragchain_job(f"{variant} {_STATS}", large) for variant in variants))
    names = ("start", "read", "chain", "plot", "write")
    heading("added option", *names, "whole run", "times as long")
    for variant, result in zip(variants, results, strict=True):
        label = f"`{variant.partition(' /')[0]}`" if variant else "none"
        times = (f"{median_seconds(result, name):.2f}" for name in names)
        row(label, *times, format_usage(result), f"{result.seconds / results[0].seconds:.1f}")


def time_hybrid():
    """Print the time of hybrid beside sweep and dp, and check that their scores agree."""
    heading("input", "`--algo`", "chaining", "whole run", "hybrid's time as a share of each")
    for name, path, algos in (
        ("large", inputs.enterobacteria(12), ("hybrid", "sweep")),
        ("dense", inputs.dense(), ("hybrid", "sweep", "dp")),
    ):
        warm_up(*(f"-a {algo}" for algo in algos), path=_SMALL_PAF)
        results = side_by_side(
            *(fragchain_job(f"-a {algo} {_STATS}", path) for algo in algos), rounds=11
        )
        hybrid = results[0]
        for algo, result in zip(algos, results, strict=True):
            require_equal(read_stats(result)["best_score"], read_stats(hybrid)["best_score"])
            chaining = median_seconds(result, "chain")
            shares = median_seconds(hybrid, "chain") / chaining, hybrid.seconds / result.seconds
            ratios = "" if algo == "hybrid" else " and ".join(f"{share:.2f}" for share in shares)
            row(name, f"`{algo}`", f"{chaining:.2f} s", f"{result.seconds:.2f} s", ratios)


def _time_per_anchor(cases):
    """Print the time and memory for each anchor of some files, which are given by name."""
    warm_up("", path=_SMALL_PAF)
    results = side_by_side(*(fragchain_job(_STATS, path) for path in cases.values()), rounds=3)
    counts = [read_stats(result)["counts"]["read"] for result in results]
    heading("input", "anchors", "time, memory", "for each anchor", "times as long for each")
    for name, result, count in zip(cases, results, counts, strict=True):
        each = f"{result.seconds / count * 1e9:.0f} ns, {result.megabytes / count * 1e6:.0f} bytes"
        ratio = result.seconds / count / (results[0].seconds / counts[0])
        row(name, f"{count:,}", format_usage(result), each, f"{ratio:.2f}")


def time_many_groups():
    """Print what an anchor costs in a million small groups, beside one large group."""
    _time_per_anchor({"one group": inputs.one_group(10**7), "a million reads": inputs.reads(10**6)})


def time_huge_group():
    """Print what an anchor costs in a group of 5 million, and in one of 50 million."""
    _time_per_anchor(
        {"one group": inputs.one_group(5 * 10**6), "ten times that": inputs.one_group(5 * 10**7)}
    )


def time_two_threads():
    """Print how much a second thread gains on one group of ten million anchors."""
    warm_up("", path=_SMALL_PAF)
    jobs = (fragchain_job(f"-t {threads} {_STATS}", inputs.one_group(10**7)) for threads in (1, 2))
    one, two = side_by_side(*jobs, rounds=7)
    require_equal(read_stats(two)["best_score"], read_stats(one)["best_score"])
    heading("one thread", "two threads", "times as fast")
    row(format_usage(one), format_usage(two), f"{one.seconds / two.seconds:.2f}")


def time_reading():
    """Print how long it takes to read a byte of mummer's output, and a byte of PAF."""
    paths = {"mummer": inputs.enterobacteria(12), "PAF": inputs.one_group(5 * 10**6)}
    results = side_by_side(*(fragchain_job(_STATS, path) for path in paths.values()))
    seconds_per_byte = [
        median_seconds(result, "read") / path.stat().st_size
        for result, path in zip(results, paths.values(), strict=True)
    ]
    heading("format", "reading a byte", "times as long")
    for name, seconds in zip(paths, seconds_per_byte, strict=True):
        row(name, f"{seconds * 1e9:.1f} ns", f"{seconds / seconds_per_byte[0]:.2f}")

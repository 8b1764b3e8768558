"""Where the time goes, and how it changes with the output, the groups and the count of anchors."""

import json
from statistics import median

from tests.benchmarks import inputs
from tests.benchmarks.processes import side_by_side
from tests.benchmarks.report import agree, heading, ours, row, usage, warm

_STATS = "-o /dev/null --stats -"
_PAF = inputs.ROOT / "examples/contigs.paf.gz"


def stats_of(result):
    return json.loads(result.outputs[0])


def stage(result, name):
    return median(stats_of(each)["seconds"].get(name, 0) for each in result.rounds)


def stages():
    picture = f"--plot {inputs.WORK / 'plot.png'}"
    variants = ["", "--threads 1", "--emit backtrace", "--emit support", picture]
    warm(*variants)
    large = inputs.enterobacteria(12)
    results = side_by_side(*(ours(f"{variant} {_STATS}", large) for variant in variants))
    names = ("start", "read", "chain", "plot", "write")
    heading("added option", *names, "whole run", "times as long")
    for variant, result in zip(variants, results, strict=True):
        label = f"`{variant.partition(' /')[0]}`" if variant else "none"
        times = (f"{stage(result, name):.2f}" for name in names)
        row(label, *times, usage(result), f"{result.seconds / results[0].seconds:.1f}")


def hybrid():
    heading("input", "`--algo`", "chaining", "whole run", "hybrid's time as a share of each")
    for name, path, algos in (
        ("large", inputs.enterobacteria(12), ("hybrid", "sweep")),
        ("dense", inputs.dense(), ("hybrid", "sweep", "dp")),
    ):
        warm(*(f"-a {algo}" for algo in algos), path=_PAF)
        results = side_by_side(*(ours(f"-a {algo} {_STATS}", path) for algo in algos), rounds=11)
        for algo, result in zip(algos, results, strict=True):
            agree(stats_of(result)["best_score"], stats_of(results[0])["best_score"])
            times = stage(result, "chain"), result.seconds
            shares = stage(results[0], "chain") / times[0], results[0].seconds / times[1]
            ratios = " and ".join(f"{share:.2f}" for share in shares) * (algo != "hybrid")
            row(name, f"`{algo}`", *(f"{time:.2f} s" for time in times), ratios)


def _for_each_anchor(cases):
    warm("", path=_PAF)
    results = side_by_side(*(ours(_STATS, path) for path in cases.values()), rounds=3)
    counts = [stats_of(result)["counts"]["read"] for result in results]
    heading("input", "anchors", "time, memory", "for each anchor", "times as long for each")
    for name, result, count in zip(cases, results, counts, strict=True):
        each = f"{result.seconds / count * 1e9:.0f} ns, {result.megabytes / count * 1e6:.0f} bytes"
        ratio = result.seconds / count / (results[0].seconds / counts[0])
        row(name, f"{count:,}", usage(result), each, f"{ratio:.2f}")


def groups():
    _for_each_anchor({"one group": inputs.one_group(10**7), "a million reads": inputs.reads(10**6)})


def size():
    _for_each_anchor(
        {"one group": inputs.one_group(5 * 10**6), "ten times that": inputs.one_group(5 * 10**7)}
    )


def reading():
    paths = {"mummer": inputs.enterobacteria(12), "PAF": inputs.one_group(5 * 10**6)}
    results = side_by_side(*(ours(_STATS, path) for path in paths.values()))
    each = [
        stage(r, "read") / p.stat().st_size for r, p in zip(results, paths.values(), strict=True)
    ]
    heading("format", "reading a byte", "times as long")
    for name, seconds in zip(paths, each, strict=True):
        row(name, f"{seconds * 1e9:.1f} ns", f"{seconds / each[0]:.2f}")

"""Chains of K genomes, beside the quadratic recurrence."""

from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import agree, heading, ours, row, table_of, usage, warm


def gap_for(genomes):
    """The default preset shared among the pairs, so that the backbone is one chain at any K."""
    pairs = genomes * (genomes - 1) // 2
    return f"mismatch={0.05 / pairs:.4f},indel={0.5 / pairs:.4f},open={2 / pairs:.4f}"


def multi():
    heading("K", "anchors", "`--gap`", "chained", "time, memory", "`naive`", "ratio")
    for genomes, gap in ((3, "distant"), (3, gap_for(3)), (10, gap_for(10))):
        fast, naive = (f"-a {algo} --gap {gap} --emit chains" for algo in ("multi-k", "naive"))
        warm(fast, naive, path=inputs.backbone(genomes, 100))
        counts = [100_000, 1_000_000] if genomes == 3 else [100_000]
        paths = [inputs.backbone(genomes, count) for count in counts]
        results = side_by_side(*(ours(fast, path) for path in paths), rounds=3)
        slow = run(ours(naive, paths[0]))
        agree(table_of(results[0])[0]["score"], table_of(slow)[0]["score"])
        ratios = [
            f"{slow.seconds / results[0].seconds:.0f} times as fast",
            f"{results[-1].seconds / results[0].seconds:.1f} times as long as 100,000",
        ]
        for count, result, peer, ratio in zip(
            counts, results, [f"{slow.seconds:.1f} s", ""], ratios, strict=False
        ):
            chained = f"{int(table_of(result)[0]['anchors']):,}"
            row(str(genomes), f"{count:,}", f"`{gap}`", chained, usage(result), peer, ratio)
    print("\nThe scores agree.")

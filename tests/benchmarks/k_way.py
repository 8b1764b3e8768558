"""Times chains of K genomes beside the quadratic recurrence."""

from tests.benchmarks import inputs
from tests.benchmarks.processes import run, side_by_side
from tests.benchmarks.report import (
    format_usage,
    fragchain_job,
    heading,
    read_table,
    require_equal,
    row,
    warm_up,
)


def share_gap_cost(genomes):
    """Return the default gap cost divided among all pairs, so that any K gives one long chain."""
    pairs = genomes * (genomes - 1) // 2
    return f"mismatch={0.05 / pairs:.4f},indel={0.5 / pairs:.4f},open={2 / pairs:.4f}"


def compare_with_naive():
    """Print the times of multi-k and naive, and check that their scores agree."""
    heading("K", "anchors", "`--gap`", "chained", "time, memory", "`naive`", "ratio")
    for genomes, gap in ((3, "distant"), (3, share_gap_cost(3)), (10, share_gap_cost(10))):
        fast, naive = (f"-a {algo} --gap {gap} --emit chains" for algo in ("multi-k", "naive"))
        warm_up(fast, naive, path=inputs.backbone(genomes, 100))
        counts = [100_000, 1_000_000] if genomes == 3 else [100_000]
        paths = [inputs.backbone(genomes, count) for count in counts]
        results = side_by_side(*(fragchain_job(fast, path) for path in paths), rounds=3)
        slow = run(fragchain_job(naive, paths[0]))
        require_equal(read_table(results[0])[0]["score"], read_table(slow)[0]["score"])
        for count, result in zip(counts, results, strict=True):
            if count == counts[0]:
                peer = f"{slow.seconds:.1f} s"
                ratio = f"{slow.seconds / result.seconds:.0f} times as fast"
            else:
                peer = ""
                ratio = f"{result.seconds / results[0].seconds:.1f} times as long as 100,000"
            chained = f"{int(read_table(result)[0]['anchors']):,}"
            row(str(genomes), f"{count:,}", f"`{gap}`", chained, format_usage(result), peer, ratio)
    print("\nThe scores agree.")

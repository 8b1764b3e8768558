"""`make bench-engines`: what a case of Myers and Miller costs, in entries of the k-d tree.

Of multi-k's engines, `cases` solves one *case* for each order of the K genomes by the lengths
of their gaps, and takes about log2(k)² steps for each case and each of k boxes (anchors).
`tree` searches a k-d tree, and its work is the number of *entries*, two to a node, that it opens.

`--engine auto` lets the tree go on while it opens fewer entries than the cases would cost. This
measures that rate of exchange, which is `_ENTRIES_PER_CASE` in `chainers/multi/auto.py`.
"""

import math
import time

import numpy as np

import fragchain
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import cases, kdtree, tree
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of, link_of
from fragchain.model import Model
from fragchain.native.jit import kernel
from tests.benchmarks import inputs
from tests.benchmarks.report import heading, row


@kernel
def count_entries(link: Link, boxes: Boxes, index: kdtree.Tree, trace: Trace) -> int:
    """Chain the boxes of one group with the tree, and return how many entries were opened."""
    kdtree.build(index, boxes, 0, len(boxes.score))
    opened = 0
    for box in range(len(boxes.score)):
        opened += kdtree.improve(index, link, boxes, trace, box)
        kdtree.activate(index, link, box, trace.best[box])
    return opened


def seconds(engine, batch, link):
    """Return how long an engine takes on a batch, after a small run has compiled its kernels."""
    engine.chain(batch.select(np.arange(len(batch)) < 100), link)
    started = time.perf_counter()
    engine.chain(batch, link)
    return time.perf_counter() - started


def main():
    """Print both engines' times and the rate of exchange, for several inputs and gap costs."""
    heading("K", "anchors", "`--gap`", "cases", "tree", "entries for a case, box and log2(k)²")
    for genomes, count in ((2, 100_000), (3, 10_000), (3, 100_000), (4, 100_000), (5, 30_000)):
        batch = MultiGroups.of(fragchain.read_multi_anchors(inputs.backbone(genomes, count)))
        batch.sort()
        for gap in ("none", "mismatch=0.001,indel=0.005"):
            link = link_of(Model(k_way=True, gap=gap), genomes)
            boxes = boxes_of(batch, link)
            entries = count_entries(
                link, boxes, kdtree.allocate(boxes), batch.start_trace(boxes.score.copy())
            )
            by_cases, by_tree = (seconds(engine, batch, link) for engine in (cases, tree))
            work = count * cases.count(link, genomes) * math.log2(count) ** 2
            times = (f"{value:.2f} s" for value in (by_cases, by_tree))
            # In the time that the cases take, the tree opens this many entries for each step.
            rate = by_cases / by_tree * entries / work
            row(str(genomes), f"{count:,}", f"`{gap}`", *times, f"{rate:.2f}")


if __name__ == "__main__":
    main()

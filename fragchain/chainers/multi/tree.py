"""K-way chaining under any link rule, by a search in a k-d tree for each box's predecessor."""

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import kdtree
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.kdtree import Tree
from fragchain.chainers.multi.link import Boxes, Link, boxes_of
from fragchain.native.arrays import Floats, Ints
from fragchain.native.jit import kernel

#: The search may save up the allowance of this many boxes, to spend on a hard stretch.
SAVINGS = 2000


def chain(batch: MultiGroups, link: Link) -> Trace:
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())
    search(link, boxes, trace, np.full(len(boxes.bounds) - 1, np.inf))
    return trace


def search(link: Link, boxes: Boxes, trace: Trace, allowance: Floats) -> Ints:
    """Work on each group while its boxes open no more entries each than its `allowance`.

    Returns each group's first box that is not done.
    """
    reached = np.empty(len(allowance), np.int64)
    _search(link, boxes, kdtree.allocate(boxes), trace, allowance, float(SAVINGS), reached)
    return reached


@kernel
def _search(
    link: Link,
    boxes: Boxes,
    tree: Tree,
    trace: Trace,
    allowance: Floats,
    savings: float,
    reached: Ints,
) -> None:
    for group in range(len(allowance)):
        box, stop = boxes.bounds[group], boxes.bounds[group + 1]
        kdtree.build(tree, boxes, box, stop)
        credit = most = savings * allowance[group]
        while box < stop and credit > 0:
            opened = kdtree.improve(tree, link, boxes, trace, box)
            kdtree.activate(tree, link, box, trace.best[box])
            credit = min(credit + allowance[group], most) - opened
            box += 1
        reached[group] = box

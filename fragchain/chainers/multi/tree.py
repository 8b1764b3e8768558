"""Runs `--engine tree`, which searches a k-d tree for the best predecessor of each box.

A box is a K-way anchor. The boxes of a group are taken in order of their end in genome 1. Each
looks up its predecessor in the tree and is then made active there, so the tree always offers
exactly the chains that are final. This works for any gap cost and is usually fast, but no bound
below O(k²) is known for k boxes. So `--engine auto` gives the search a budget of work, and lets
another method finish a group that overspends.

Work is counted in the "entries" that a search opens. Each node of the tree has two entries, one for
its low-scoring chains and one for its high-scoring chains.
"""

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import kdtree
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of
from fragchain.native.arrays import Floats, Ints
from fragchain.native.jit import kernel

#: The search may save up the allowance of this many boxes, to spend on a hard stretch.
SAVINGS = 2000


def chain(batch: MultiGroups, link: Link) -> Trace:
    """Return each box's best score and predecessor, however much work the search takes."""
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())
    search(link, boxes, trace, allowance=np.full(len(boxes.bounds) - 1, np.inf))
    return trace


def search(link: Link, boxes: Boxes, trace: Trace, allowance: Floats) -> Ints:
    """Chain each group in `trace` as far as its budget lasts, and return its first unlinked box.

    `allowance[g]` is the number of tree entries that a box of group g may open on average. For a
    group that was finished, the result is the group's stop in `boxes.bounds`.
    """
    reached = np.empty(len(allowance), np.int64)
    _search_groups(link, boxes, kdtree.allocate(boxes), trace, allowance, float(SAVINGS), reached)
    return reached


@kernel
def _search_groups(
    link: Link,
    boxes: Boxes,
    tree: kdtree.Tree,
    trace: Trace,
    allowance: Floats,
    savings: float,
    reached: Ints,
) -> None:
    """Link the boxes of each group until its credit runs out, and note in `reached` where that is.

    Each box earns the group's allowance and pays for the entries that it opens. The credit starts
    at the allowance of `savings` boxes, and never rises above that.
    """
    for group in range(len(allowance)):
        box, stop = boxes.bounds[group], boxes.bounds[group + 1]
        kdtree.build(tree, boxes, box, stop)
        credit = most_credit = savings * allowance[group]
        while box < stop and credit > 0:
            opened = kdtree.improve(tree, link, boxes, trace, box)
            kdtree.activate(tree, link, box, trace.best[box])
            credit = min(credit + allowance[group], most_credit) - opened
            box += 1
        reached[group] = box

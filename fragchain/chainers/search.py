"""Chaining under any link rule, by an exact search in a k-d tree for each box's predecessor."""

from fragchain.chainers import kdtree
from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.kdtree import Tree
from fragchain.chainers.link import Boxes, Link, blank_trace, boxes_of, start_alone
from fragchain.jit import kernel


def chain(batch: Batch, link: Link) -> Trace:
    boxes = boxes_of(batch, link)
    trace = blank_trace(boxes)
    _search(link, boxes, kdtree.allocate(boxes), trace)
    return trace


@kernel
def _search(link: Link, boxes: Boxes, tree: Tree, trace: Trace) -> None:
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        kdtree.build(tree, boxes, first, stop)
        for box in range(first, stop):
            start_alone(link, boxes, trace, box)
            kdtree.improve(tree, link, boxes, trace, box)
            kdtree.activate(tree, link, box, trace.best[box])

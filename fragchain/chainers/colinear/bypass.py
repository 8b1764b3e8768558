"""Which boxes are in every optimal chain, given those that are in some.

Boxes stand in a row, predecessors first. An optimal chain avoids one exactly when it starts after
it, ends before it, or has a link that passes over it. We go back along the row and keep `reach`,
the earliest box that a later one links to. Only boxes before that stay in the tree, so a search
either moves `reach` or finishes with its box: at most two searches for each.
"""

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear import kdtree
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.kdtree import Tree
from fragchain.chainers.colinear.link import Boxes, Link, boxes_of, start_alone
from fragchain.native.arrays import NONE, Bools, Floats
from fragchain.native.jit import kernel


def unavoidable(batch: Groups, link: Link, best: Floats, can_end: Bools, noise: Floats) -> Bools:
    """`best` is each box's in the forward pass. Within a group's `noise`, scores are equal."""
    boxes = boxes_of(batch, link)
    found = can_end.copy()
    _go_back(link, boxes, kdtree.allocate(boxes), unlinked(boxes.score.copy()), best, noise, found)
    return found


@kernel
def _go_back(
    link: Link, boxes: Boxes, tree: Tree, trace: Trace, best: Floats, noise: Floats, marks: Bools
) -> None:
    """`marks` come as the boxes where an optimal chain can end, and go as the result."""
    for group in range(len(noise)):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        kdtree.build(tree, boxes, first, stop)
        reach = first
        while reach < stop - 1 and not marks[reach]:
            kdtree.activate(tree, link, reach, best[reach])
            reach += 1
        active = reach
        for box in range(stop - 1, first - 1, -1):
            marks[box] = reach == box
            enough = best[box] - noise[group]
            start_alone(link, boxes, trace, box)
            if trace.best[box] >= enough:
                reach = NONE
            while reach > first:
                while active > min(reach, box):
                    active -= 1
                    kdtree.deactivate(tree, link, active)
                trace.best[box], trace.prev[box] = (
                    enough - max(abs(enough) * 2.0**-52, 1e-300),
                    NONE,
                )
                kdtree.improve(tree, link, boxes, trace, box)
                if trace.prev[box] == NONE:
                    break
                reach = trace.prev[box]

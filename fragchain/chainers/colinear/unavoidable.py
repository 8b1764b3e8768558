"""Given the boxes (anchors) that are in some optimal chain, this finds those that are in all.

Put the boxes in a row, predecessors first. An optimal chain avoids a box exactly when the chain
starts after it, ends before it, or has a link that passes over it:

          ┌───────────┐     The optimal chains are a-b-d and a-c-d. The link from a to c passes
    a ─── b     c ─── d     over b, and the link from b to d passes over c. So only a and d are
    └───────────┘           unavoidable.

We walk backwards along the row, and keep `reach`: the earliest box that an optimal chain can leave
for a point beyond our position, or at which it can end. A box is unavoidable if `reach` is the box
itself. A k-d tree holds only the boxes before `reach`, so each search of it either moves `reach`
or finishes with the current box. That makes at most 2k searches for k boxes.
"""

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear import kdtree
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.kdtree import Tree
from fragchain.chainers.colinear.link import Boxes, Link, boxes_of, start_alone
from fragchain.native.arrays import NONE, Bools, Floats
from fragchain.native.jit import kernel

#: A float drops to just below itself if it loses this share, or this amount when it is near zero.
#: Kernels cannot call `nextafter`.
_LAST_BIT, _TINY = 2.0**-52, 1e-300


def find_unavoidable(
    batch: Groups, link: Link, best: Floats, can_end: Bools, tolerance: Floats
) -> Bools:
    """Return a mask of the boxes that are in every optimal chain of their group.

    Each box of `batch` must be in some optimal chain. `best` is the score of the best chain up to
    each box, and `can_end` marks the boxes in which an optimal chain ends. Scores that differ by
    no more than their group's `tolerance` count as equal.
    """
    boxes = boxes_of(batch, link)
    marks = can_end.copy()
    scratch = batch.start_trace(boxes.score.copy())
    _walk_backwards(link, boxes, kdtree.allocate(boxes), scratch, best, tolerance, marks)
    return marks


@kernel
def _walk_backwards(
    link: Link,
    boxes: Boxes,
    tree: Tree,
    scratch: Trace,
    best: Floats,
    tolerance: Floats,
    marks: Bools,
) -> None:
    """Turn `marks` from the boxes in which an optimal chain ends into the unavoidable boxes."""
    for group in range(len(tolerance)):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        # `reach` starts at the first box in which an optimal chain ends.
        kdtree.build(tree, boxes, first, stop)
        reach = first
        while reach < stop - 1 and not marks[reach]:
            kdtree.activate(tree, link, reach, best[reach])
            reach += 1
        stop_active = reach
        for box in range(stop - 1, first - 1, -1):
            marks[box] = reach == box
            # A way into this box is part of an optimal chain if it scores at least `enough`.
            enough = best[box] - tolerance[group]
            start_alone(link, boxes, scratch, box)
            if scratch.best[box] >= enough:
                reach = NONE  # An optimal chain starts here, and avoids all earlier boxes.
            # Look for ever earlier predecessors that are good enough.
            while reach > first:
                while stop_active > min(reach, box):
                    stop_active -= 1
                    kdtree.deactivate(tree, link, stop_active)
                # The search takes only what is strictly better, so start it just below `enough`.
                scratch.best[box] = enough - max(abs(enough) * _LAST_BIT, _TINY)
                scratch.prev[box] = NONE
                kdtree.improve(tree, link, boxes, scratch, box)
                if scratch.prev[box] == NONE:
                    break
                reach = scratch.prev[box]

"""The plain sweep for a cost of indel · (Δx + Δy), which is what mismatch = 2 · indel gives.

`sweep` is the faster, but adds coordinates to scores. Where that would round, we compare chains by
their differences instead.
"""

import numpy as np

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear import sweep
from fragchain.chainers.colinear.grid import Grid, grid_of
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, boxes_of, offer, start_alone
from fragchain.chainers.structures import steps
from fragchain.chainers.structures.planes import Planes
from fragchain.chainers.structures.steps import Steps
from fragchain.native.arrays import NONE
from fragchain.native.jit import kernel


def chain(batch: Groups, link: Link) -> Trace:
    if not link.global_ends and _adds_up_exactly(batch, link):
        return sweep.chain(batch, link)
    boxes = boxes_of(batch, link)
    grid = grid_of(boxes)
    trace = unlinked(boxes.score.copy())
    _sweep(link, boxes, grid, steps.allocate(grid.rows.max()), trace)
    return trace


def _adds_up_exactly(batch: Groups, link: Link) -> bool:
    stated, reach = batch.anchors.stated_score, 2.0**31
    if batch.anchors.positions.qend.dtype != np.int32 or not link.indel.is_integer():
        return False
    total = reach  # no chain has more bases
    if stated is not None:
        score = batch.score()
        total = np.abs(score).sum() if (score == np.rint(score)).all() else np.inf
    return total * link.scale + 2 * reach * link.indel < 2.0**53


@kernel
def _sweep(link: Link, boxes: Boxes, grid: Grid, stairs: Steps, trace: Trace) -> None:
    planes = Planes(link.indel, link.indel, boxes.xend, boxes.yend, trace.best, trace.prev[:0])
    for group in range(len(grid.rows)):
        ended = grid.bounds[group]
        for i in range(grid.bounds[group], grid.bounds[group + 1]):
            while ended < grid.ended[i]:
                steps.add(stairs, grid.end_row[ended], ended, planes)
                ended += 1
            box = grid.by_start[i]
            start_alone(link, boxes, trace, box)
            before = steps.best_at_most(stairs, grid.start_row[box])
            if before != NONE:
                offer(link, boxes, trace, box, before)
        steps.clear(stairs)

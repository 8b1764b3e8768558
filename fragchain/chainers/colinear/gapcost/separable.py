"""The plain sweep for a cost of indel · (Δx + Δy), which is what mismatch = 2 · indel gives.

`sweep` is the faster, but adds coordinates to scores. Where that would round, we compare chains by
their differences instead.
"""

import numpy as np

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear import sweep
from fragchain.chainers.colinear.gapcost.layout import Layout, layout_of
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
    layout = layout_of(batch, boxes)
    trace = unlinked(np.empty(len(batch)))
    _sweep(link, boxes, layout, steps.allocate(layout.rows.max()), trace)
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
def _sweep(link: Link, boxes: Boxes, layout: Layout, stairs: Steps, trace: Trace) -> None:
    planes = Planes(link.indel, link.indel, boxes.xend, boxes.yend, trace.best, trace.prev[:0])
    for group in range(len(layout.rows)):
        ended = boxes.bounds[group]
        for i in range(boxes.bounds[group], boxes.bounds[group + 1]):
            while boxes.xend[ended] <= boxes.xstart[layout.by_start[i]]:
                steps.add(stairs, layout.end_row[ended], ended, planes)
                ended += 1
            box = layout.by_start[i]
            start_alone(link, boxes, trace, box)
            before = steps.best_at_most(stairs, layout.start_row[box])
            if before != NONE:
                offer(link, boxes, trace, box, before)
        steps.clear(stairs)

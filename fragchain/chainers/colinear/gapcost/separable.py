"""The plain sweep for a cost of indel · (Δx + Δy), which is what mismatch = 2 · indel gives."""

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear.grid import Grid, compact
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, boxes_of, offer, start_alone
from fragchain.chainers.structures import bitset, staircase
from fragchain.chainers.structures.planes import Planes, add_step
from fragchain.chainers.structures.staircase import Staircase
from fragchain.native.arrays import NONE
from fragchain.native.jit import kernel


def chain(batch: Groups, link: Link) -> Trace:
    grid = compact(batch)
    boxes = boxes_of(batch, link)
    trace = unlinked(boxes.score.copy())
    _sweep(link, boxes, grid, staircase.allocate(grid.rows.max()), trace)
    return trace


@kernel
def _sweep(link: Link, boxes: Boxes, grid: Grid, stairs: Staircase, trace: Trace) -> None:
    planes = Planes(link.indel, link.indel, boxes.xend, boxes.yend, trace.best, trace.prev[:0])
    for group in range(len(grid.rows)):
        ended = grid.bounds[group]
        for i in range(grid.bounds[group], grid.bounds[group + 1]):
            while ended < grid.ended[i]:
                add_step(stairs, grid.end_row[ended], ended, planes)
                ended += 1
            box = grid.by_start[i]
            start_alone(link, boxes, trace, box)
            before = staircase.best_at_most(stairs, grid.start_row[box])
            if before != NONE:
                offer(link, boxes, trace, box, before)
        bitset.clear(stairs.steps)

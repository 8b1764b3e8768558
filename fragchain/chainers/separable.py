"""The plain sweep for a cost of indel · (Δx + Δy), which is what mismatch = 2 · indel gives."""

from fragchain.arrays import NONE
from fragchain.chainers import bitset, staircase
from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.grid import Grid, compact
from fragchain.chainers.link import Boxes, Link, blank_trace, boxes_of, offer, start_alone
from fragchain.chainers.planes import Planes, add_step
from fragchain.chainers.staircase import Staircase
from fragchain.jit import kernel


def chain(batch: Batch, link: Link) -> Trace:
    grid = compact(batch)
    boxes = boxes_of(batch, link)
    trace = blank_trace(boxes)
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

"""When mismatch is twice indel and there is no other cost, a link costs indel · (dx + dy).

That cost is linear everywhere, so a line sweep with one staircase along y finds the best chain that
ends in each box (anchor), in O(k log k). `colinear/sweep.py` explains the idea and is the faster,
but it adds coordinates to scores, which may round, and it has no global ends. The sweep in this
module serves those runs. It compares two chains by the difference of their coordinates.
"""

import numpy as np

from fragchain.chainers.batches.trace import Paths, Trace
from fragchain.chainers.colinear import sweep
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, boxes_of, offer, start_alone
from fragchain.chainers.structures import steps
from fragchain.chainers.structures.planes import Planes
from fragchain.chainers.structures.steps import Steps
from fragchain.native.arrays import NONE, Indexes
from fragchain.native.jit import kernel
from fragchain.native.ranks import rank_within

#: Coordinates of 32 bits are below this, and so is the number of bases in a chain of them.
_MAX_COORDINATE = 2.0**31
#: A float holds every whole number below this exactly.
_MAX_EXACT = 2.0**53


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box."""
    if not link.global_ends and _adds_up_exactly(batch, link):
        return sweep.chain(batch, link)
    boxes = boxes_of(batch, link)
    start_row, end_row, rows = rank_within(lambda: boxes.ystart, lambda: boxes.yend, batch.bounds)
    by_start = batch.order_by_start()
    trace = batch.start_trace(np.empty(len(batch)))
    _sweep(link, boxes, by_start, start_row, end_row, steps.allocate(rows.max()), trace)
    return trace


def find_best_chains(batch: Groups, link: Link) -> Paths | None:
    """Return only the best chain of each group, or None if the faster sweep cannot serve."""
    if not link.global_ends and _adds_up_exactly(batch, link):
        return sweep.find_best_chains(batch, link)
    return None


def _adds_up_exactly(batch: Groups, link: Link) -> bool:
    """Return True if any chain's score plus indel · (x + y) is a whole number that cannot round."""
    if batch.anchors.positions.qend.dtype != np.int32 or not link.indel.is_integer():
        return False
    max_score = _MAX_COORDINATE  # Unless the input states scores, a box scores its length.
    if batch.anchors.stated_score is not None:
        score = batch.score()
        max_score = np.abs(score).sum() if (score == np.rint(score)).all() else np.inf
    return max_score * link.scale + 2 * _MAX_COORDINATE * link.indel < _MAX_EXACT


@kernel
def _sweep(
    link: Link,
    boxes: Boxes,
    by_start: Indexes,
    start_row: Indexes,
    end_row: Indexes,
    stairs: Steps,
    trace: Trace,
) -> None:
    """Fill the trace, by visiting each group's boxes in order of x start, as `by_start` lists them.

    Boxes are numbered in order of x end. The rows are the ranks of their y starts and y ends.
    """
    # `planes` tells the staircase which of two chains is the better predecessor. Its tiers would
    # keep several sequences on y apart. A group here has only one, so they are an empty array.
    no_tiers = trace.prev[:0]
    planes = Planes(link.indel, link.indel, boxes.xend, boxes.yend, trace.best, no_tiers)
    for group in range(len(boxes.bounds) - 1):
        ending = boxes.bounds[group]
        for box in by_start[boxes.bounds[group] : boxes.bounds[group + 1]]:
            # The boxes that have ended by now join the staircase.
            while boxes.xend[ending] <= boxes.xstart[box]:
                steps.add(stairs, end_row[ending], ending, planes)
                ending += 1
            # This box starts alone, and then tries the best chain that ends at or below its start.
            start_alone(link, boxes, trace, box)
            before = steps.best_at_most(stairs, start_row[box])
            if before != NONE:
                offer(link, boxes, trace, box, before)
        steps.clear(stairs)

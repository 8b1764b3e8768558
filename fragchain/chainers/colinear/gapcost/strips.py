"""The predecessors that a box overlaps, for `--overlap` in the linear sweep.

Such a predecessor ends within the box's extent on x or on y, so it lies in one of two strips:
a run of the boxes sorted by x end, or a run of them sorted by y end. Among real anchors these
runs are short, and trying all of their boxes is cheaper than any search.
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.borders import first_overlapped
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, offer
from fragchain.native.arrays import Bools, Indexes, Ints
from fragchain.native.jit import helper
from fragchain.native.sorting import argsort_within

#: The most boxes that a group's strips may hold for each of its own. It keeps their cost O(k).
_MAX_MEAN_SIZE = 128


class Strips(NamedTuple):
    """Box b's strips are the boxes `x_first[b]` up to b, and `by_y[y_first[b]:y_stop[b]]`."""

    x_first: Indexes
    by_y: Indexes
    y_first: Indexes
    y_stop: Indexes


def unused() -> Strips:
    return Strips._make(np.empty(0, np.int32) for _ in Strips._fields)


def find(batch: Groups) -> Strips:
    x_first = first_overlapped(batch.xstart(), batch.xend(), batch.bounds)
    yend = batch.yend()
    by_y = argsort_within(yend, batch.bounds)
    y_first, y_stop = np.empty_like(by_y), np.empty_like(by_y)
    y_first[by_y] = first_overlapped(batch.ystart()[by_y], yend[by_y], batch.bounds)
    y_stop[by_y] = np.arange(len(by_y))
    return Strips(x_first, by_y, y_first, y_stop)


def are_short(strips: Strips, bounds: Ints) -> Bools:
    """For each group, whether its strips are short enough to try in full."""
    sizes = np.arange(bounds[-1]) - strips.x_first + (strips.y_stop - strips.y_first)
    return np.add.reduceat(sizes, bounds[:-1]) <= _MAX_MEAN_SIZE * np.diff(bounds)


@helper
def offer_all(strips: Strips, link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    """Call it when every box that ends before `box` on x has its final score."""
    for before in range(strips.x_first[box], box):
        if boxes.yend[before] < boxes.yend[box]:
            offer(link, boxes, trace, box, before)
    for place in range(strips.y_first[box], strips.y_stop[box]):
        if strips.by_y[place] < strips.x_first[box]:
            offer(link, boxes, trace, box, strips.by_y[place])

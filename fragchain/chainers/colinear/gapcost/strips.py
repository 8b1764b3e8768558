"""Under `--overlap`, a box (anchor) may follow one that it overlaps. This module lists those.

Such a predecessor ends within the box's range on x, or within its range on y. So its end lies in
one of two strips:

    y
    │ ──────────┌─────┐
    │  y strip  │ box │        The x strip is a run of the boxes in order of x end. The y strip is
    │ ──────────├─────┤        a run of the boxes in order of y end. Among real anchors these runs
    │           │  x  │        are short, so trying every box in them is cheaper than any search.
    │           │strip│
    └───────────┴─────┴─ x
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, offer
from fragchain.native.arrays import Bools, Indexes, Ints
from fragchain.native.jit import helper
from fragchain.native.sorting import argsort_within

#: Strips are used only in a group where a box's two hold at most this many boxes on average. That
#: keeps their cost linear in the size of the group.
_MAX_MEAN_SIZE = 128


class Strips(NamedTuple):
    """This holds the two strips of each box. Boxes are numbered in order of x end."""

    #: The x strip of box b is the boxes from `x_first[b]` up to b.
    x_first: Indexes
    #: This lists each group's boxes in order of y end.
    by_y: Indexes
    #: The y strip of box b is `by_y[y_first[b]:y_stop[b]]`.
    y_first: Indexes
    y_stop: Indexes


#: A kernel needs an argument of this type even in a run without `--overlap`.
NO_STRIPS = Strips._make(np.empty(0, np.int32) for _ in Strips._fields)


def find_strips(batch: Groups) -> Strips:
    """Return the strips of all boxes of a sorted batch."""
    x_first = _find_first_overlapped(batch.xstart(), batch.xend(), batch.bounds)
    yend = batch.yend()
    by_y = argsort_within(yend, batch.bounds)
    y_first, y_stop = np.empty_like(by_y), np.empty_like(by_y)
    y_first[by_y] = _find_first_overlapped(batch.ystart()[by_y], yend[by_y], batch.bounds)
    y_stop[by_y] = np.arange(len(by_y))
    return Strips(x_first, by_y, y_first, y_stop)


def _find_first_overlapped(start: Ints, end: Ints, bounds: Ints) -> Indexes:
    """Return, for each interval, the first one of its group that ends after it starts.

    The intervals of each group must be sorted by end.
    """
    by_start, first_not_ended, _ = order_borders(start, end, bounds)
    first = np.empty_like(first_not_ended)
    first[by_start] = first_not_ended
    return first


def are_short(strips: Strips, bounds: Ints) -> Bools:
    """Return a mask of the groups whose strips are short enough to be tried in full."""
    sizes = (np.arange(bounds[-1]) - strips.x_first) + (strips.y_stop - strips.y_first)
    return np.add.reduceat(sizes, bounds[:-1]) <= _MAX_MEAN_SIZE * np.diff(bounds)


@helper
def offer_overlapped(strips: Strips, link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    """Try each box in the two strips of `box` as its predecessor, and keep the best in the trace.

    All boxes that end before `box` on x must have their final scores.
    """
    for before in range(strips.x_first[box], box):
        if boxes.yend[before] < boxes.yend[box]:
            offer(link, boxes, trace, box, before)
    # The y strip adds the boxes that end to the left of the x strip.
    for place in range(strips.y_first[box], strips.y_stop[box]):
        if strips.by_y[place] < strips.x_first[box]:
            offer(link, boxes, trace, box, strips.by_y[place])

"""An exact test that no box can gain by following a given one.

Most real anchors are chance matches, whose small score a link uses up within a few hundred
bases. The sweep counts the boxes that start just ahead of it, by band of y. If a chain cannot pay
for a link that leaves this window, and nothing starts in its two bands, it is never a predecessor.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.arrays import Indexes, Ints
from fragchain.chainers.link import Boxes, Link
from fragchain.jit import helper

#: Bands share counters, which can only hide an empty band, never a box.
_COUNTERS = 1 << 14
#: A square as wide as the window holds about this many starts.
_STARTS_PER_SQUARE = 0.05


class Window(NamedTuple):
    starts: Indexes  # the count in each band
    state: Ints  # _BITS and _NEXT


_BITS, _NEXT = 0, 1  # log2 of the window's width, and the first start not yet counted


def allocate() -> Window:
    return Window(np.zeros(_COUNTERS, np.int32), np.zeros(2, np.int64))


@helper
def open_on(window: Window, boxes: Boxes, first: int, stop: int) -> None:
    """Fit the window to a group. The counters are back at zero once every box has `left`."""
    low = high = boxes.yend[first]
    for box in range(first, stop):
        low, high = min(low, boxes.yend[box]), max(high, boxes.yend[box])
    area = float(high - low) * float(boxes.xend[stop - 1] - boxes.xend[first])
    window.state[_BITS] = int(math.log2(1 + area * _STARTS_PER_SQUARE / (stop - first)) / 2)
    window.state[_NEXT] = first


@helper
def _counter(window: Window, y: int, above: int) -> int:
    return ((y >> window.state[_BITS]) + above) & (_COUNTERS - 1)


@helper
def advance(window: Window, boxes: Boxes, by_start: Indexes, stop: int, x: int) -> None:
    far = x + (1 << window.state[_BITS])
    while window.state[_NEXT] < stop and boxes.xstart[by_start[window.state[_NEXT]]] <= far:
        window.starts[_counter(window, boxes.ystart[by_start[window.state[_NEXT]]], 0)] += 1
        window.state[_NEXT] += 1


@helper
def leave(window: Window, ystart: int) -> None:
    """The sweep passes a start."""
    window.starts[_counter(window, ystart, 0)] -= 1


@helper
def is_dead_end(window: Window, link: Link, best: float, yend: int) -> bool:
    """For a chain that ends on the sweep line. With global ends even a losing chain may pay."""
    # A link costs at least the lesser rate for each base of its longer side.
    if link.global_ends or best > min(link.mismatch, link.indel) * (1 << window.state[_BITS]):
        return False
    return window.starts[_counter(window, yend, 0)] + window.starts[_counter(window, yend, 1)] == 0

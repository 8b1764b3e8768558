"""An exact test that no box can gain by following a given one.

Most real anchors are chance matches, whose small score a link uses up within a few hundred
bases. The sweep counts the boxes that start just ahead of it, by band of y. If a chain cannot pay
for a link that leaves this window, and nothing starts in its two bands, it is never a predecessor.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.jit import helper

#: Bands share counters, which can only hide an empty band, never a box.
_COUNTERS = 1 << 14
#: A square as wide as the window holds about this many starts.
STARTS_PER_SQUARE = 0.05


#: Boxes of any family, with the columns xstart, xend, ystart and yend.
Placed = Any


class Window(NamedTuple):
    starts: Indexes  # the count in each band
    state: Ints  # _BITS and _NEXT


_BITS, _NEXT = 0, 1  # log2 of the window's width, and the first start not yet counted


def allocate() -> Window:
    return Window(np.zeros(_COUNTERS, np.int32), np.zeros(2, np.int64))


@helper
def open_on(window: Window, boxes: Placed, first: int, stop: int, density: float) -> None:
    """Fit the window to a group. The counters are back at zero once the sweep has passed."""
    low = high = boxes.yend[first]
    for box in range(first, stop):
        low, high = min(low, boxes.yend[box]), max(high, boxes.yend[box])
    area = float(high - low) * float(boxes.xend[stop - 1] - boxes.xend[first])
    window.state[_BITS] = int(math.log2(1 + area * density / (stop - first)) / 2)
    window.state[_NEXT] = first


@helper
def _counter(window: Window, y: int, above: int) -> int:
    return ((y >> window.state[_BITS]) + above) & (_COUNTERS - 1)


@helper
def next_start(window: Window, boxes: Placed, by_start: Indexes, stop: int, x: int) -> int:
    """A box that has come into view from `x`, for the caller to `count`; or NONE."""
    at = window.state[_NEXT]
    if at == stop or boxes.xstart[by_start[at]] > x + (1 << window.state[_BITS]):
        return NONE
    window.state[_NEXT] += 1
    return by_start[at]


@helper
def count(window: Window, ystart: int, change: int) -> None:
    """Add 1 for a start that comes into view, and -1 as the sweep passes it."""
    window.starts[_counter(window, ystart, 0)] += change


@helper
def advance(window: Window, boxes: Placed, by_start: Indexes, stop: int, x: int) -> None:
    while True:
        box = next_start(window, boxes, by_start, stop, x)
        if box == NONE:
            return
        count(window, boxes.ystart[box], 1)


@helper
def is_dead_end(window: Window, rate: float, best: float, yend: int) -> bool:
    """For a chain that ends on the sweep line, if links pay `rate` along their longer side."""
    if best > rate * (1 << window.state[_BITS]):
        return False
    return window.starts[_counter(window, yend, 0)] + window.starts[_counter(window, yend, 1)] == 0

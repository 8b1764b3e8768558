"""A look ahead of the sweep line proves that some chains are not worth extending.

Most real anchors are chance matches, whose small score a link uses up within a few hundred bases.
Leaving them out of a sweep's data structures saves most of its time.

The "window" is the strip of width w just ahead of the vertical sweep line. It is cut into
horizontal "bands" of height w, and we count the boxes (anchors) that start in each band:

    y    sweep line
    │        ├─────────┤
    │        │    0    │        A chain ends at *. A link from there that is at most w long on
    │        ├─────────┤        both axes must lead into the same band, or the band above. If
    │        *    0    │        both are empty, and the chain's score cannot pay for a longer
    │        ├─────────┤        link, no box gains by following it. It is a "dead end".
    │        │    2    │
    └────────┴─── w ───┴─── x

The test never drops a useful chain, and it takes O(1) for each box.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.jit import helper

#: Bands share this many counters. Sharing can make an empty band look occupied, which is safe.
_COUNTERS = 1 << 14
#: The width is chosen so that a square of w by w holds at most this many starts on average. A
#: wider window would seldom have empty bands, and too many chains could pay to leave a narrower.
STARTS_PER_SQUARE = 0.05
#: These are the elements of `Window.state`: log2 of the width w, and how far along the order of
#: starts the boxes have been counted.
_WIDTH_BITS, _NEXT_START = range(2)

#: This stands for the `Boxes` of any family that has the columns xstart, xend, ystart and yend.
AnyBoxes = Any


class Window(NamedTuple):
    """This holds the counts for the strip just ahead of the sweep line."""

    #: This counts the boxes that start within the window, in each band.
    starts: Indexes
    #: The elements are `_WIDTH_BITS` and `_NEXT_START`.
    state: Ints


def allocate() -> Window:
    """Return an empty window. Call `open_on` before sweeping each group."""
    return Window(np.zeros(_COUNTERS, np.int32), np.zeros(2, np.int64))


@helper
def open_on(window: Window, boxes: AnyBoxes, first: int, stop: int, density: float) -> None:
    """Prepare the window for the boxes from `first` up to `stop`, which are sorted by x end.

    The width becomes the largest power of two whose square holds at most about `density` starts.
    The counters need no clearing, because a finished sweep has left them all at zero.
    """
    low = high = boxes.yend[first]
    for box in range(first, stop):
        low, high = min(low, boxes.yend[box]), max(high, boxes.yend[box])
    area = float(high - low) * float(boxes.xend[stop - 1] - boxes.xend[first])
    window.state[_WIDTH_BITS] = int(math.log2(1 + area * density / (stop - first)) / 2)
    window.state[_NEXT_START] = first


@helper
def _find_counter(window: Window, y: int, bands_up: int) -> int:
    """Return the index of the counter for the band that lies `bands_up` above the band of `y`."""
    return ((y >> window.state[_WIDTH_BITS]) + bands_up) & (_COUNTERS - 1)


@helper
def next_start(window: Window, boxes: AnyBoxes, by_start: Indexes, stop: int, x: int) -> int:
    """Return the next box that enters the window when the sweep line is at `x`, or NONE.

    Each box is returned once, and the caller must `count` it. `by_start[:stop]` ends with the
    group's boxes in order of x start.
    """
    place = window.state[_NEXT_START]
    if place == stop or boxes.xstart[by_start[place]] > x + (1 << window.state[_WIDTH_BITS]):
        return NONE
    window.state[_NEXT_START] += 1
    return by_start[place]


@helper
def count(window: Window, ystart: int, change: int) -> None:
    """Change the count of a box's band: by 1 as the box enters, and by -1 as the line passes it."""
    window.starts[_find_counter(window, ystart, 0)] += change


@helper
def advance(window: Window, boxes: AnyBoxes, by_start: Indexes, stop: int, x: int) -> None:
    """Count all the boxes that enter the window as the sweep line moves to `x`."""
    box = next_start(window, boxes, by_start, stop, x)
    while box != NONE:
        count(window, boxes.ystart[box], 1)
        box = next_start(window, boxes, by_start, stop, x)


@helper
def is_dead_end(window: Window, rate: float, best: float, yend: int) -> bool:
    """Return True if no box can gain by following a chain that ends on the sweep line at `yend`.

    The chain scores `best`. A link must cost at least `rate` for each base of its longer side.
    """
    if best > rate * (1 << window.state[_WIDTH_BITS]):
        return False
    own_band, band_above = _find_counter(window, yend, 0), _find_counter(window, yend, 1)
    return window.starts[own_band] + window.starts[band_above] == 0

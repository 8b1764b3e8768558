"""Two exact tests that spare glocal's cases most chance matches.

A link costs at least its case's lesser rate for each base of its longer side, and it matters only
if it leaves the chain above the floor that the jump sets. So:

- A chain need not join a case if it cannot pay for a link that leaves the window of `lookahead`,
  and no box that the case leads to starts in that window.
- A case has a reach on y, beyond which a jump is cheaper. For each band of that width we note the
  chain that lasts longest along x. A box need not ask the case unless one of two bands may win.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import INDEL, LEFT, MISMATCH, OPEN, RIGHT, Link
from fragchain.chainers.structures import lookahead
from fragchain.chainers.structures.lookahead import Window
from fragchain.native.arrays import NONE, Floats, Indexes, Indexes2D, Ints
from fragchain.native.jit import helper

#: Bands share this many places, which can only raise a bound.
_BANDS = 1 << 12
#: Twice that of `lookahead`, as each case leads to one strand.
_STARTS_PER_SQUARE = 0.1


class Horizon(NamedTuple):
    rate: Floats  # of each case
    band_bits: Ints  # for each case, log2 of a width that its reach does not exceed
    keeper: Indexes2D  # for each case and band, the box of that chain
    starts: Indexes2D  # a window's counters for each side and strand, the two low bits of a case
    state: Ints  # which the windows share


def allocate(link: Link) -> Horizon:
    rate = np.minimum(link.terms[:, MISMATCH], link.terms[:, INDEL])
    reaches = (
        max(link.jump - open_, 0) / each if each else math.inf
        for each, open_ in zip(rate.tolist(), link.terms[:, OPEN].tolist(), strict=True)
    )
    bits = np.array([int(min(reach + 1, 2.0**61)).bit_length() for reach in reaches])
    starts, state = lookahead.allocate()
    keeper = np.full((len(rate), _BANDS), NONE, np.int32)
    return Horizon(rate, bits, keeper, np.tile(starts, (4, 1)), state)


@helper
def _window(horizon: Horizon, case: int) -> Window:
    return Window(horizon.starts[case & 3], horizon.state)


@helper
def open_on(horizon: Horizon, boxes: Boxes, first: int, stop: int) -> None:
    lookahead.open_on(_window(horizon, 0), boxes, first, stop, _STARTS_PER_SQUARE)


@helper
def count_start(horizon: Horizon, boxes: Boxes, box: int, change: int) -> None:
    strand = int(boxes.reverse[box])
    lookahead.count(_window(horizon, 2 * RIGHT + strand), boxes.ystart[box], change)
    lookahead.count(_window(horizon, 2 * LEFT + strand), -boxes.yend[box], change)


@helper
def advance(horizon: Horizon, boxes: Boxes, by_start: Indexes, stop: int, x: int) -> None:
    while True:
        box = lookahead.next_start(_window(horizon, 0), boxes, by_start, stop, x)
        if box == NONE:
            return
        count_start(horizon, boxes, box, 1)


@helper
def is_dead_end(horizon: Horizon, case: int, surplus: float, yend: int) -> bool:
    return lookahead.is_dead_end(_window(horizon, case), horizon.rate[case], surplus, yend)


@helper
def _worth(
    horizon: Horizon, boxes: Boxes, best: Floats, case: int, band: int, x: int, first: int
) -> float:
    """Boxes before `first` are left from earlier groups."""
    box = horizon.keeper[case, band & (_BANDS - 1)]
    return best[box] - horizon.rate[case] * (x - boxes.xend[box]) if box >= first else -math.inf


@helper
def note(
    horizon: Horizon, boxes: Boxes, best: Floats, case: int, box: int, y: int, first: int
) -> None:
    band = y >> horizon.band_bits[case]
    if best[box] > _worth(horizon, boxes, best, case, band, boxes.xend[box], first):
        horizon.keeper[case, band & (_BANDS - 1)] = box


@helper
def bound(
    horizon: Horizon, boxes: Boxes, best: Floats, case: int, x: int, y: int, first: int
) -> float:
    """No chain within the case's reach is worth more at (x, y), before its `open`."""
    band = y >> horizon.band_bits[case]
    return max(
        _worth(horizon, boxes, best, case, band, x, first),
        _worth(horizon, boxes, best, case, band - 1, x, first),
    )

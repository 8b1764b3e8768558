"""Keeps the chains that have ended in stacks, so that a box (anchor) can find those near it on y.

The y axis is cut into *bands* of equal width, and each band has a stack of the chains that end in
it, with the latest on top. Each chain knows the highest score in its stack up to itself. A search
goes down a stack, and stops when that score cannot pay for the distance:

        y │    9     4 ◀── top      The search starts at the 4, which knows of the 9 under it.
          ┼────────────
          │ 2    3 ◀── top          If a chain must bring 5, this stack is left at once.
          └──────────── x

Bands are joined into *zones*, so that an empty stretch of y is passed in a few steps.

A link may lead to either side of a chain on y, and its cost depends on the chain's strand. So there
are four sets of stacks, one for each strand and side. For the left side y is negated, so that every
link leads upwards. Bands share the places of a small table, which can only raise a bound.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import LEFT
from fragchain.native.arrays import NONE, Floats, Floats2D, Indexes, Indexes2D, Ints
from fragchain.native.jit import helper

#: A zone has 2 to the power of this many bands.
ZONE_BITS = 3
#: There is a set of stacks for each of two strands and two sides.
_SETS = 4
#: A set has places for at most this many bands, and at least for the bands of one zone.
_MOST_PLACES, _LEAST_PLACES = 1 << 13, 1 << ZONE_BITS


class Summaries(NamedTuple):
    """Sums up the chains of each place, or those of each zone."""

    highest_score: Floats
    latest_xend: Ints


class Stacks(NamedTuple):
    """Holds the four sets of stacks. A chain is known by its last box."""

    #: A band is 2 to the power of this wide.
    band_bits: int
    #: Each set has this many places for bands. It is a power of two.
    places: int
    bands: Summaries
    zones: Summaries
    #: This is the chain on top of the stack at each place, or NONE.
    top: Indexes
    #: `under[side, box]` is the next chain down in the stack, or NONE.
    under: Indexes2D
    #: `highest_score[side, box]` is the highest score of this chain and all under it.
    highest_score: Floats2D


def allocate(band_bits: int, box_count: int, largest_group: int) -> Stacks:
    """Return empty stacks for a batch, given the number of its boxes and of its largest group's."""
    places = min(max(1 << largest_group.bit_length(), _LEAST_PLACES), _MOST_PLACES)
    size = _SETS * places
    return Stacks(
        band_bits,
        places,
        bands=_make_summaries(size),
        zones=_make_summaries(size >> ZONE_BITS),
        top=np.full(size, NONE, np.int32),
        under=np.empty((2, box_count), np.int32),
        highest_score=np.empty((2, box_count)),
    )


def _make_summaries(count: int) -> Summaries:
    """Return this many summaries of no chain."""
    return Summaries(np.full(count, -math.inf), np.zeros(count, np.int64))


@helper
def find_place(stacks: Stacks, strand: int, side: int, band: int) -> np.uint64:
    """Return the place of a band in the set of stacks for this strand and side."""
    return uint64((2 * strand + side) * stacks.places + (band & (stacks.places - 1)))


@helper
def find_zone(place: np.uint64) -> np.uint64:
    """Return the zone that includes a place."""
    return place >> uint64(ZONE_BITS)


@helper
def _find_own_place(stacks: Stacks, boxes: Boxes, box: int, side: int) -> np.uint64:
    """Return the place of the band from which links to one side leave a box."""
    y = -boxes.ystart[box] if side == LEFT else boxes.yend[box]
    return find_place(stacks, int(boxes.reverse[box]), side, y >> stacks.band_bits)


@helper
def _add_to_summary(summaries: Summaries, place: np.uint64, score: float, xend: int) -> None:
    """Count a chain that has just ended into the summary at a place."""
    summaries.highest_score[place] = max(summaries.highest_score[place], score)
    summaries.latest_xend[place] = xend


@helper
def push(stacks: Stacks, boxes: Boxes, box: int, score: float) -> None:
    """Put the chain that ends in `box` on its stacks. Chains must come in order of x end."""
    for side in range(2):
        place = _find_own_place(stacks, boxes, box, side)
        _add_to_summary(stacks.bands, place, score, boxes.xend[box])
        _add_to_summary(stacks.zones, find_zone(place), score, boxes.xend[box])
        stacks.under[side, box], stacks.top[place] = stacks.top[place], box
        stacks.highest_score[side, box] = stacks.bands.highest_score[place]


@helper
def clear(stacks: Stacks, boxes: Boxes, first: int, stop: int) -> None:
    """Empty the stacks, which must hold only some of the boxes from `first` up to `stop`."""
    for box in range(first, stop):
        for side in range(2):
            place = _find_own_place(stacks, boxes, box, side)
            stacks.top[place] = NONE
            stacks.bands.highest_score[place] = -math.inf
            stacks.zones.highest_score[find_zone(place)] = -math.inf

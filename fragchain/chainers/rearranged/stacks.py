"""Sorts finished chains into stacks by their y, so that `contenders.py` can find those near a box.

The y axis is cut into *bins* of equal width. Each bin has a stack of the chains that end in it,
with the latest on top. Beside each chain stands the highest score of it and all chains under it.
Down a stack, that score and the x end can only fall, so a search stops once they are too low:

        y │    9     4 ◀── top      The numbers are the scores of chains, and each row is a bin.
          ┼────────────             A search that needs a score of 5 goes down the upper stack,
          │ 2    3 ◀── top          as the 4 has a 9 under it. It skips the lower stack.
          └──────────── x

Runs of bins are joined into *zones*, so that an empty stretch of y is passed in a few steps.

A link leads from a chain either to higher y (side R in `link.py`) or to lower y (side L), and its
cost depends on the chain's strand. So there are four sets of stacks, one for each strand and side.
For side L, y is negated, so that every link leads upwards.

A set is a small table, in which a bin has the *slot* of its number modulo the table's size. Distant
bins may thus share a stack. A search then tries some chains in vain, but misses none.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import LEFT, MINUS, PLUS
from fragchain.native.arrays import NONE, Floats, Floats2D, Indexes, Indexes2D, Ints
from fragchain.native.jit import helper

#: A zone has 2 to the power of this many bins.
ZONE_BITS = 3
#: There is a set of stacks for each of two strands and two sides.
_SETS = 4
#: A set has slots for at most this many bins, and at least for the bins of one zone.
_MOST_SLOTS, _LEAST_SLOTS = 1 << 13, 1 << ZONE_BITS


class Summaries(NamedTuple):
    """Sums up the chains of each slot, or those of each zone."""

    highest_score: Floats
    latest_xend: Ints


class Stacks(NamedTuple):
    """Holds the four sets of stacks. A chain is known by its last box."""

    #: A bin is 2 to the power of this wide.
    bin_bits: int
    #: Each set has this many slots for bins. It is a power of two.
    slots: int
    #: Each strand has the highest score of its chains here.
    highest_on: Floats
    #: These have one summary for each slot, and one for each zone.
    bins: Summaries
    zones: Summaries
    #: This is the chain on top of the stack at each slot, or NONE.
    top: Indexes
    #: `under[side, box]` is the next chain down in the stack, or NONE.
    under: Indexes2D
    #: `highest_from[side, box]` is the highest score of this chain and all under it.
    highest_from: Floats2D


def allocate(bin_bits: int, box_count: int, largest_group: int) -> Stacks:
    """Return empty stacks for a batch. `largest_group` is the most boxes that one group has."""
    slots = min(max(1 << largest_group.bit_length(), _LEAST_SLOTS), _MOST_SLOTS)
    size = _SETS * slots
    return Stacks(
        bin_bits,
        slots,
        highest_on=np.full(2, -math.inf),
        bins=_make_summaries(size),
        zones=_make_summaries(size >> ZONE_BITS),
        top=np.full(size, NONE, np.int32),
        under=np.empty((2, box_count), np.int32),
        highest_from=np.empty((2, box_count)),
    )


def _make_summaries(count: int) -> Summaries:
    """Return this many summaries of no chain."""
    return Summaries(np.full(count, -math.inf), np.zeros(count, np.int64))


@helper
def find_slot(stacks: Stacks, strand: int, side: int, bin: int) -> np.uint64:
    """Return the slot of a bin in the set of stacks for this strand and side."""
    return uint64((2 * strand + side) * stacks.slots + (bin & (stacks.slots - 1)))


@helper
def find_zone(slot: np.uint64) -> np.uint64:
    """Return the zone that includes a slot."""
    return slot >> uint64(ZONE_BITS)


@helper
def _find_own_slot(stacks: Stacks, boxes: Boxes, box: int, side: int) -> np.uint64:
    """Return the slot of a chain: that of its box's lower edge for side L, else of the upper."""
    y = -boxes.ystart[box] if side == LEFT else boxes.yend[box]
    return find_slot(stacks, int(boxes.reverse[box]), side, y >> stacks.bin_bits)


@helper
def _add_to_summary(summaries: Summaries, slot: np.uint64, score: float, xend: int) -> None:
    """Count a chain that has just ended into the summary at a slot."""
    summaries.highest_score[slot] = max(summaries.highest_score[slot], score)
    summaries.latest_xend[slot] = xend


@helper
def push(stacks: Stacks, boxes: Boxes, box: int, score: float) -> None:
    """Put the chain that ends in `box` on its stacks. Chains must come in order of x end."""
    strand = int(boxes.reverse[box])
    stacks.highest_on[strand] = max(stacks.highest_on[strand], score)
    for side in range(2):
        slot = _find_own_slot(stacks, boxes, box, side)
        _add_to_summary(stacks.bins, slot, score, boxes.xend[box])
        _add_to_summary(stacks.zones, find_zone(slot), score, boxes.xend[box])
        stacks.under[side, box], stacks.top[slot] = stacks.top[slot], box
        stacks.highest_from[side, box] = stacks.bins.highest_score[slot]


@helper
def clear(stacks: Stacks, boxes: Boxes, first: int, stop: int) -> None:
    """Empty the stacks, which must hold no boxes but those from `first` up to `stop`.

    A summary's x end may stay, as it means nothing beside a score of -inf.
    """
    stacks.highest_on[PLUS] = stacks.highest_on[MINUS] = -math.inf
    for box in range(first, stop):
        for side in range(2):
            slot = _find_own_slot(stacks, boxes, box, side)
            stacks.top[slot] = NONE
            stacks.bins.highest_score[slot] = -math.inf
            stacks.zones.highest_score[find_zone(slot)] = -math.inf

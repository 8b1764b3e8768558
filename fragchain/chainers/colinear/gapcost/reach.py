"""A coarse map of how far the chains reach tells that most boxes (anchors) need no search.

A link pays at least `indel` for each diagonal that it shifts by, and at least the lower of `indel`
and `mismatch` for each base of dx. So a chain's score can pay only for links into a parallelogram:

    y          /    /│
    │         /    / │       A chain ends at *. The diagonals are cut into "lanes" of equal width.
    │        /    /  │       Each lane remembers the last x at which a parallelogram covers any
    │       │    /   /       part of it. A box that starts in that lane at a later x gains nothing
    │       │   *   /        by following any chain, and starts a chain of its own.
    │       │      /
    └─────────────────── x

The map never hides a useful chain. A test takes O(1), and adding a chain takes a pass over the
lanes that it covers, of which there are a few hundred at most.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.colinear.link import Boxes, Link
from fragchain.native.arrays import Ints
from fragchain.native.jit import helper

#: There are at most this many lanes. Chance matches between two bacteria then cover few of them.
_MAX_LANES = 1 << 10
#: A smaller group gets at most one lane for so many boxes, so that the lanes cost it little.
_BOXES_PER_LANE = 16
#: This many bases lie beyond any sequence, and can be added to a position without overflow.
_FAR = 2**61
#: A reach is made longer by this share, so that no rounding can make it too short.
_MARGIN = 1e-9
#: `Reach.layout` holds three numbers: the lowest diagonal on which a box starts, log2 of the width
#: of a lane, and the number of the last lane.
_LOWEST, _WIDTH_BITS, _LAST_LANE = range(3)


class Reach(NamedTuple):
    """This holds the lanes of the group that is being swept."""

    #: No chain reaches a box that starts in this lane beyond this x.
    last_x: Ints
    #: The elements are `_LOWEST`, `_WIDTH_BITS` and `_LAST_LANE`.
    layout: Ints


def allocate() -> Reach:
    """Return room for a map. Call `open_on` before sweeping each group."""
    return Reach(np.empty(_MAX_LANES, np.int64), np.empty(3, np.int64))


@helper
def open_on(reach: Reach, boxes: Boxes, first: int, stop: int) -> None:
    """Lay empty lanes over the diagonals on which the boxes from `first` up to `stop` start."""
    lowest, highest = _FAR, -_FAR
    for box in range(first, stop):
        diagonal = boxes.ystart[uint64(box)] - boxes.xstart[uint64(box)]
        lowest, highest = min(lowest, diagonal), max(highest, diagonal)
    most_lanes, width_bits = min((stop - first) // _BOXES_PER_LANE + 1, _MAX_LANES), 0
    while (highest - lowest) >> width_bits >= most_lanes:
        width_bits += 1
    reach.layout[_LOWEST], reach.layout[_WIDTH_BITS] = lowest, width_bits
    reach.layout[_LAST_LANE] = (highest - lowest) >> width_bits
    for lane in range(reach.layout[_LAST_LANE] + 1):
        reach.last_x[lane] = -_FAR


@helper
def _find_lane(reach: Reach, diagonal: int) -> int:
    """Return the number of a diagonal's lane. It may lie outside the lanes that exist."""
    return (diagonal - reach.layout[_LOWEST]) >> reach.layout[_WIDTH_BITS]


@helper
def _count_bases(score: float, rate: float) -> int:
    """Return a number of bases that costs more than `score` at this rate, or else `_FAR`."""
    bases = score / rate * (1 + _MARGIN) + 1 if rate > 0 else math.inf
    return int(min(bases, _FAR))


@helper
def add(reach: Reach, link: Link, best: float, xend: int, yend: int) -> None:
    """Cover the lanes that a chain can reach, given its score and where it ends."""
    score = max(best, 0.0)
    shift = _count_bases(score, link.indel)
    last_x = xend + _count_bases(score, min(link.indel, link.mismatch))
    first_lane = max(_find_lane(reach, yend - xend - shift), 0)
    last_lane = min(_find_lane(reach, yend - xend + shift), reach.layout[_LAST_LANE])
    for lane in range(first_lane, last_lane + 1):
        reach.last_x[uint64(lane)] = max(reach.last_x[uint64(lane)], last_x)


@helper
def covers(reach: Reach, xstart: int, ystart: int) -> bool:
    """Return False if no chain can add to the score of a box of the group that starts here."""
    return xstart <= reach.last_x[uint64(_find_lane(reach, ystart - xstart))]

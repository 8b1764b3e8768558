"""Comparing predecessors under a linear cost.

Where a link costs `per_x` for each step along x and `per_y` along y, the value of a chain at
any later point is a plane with those slopes. All such planes are parallel, so of two chains one
is the better wherever both may be used.
"""

from typing import NamedTuple

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper


class Planes(NamedTuple):
    per_x: float
    per_y: float
    xend: Ints
    yend: Ints
    best: Floats
    #: Empty, or the layer of y that each box is in. No link leaves its layer, so a chain ranks
    #: above all from lower layers, and one of those is found only where no other serves.
    tier: Indexes


@helper
def outranks(planes: Planes, one: int, other: int) -> bool:
    """Whether `one` is at least as good. Differences keep this precise at any coordinate."""
    if len(planes.tier) and planes.tier[one] != planes.tier[other]:
        return planes.tier[one] > planes.tier[other]
    dx, dy = planes.xend[one] - planes.xend[other], planes.yend[one] - planes.yend[other]
    return planes.best[one] + (planes.per_x * dx + planes.per_y * dy) >= planes.best[other]

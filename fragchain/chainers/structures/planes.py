"""Under a linear gap cost, two chains can be compared without knowing what will follow them.

Suppose that a link costs `per_x` for each base along x and `per_y` for each base along y. A chain
that ends at (xend, yend) is then worth this much to a box (an anchor) that starts at (x, y):

    best - per_x · (x - xend) - per_y · (y - yend)

That is a plane over x and y. The planes of all chains have the same slopes, so they are parallel,
and one that is higher at any point is higher everywhere.
"""

from typing import NamedTuple

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper


class Planes(NamedTuple):
    """This holds the two rates of a linear cost, and the chain that ends in each box."""

    per_x: float
    per_y: float
    xend: Ints
    yend: Ints
    #: This is the score of the best chain that ends in each box.
    best: Floats
    #: When several sequences are stacked along y, this tells which one each box lies on, counted
    #: from the bottom. Otherwise it is empty. No link may join two tiers. A chain outranks all
    #: chains of lower tiers, so a search finds one of those only if its own tier offers nothing.
    tier: Indexes


@helper
def outranks(planes: Planes, one: int, other: int) -> bool:
    """Return True if box `one` is at least as good a predecessor as box `other`.

    The planes are compared at the end of `other`. Only differences of coordinates enter the sum,
    so it stays precise however large the coordinates are.
    """
    if len(planes.tier) and planes.tier[one] != planes.tier[other]:
        return planes.tier[one] > planes.tier[other]
    dx, dy = planes.xend[one] - planes.xend[other], planes.yend[one] - planes.yend[other]
    return planes.best[one] + (planes.per_x * dx + planes.per_y * dy) >= planes.best[other]

"""The best predecessor among those whose link is longer on x than on y.

A box that ends at (x, y) can serve such links within a wedge: from its row up to its diagonal.
On the sweep line that is an interval whose floor stays put while its ceiling rises:

    y        ceiling /:
    │               / :  ← the sweep line
    │              /  :
    │   box end → •───:── floor
    └──────────────────── x

Values are parallel planes, so each point of the line belongs to the best wedge that covers it.
We keep the visible floors and ceilings in a linked list, bottom to top. Floors never move and
ceilings keep their diagonals, so two bitsets, by row and by diagonal, locate any point.

The list changes only when a wedge is added or a ceiling meets the floor above it. The better
wedge's border then hides the other's for good. Each meeting removes a border and each wedge adds
at most two, so k wedges cost O(k log k). A wedge that starts inside a better one stays inside it
and is dropped at once.
"""

from typing import NamedTuple

import numpy as np

from fragchain.arrays import NONE, Indexes
from fragchain.chainers import bitset, heap, staircase
from fragchain.chainers.heap import Heap
from fragchain.chainers.planes import Planes, outranks
from fragchain.chainers.staircase import Staircase
from fragchain.jit import helper


class Wedges(NamedTuple):
    """Box b has the borders 2b (floor) and 2b + 1 (ceiling).

    NONE is the border below and above all others. It indexes the last row of `links`.
    """

    row: Indexes  # the rank of each box's end
    diagonal: Indexes
    floors: Staircase  # used as plain ordered maps, from rank to box
    ceilings: Staircase
    links: Indexes  # for each border, the one _BELOW it and the one _ABOVE
    beyond: Indexes  # the box that owns the line just above each box's ceiling, or NONE
    meetings: Heap  # (x, box): the box's ceiling may meet a floor there


_BELOW, _ABOVE = 0, 1
_NEVER = 2**63 - 1


def allocate(row: Indexes, diagonal: Indexes, largest_group: int) -> Wedges:
    return Wedges(
        row,
        diagonal,
        staircase.allocate(row.max()),
        staircase.allocate(diagonal.max()),
        np.full((2 * len(row) + 1, 2), NONE, np.int32),
        np.empty(len(row), np.int32),
        heap.allocate(4 * largest_group, np.int64),  # two for each wedge, one for each meeting
    )


@helper
def clear(wedges: Wedges) -> None:
    bitset.clear(wedges.floors.steps)
    bitset.clear(wedges.ceilings.steps)
    wedges.links[NONE, _ABOVE] = NONE
    wedges.meetings.size[0] = 0


@helper
def _height(planes: Planes, border: int, x: int) -> int:
    box = border >> 1
    return planes.yend[box] + (border & 1) * (x - planes.xend[box])


@helper
def locate(wedges: Wedges, planes: Planes, x: int, row: int, diagonal: int) -> int:
    """The last border at or below the point of the line at `x` that has these ranks."""
    floor = staircase.best_at_most(wedges.floors, row)
    ceiling = staircase.best_at_most(wedges.ceilings, diagonal)
    if ceiling == NONE:
        return NONE if floor == NONE else 2 * floor
    if floor != NONE and planes.yend[floor] > _height(planes, 2 * ceiling + 1, x):
        return 2 * floor
    return 2 * ceiling + 1


@helper
def owner(wedges: Wedges, border: int) -> int:
    """The box that owns the line from this border up to the next, or NONE."""
    if border == NONE:
        return NONE
    return wedges.beyond[border >> 1] if border & 1 else border >> 1


@helper
def _meeting(wedges: Wedges, planes: Planes, border: int) -> int:
    """The x at which this border, if a ceiling under a floor, reaches that floor; else _NEVER."""
    above = wedges.links[border, _ABOVE]
    if border == NONE or border & 1 == 0 or above & 1 == 1:  # NONE is odd
        return _NEVER
    return planes.xend[border >> 1] + planes.yend[above >> 1] - planes.yend[border >> 1]


@helper
def _schedule(wedges: Wedges, planes: Planes, border: int) -> None:
    x = _meeting(wedges, planes, border)
    if x != _NEVER:
        heap.push(wedges.meetings, x, border >> 1)


@helper
def _insert(wedges: Wedges, border: int, below: int) -> None:
    above = wedges.links[below, _ABOVE]
    wedges.links[border, _BELOW], wedges.links[border, _ABOVE] = below, above
    wedges.links[below, _ABOVE] = wedges.links[above, _BELOW] = border
    box = border >> 1
    borders = wedges.ceilings if border & 1 else wedges.floors
    rank = wedges.diagonal[box] if border & 1 else wedges.row[box]
    bitset.add(borders.steps, rank)
    borders.holder[rank] = box


@helper
def _remove(wedges: Wedges, border: int) -> int:
    """Returns the border that was below it."""
    below, above = wedges.links[border, _BELOW], wedges.links[border, _ABOVE]
    wedges.links[below, _ABOVE], wedges.links[above, _BELOW] = above, below
    wedges.links[border, _ABOVE] = NONE  # voids its meeting
    if border & 1:
        bitset.remove(wedges.ceilings.steps, wedges.diagonal[border >> 1])
    else:
        bitset.remove(wedges.floors.steps, wedges.row[border >> 1])
    return below


@helper
def advance(wedges: Wedges, planes: Planes, x: int) -> None:
    """Move the sweep line to `x`."""
    meetings = wedges.meetings
    while meetings.size[0] > 0 and meetings.keys[0] <= x:
        due, lower = meetings.keys[0], meetings.items[0]
        heap.pop(meetings)
        ceiling = 2 * lower + 1
        if _meeting(wedges, planes, ceiling) == due:
            floor = wedges.links[ceiling, _ABOVE]
            wedges.beyond[lower] = floor >> 1
            hidden = floor if outranks(planes, lower, floor >> 1) else ceiling
            _schedule(wedges, planes, _remove(wedges, hidden))


@helper
def add(wedges: Wedges, planes: Planes, box: int) -> None:
    """Add the wedge of a box that ends on the sweep line."""
    x, y = planes.xend[box], planes.yend[box]
    below = locate(wedges, planes, x, wedges.row[box], wedges.diagonal[box])
    around = owner(wedges, below)
    if around != NONE and outranks(planes, around, box):
        return
    if below != NONE and below & 1 and _height(planes, below, x) == y:
        # An older wedge has the same ceiling, so it contains this one too.
        if outranks(planes, below >> 1, box):
            return
        below = _remove(wedges, below)
    if below != NONE and below & 1 == 0 and planes.yend[below >> 1] == y:
        below = _remove(wedges, below)
    _insert(wedges, 2 * box, below)
    _insert(wedges, 2 * box + 1, 2 * box)
    wedges.beyond[box] = around
    _schedule(wedges, planes, below)
    _schedule(wedges, planes, 2 * box + 1)

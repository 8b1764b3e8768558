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
ceilings keep their diagonals, so two indexes, by row and by diagonal, locate any point.

The list changes only when a wedge is added or a ceiling meets the floor above it. The better
wedge's border then hides the other's for good. Each meeting removes a border and each wedge adds
at most two, so k wedges cost O(k log k). A wedge that starts inside a better one stays inside it
and is dropped at once.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.chainers.structures import buckets, heap
from fragchain.chainers.structures.buckets import Buckets
from fragchain.chainers.structures.heap import Heap
from fragchain.chainers.structures.planes import Planes, outranks
from fragchain.native.arrays import NONE, Ints, Layout
from fragchain.native.jit import helper

_BORDER = np.dtype(
    [
        ("place", np.int64),  # a floor's y; a ceiling's diagonal, y - x
        *buckets.LINKS,  # among the borders of its kind, by the rank of that place
        ("box", np.int32),  # whose wedge it bounds
        ("owner", np.int32),  # the box that owns the line from here to the next border, or NONE
        ("below", np.int32),
        ("above", np.int32),
        ("is_ceiling", np.bool_),
    ],
    align=True,
)
#: The record that closes the list into a ring. It acts as a ceiling below all others.
_RIM = 0
#: A floor below even that, which is in the index but not in the list.
_CELLAR = 1
_NEVER = 2**63 - 1


class Wedges(NamedTuple):
    floors: Buckets
    ceilings: Buckets
    borders: Annotated[NDArray[Any], Layout((_BORDER,))]
    pool: Ints
    meetings: Heap  # (x, border): that ceiling may meet a floor there


def allocate(rows: int, diagonals: int, largest_group: int) -> Wedges:
    borders = np.empty(2 * largest_group + 2, _BORDER)
    borders[_RIM] = (-(2**62), 0, NONE, NONE, NONE, NONE, _RIM, _RIM, True)
    borders["place"][_CELLAR] = -_NEVER
    return Wedges(
        buckets.allocate(rows, borders, _CELLAR),
        buckets.allocate(diagonals, borders, _RIM),
        borders,
        buckets.new_pool(2),
        heap.allocate(4 * largest_group),  # two for each wedge, one for each meeting
    )


@helper
def clear(wedges: Wedges) -> None:
    while wedges.borders[_RIM]["above"] != _RIM:
        _remove(wedges, wedges.borders[_RIM]["above"])
    wedges.meetings.size[0] = 0


@helper
def _locate(wedges: Wedges, x: int, row: int, diagonal: int) -> int:
    """The last border at or below the point of the line at `x` that has these ranks."""
    floor = buckets.at_most(wedges.floors, wedges.borders, row)
    ceiling = buckets.at_most(wedges.ceilings, wedges.borders, diagonal)
    return (
        floor if wedges.borders[floor]["place"] > x + wedges.borders[ceiling]["place"] else ceiling
    )


@helper
def owner(wedges: Wedges, x: int, row: int, diagonal: int) -> int:
    """The best box whose wedge covers the point of the line that has these ranks, or NONE."""
    return wedges.borders[_locate(wedges, x, row, diagonal)]["owner"]


@helper
def _meeting(wedges: Wedges, border: int) -> int:
    """The x at which this border, if a ceiling under a floor, reaches that floor; else _NEVER."""
    lower = wedges.borders[border]
    upper = wedges.borders[lower["above"]]
    if border == _RIM or not lower["is_ceiling"] or upper["is_ceiling"]:
        return _NEVER
    return upper["place"] - lower["place"]


@helper
def _schedule(wedges: Wedges, border: int) -> None:
    x = _meeting(wedges, border)
    if x != _NEVER:
        heap.push(wedges.meetings, x, border)


@helper
def _insert(wedges: Wedges, below: int, box: int, is_ceiling: bool, place: int, rank: int) -> int:
    border = buckets.take(wedges.pool, wedges.borders)
    record, above = wedges.borders[border], wedges.borders[below]["above"]
    record["box"] = record["owner"] = box
    record["is_ceiling"], record["place"] = is_ceiling, place
    record["below"], record["above"] = below, above
    wedges.borders[below]["above"] = wedges.borders[above]["below"] = border
    index = wedges.ceilings if is_ceiling else wedges.floors
    buckets.insert(
        index, wedges.borders, buckets.at_most(index, wedges.borders, rank), border, rank
    )
    return border


@helper
def _remove(wedges: Wedges, border: int) -> int:
    """Returns the border that was below it."""
    record = wedges.borders[border]
    below, above = record["below"], record["above"]
    wedges.borders[below]["above"], wedges.borders[above]["below"] = above, below
    index = wedges.ceilings if record["is_ceiling"] else wedges.floors
    buckets.remove(index, wedges.borders, border)
    record["is_ceiling"] = False  # voids its meeting
    buckets.give_back(wedges.pool, wedges.borders, border)
    return below


@helper
def advance(wedges: Wedges, planes: Planes, x: int) -> None:
    """Move the sweep line to `x`."""
    meetings = wedges.meetings
    while meetings.size[0] > 0 and meetings.keys[0] <= x:
        due, ceiling = meetings.keys[0], meetings.items[0]
        heap.pop(meetings)
        if _meeting(wedges, ceiling) == due:
            lower = wedges.borders[ceiling]
            floor = lower["above"]
            lower["owner"] = wedges.borders[floor]["box"]
            hidden = floor if outranks(planes, lower["box"], lower["owner"]) else ceiling
            _schedule(wedges, _remove(wedges, hidden))


@helper
def add(wedges: Wedges, planes: Planes, box: int, row: int, diagonal: int) -> None:
    """Add the wedge of a box that ends on the sweep line, at these ranks."""
    x, y = planes.xend[box], planes.yend[box]
    below = _locate(wedges, x, row, diagonal)
    around = wedges.borders[below]["owner"]
    if around != NONE and outranks(planes, around, box):
        return
    if wedges.borders[below]["is_ceiling"] and wedges.borders[below]["place"] == y - x:
        # An older wedge has the same ceiling, so it contains this one too.
        if outranks(planes, wedges.borders[below]["box"], box):
            return
        below = _remove(wedges, below)
    if not wedges.borders[below]["is_ceiling"] and wedges.borders[below]["place"] == y:
        below = _remove(wedges, below)
    floor = _insert(wedges, below, box, False, y, row)
    ceiling = _insert(wedges, floor, box, True, y - x, diagonal)
    wedges.borders[ceiling]["owner"] = around
    _schedule(wedges, below)
    _schedule(wedges, ceiling)

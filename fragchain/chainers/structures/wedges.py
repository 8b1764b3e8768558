"""Wedges find the best predecessor among those whose link is longer on x than on y.

A vertical line sweeps along x. A box (an anchor) that ends at (x, y) can give such a link to the
points in a wedge. The wedge's "floor" is the horizontal line through the box's end, and its
"ceiling" is the diagonal through it. Floors and ceilings are both called "borders".

    y
    6 │         /   /       Box A ends at (1, 1), and box B at (2, 4). On the sweep line at x = 3,
    5 │       /   /         A covers y from 1 up to 3, and B from 4 up to 5.
    4 │     B───*────
    3 │       /             At x = 4 the ceiling of A meets the floor of B (*). If A is the better
    2 │     /               predecessor, its ceiling goes on and B's floor is hidden for good.
    1 │   A──────────       Otherwise B's floor goes on and A's ceiling is hidden.
      └───┬─┬─┬─┬─┬─┬ x
          1 2 3 4 5 6

Of two boxes, the same one is the better wherever both wedges apply (see `planes`). Each point of
the sweep line is "owned" by the best wedge that covers it. We keep the visible borders in a linked
list, from bottom to top, and each border names the owner of the line just above it.

A floor keeps its y and a ceiling keeps its diagonal, y - x. So the floors are indexed by "row",
which is the rank of y among the ends of all boxes, and the ceilings by the rank of the diagonal.
One search in each index locates any point of the line.

The list changes only when a wedge is added or a ceiling meets the floor above it. Each wedge adds
at most two borders and each meeting removes one, so k wedges take O(k log k) time. The regions are
those of Myers and Miller, "Chaining multiple-alignment fragments in sub-quadratic time".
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
        # A floor's position is its y. A ceiling's position is its diagonal, y - x.
        ("position", np.int64),
        # These fields place the border in the index of floors or in the index of ceilings.
        *buckets.LINK_FIELDS,
        # The border belongs to the wedge of this box.
        ("box", np.int32),
        # This box owns the sweep line from here up to the next border. It may be NONE.
        ("owner", np.int32),
        # These are the border's neighbours on the sweep line.
        ("below", np.int32),
        ("above", np.int32),
        ("is_ceiling", np.bool_),
    ],
    align=True,
)
#: The first two records are sentinels, so that a search of either index finds something. The
#: bottom ceiling lies below all real borders, and closes their list into a ring. The bottom floor
#: lies lower still, so it is never the nearest border, and is not in the list.
_BOTTOM_CEILING, _BOTTOM_FLOOR = range(2)
_FAR_BELOW = -(2**62)
#: This stands for the x of a meeting that will not happen.
_NEVER = 2**63 - 1


class Wedges(NamedTuple):
    """This holds the borders that are visible on the sweep line."""

    floors: Buckets
    ceilings: Buckets
    borders: Annotated[NDArray[Any], Layout((_BORDER,))]
    #: This tracks which records of `borders` are free.
    pool: Ints
    #: Each pair is the x at which a ceiling is due to meet a floor, and that ceiling. A pair stays
    #: in the heap when its borders are removed, so it must be checked when it comes up.
    meetings: Heap


def allocate(rows: int, diagonals: int, largest_group: int) -> Wedges:
    """Return an empty structure for these numbers of rows, diagonals and boxes."""
    borders = np.empty(2 * largest_group + 2, _BORDER)
    ring = borders[_BOTTOM_CEILING]
    ring["position"], ring["is_ceiling"], ring["owner"] = _FAR_BELOW, True, NONE
    ring["below"] = ring["above"] = _BOTTOM_CEILING
    borders["position"][_BOTTOM_FLOOR] = -_NEVER
    return Wedges(
        floors=buckets.allocate(rows, borders, _BOTTOM_FLOOR),
        ceilings=buckets.allocate(diagonals, borders, _BOTTOM_CEILING),
        borders=borders,
        pool=buckets.allocate_pool(reserved=2),
        # A wedge schedules up to two meetings, and each of its two borders one more when hidden.
        meetings=heap.allocate(4 * largest_group),
    )


@helper
def clear(wedges: Wedges) -> None:
    """Remove all wedges."""
    while wedges.borders[_BOTTOM_CEILING]["above"] != _BOTTOM_CEILING:
        _remove_border(wedges, wedges.borders[_BOTTOM_CEILING]["above"])
    wedges.meetings.size[0] = 0


@helper
def _find_border_below(wedges: Wedges, x: int, row: int, diagonal: int) -> int:
    """Return the nearest border at or below a point of the sweep line, which stands at `x`.

    The point is given by the ranks of its y and of its diagonal.
    """
    borders = wedges.borders
    floor = buckets.at_most(wedges.floors, borders, row)
    ceiling = buckets.at_most(wedges.ceilings, borders, diagonal)
    return floor if borders[floor]["position"] > x + borders[ceiling]["position"] else ceiling


@helper
def owner(wedges: Wedges, x: int, row: int, diagonal: int) -> int:
    """Return the best box whose wedge covers a point of the sweep line, or NONE.

    The line must have advanced to `x`. The point is given by the ranks of its y and its diagonal.
    """
    return wedges.borders[_find_border_below(wedges, x, row, diagonal)]["owner"]


@helper
def _predict_meeting(wedges: Wedges, border: int) -> int:
    """Return the x at which a border meets the one above it, or _NEVER.

    Only a ceiling that has a floor above it ever does.
    """
    lower = wedges.borders[border]
    upper = wedges.borders[lower["above"]]
    if border == _BOTTOM_CEILING or not lower["is_ceiling"] or upper["is_ceiling"]:
        return _NEVER
    return upper["position"] - lower["position"]


@helper
def _schedule_meeting(wedges: Wedges, border: int) -> None:
    """Put the meeting of a border with the one above it into the heap, if they will meet."""
    x = _predict_meeting(wedges, border)
    if x != _NEVER:
        heap.push(wedges.meetings, x, border)


@helper
def _insert_border(
    wedges: Wedges, below: int, box: int, is_ceiling: bool, position: int, rank: int
) -> int:
    """Add a border of `box` just above the border `below`, with `box` as owner, and return it."""
    index = wedges.ceilings if is_ceiling else wedges.floors
    lower_of_its_kind = buckets.at_most(index, wedges.borders, rank)
    border = buckets.insert(index, wedges.borders, wedges.pool, lower_of_its_kind, rank)
    record, above = wedges.borders[border], wedges.borders[below]["above"]
    record["box"] = record["owner"] = box
    record["is_ceiling"], record["position"] = is_ceiling, position
    record["below"], record["above"] = below, above
    wedges.borders[below]["above"] = wedges.borders[above]["below"] = border
    return border


@helper
def _remove_border(wedges: Wedges, border: int) -> int:
    """Take a border out of the list and out of its index, and return the border below it."""
    record = wedges.borders[border]
    below, above = record["below"], record["above"]
    wedges.borders[below]["above"], wedges.borders[above]["below"] = above, below
    index = wedges.ceilings if record["is_ceiling"] else wedges.floors
    buckets.remove(index, wedges.borders, wedges.pool, border)
    record["is_ceiling"] = False  # This cancels any meeting that the heap still has for it.
    return below


@helper
def advance(wedges: Wedges, planes: Planes, x: int) -> None:
    """Move the sweep line to `x`. At each meeting on the way, remove the worse wedge's border."""
    meetings = wedges.meetings
    while meetings.size[0] > 0 and meetings.keys[0] <= x:
        due, ceiling = meetings.keys[0], meetings.items[0]
        heap.pop(meetings)
        if _predict_meeting(wedges, ceiling) == due:
            lower = wedges.borders[ceiling]
            floor = lower["above"]
            # If the ceiling goes on, it passes into the floor's wedge, which owns what is above.
            lower["owner"] = wedges.borders[floor]["box"]
            hidden = floor if outranks(planes, lower["box"], lower["owner"]) else ceiling
            _schedule_meeting(wedges, _remove_border(wedges, hidden))


@helper
def add(wedges: Wedges, planes: Planes, box: int, row: int, diagonal: int) -> None:
    """Add the wedge of a box that ends on the sweep line, at the given row and diagonal rank."""
    x, y = planes.xend[box], planes.yend[box]
    borders = wedges.borders
    below = _find_border_below(wedges, x, row, diagonal)
    # A wedge that starts inside a better one stays inside it, and so is never seen.
    surrounding = borders[below]["owner"]
    if surrounding != NONE and outranks(planes, surrounding, box):
        return
    # An older wedge with the same ceiling contains this one too. The better keeps that ceiling.
    if borders[below]["is_ceiling"] and borders[below]["position"] == y - x:
        if outranks(planes, borders[below]["box"], box):
            return
        below = _remove_border(wedges, below)
    # An older floor at the same y belongs to a worse wedge, and is replaced.
    if not borders[below]["is_ceiling"] and borders[below]["position"] == y:
        below = _remove_border(wedges, below)
    floor = _insert_border(wedges, below, box, False, y, row)
    ceiling = _insert_border(wedges, floor, box, True, y - x, diagonal)
    borders[ceiling]["owner"] = surrounding
    _schedule_meeting(wedges, below)
    _schedule_meeting(wedges, ceiling)

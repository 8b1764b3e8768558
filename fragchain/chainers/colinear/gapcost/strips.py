"""Under `--overlap`, a box (anchor) may follow one that it overlaps. This module tries those.

Such a predecessor ends within the box's range on x, or within its range on y. So its end lies in
one of two strips:

    y
    │ ──────────┌─────┐
    │  y strip  │ box │        The x strip is a run of the boxes in order of x end.
    │ ──────────├─────┤
    │           │  x  │        The y strip is a run of rows, which are the distinct y ends. Of the
    │           │strip│        chains that end in one row, the same is the best for every later
    └───────────┴─────┴─ x     box, so a row keeps only that one.

That works because their links to a later box differ only in the bases that they skip on x. Even in
repeats a strip has only some hundred chains. Screening them all with vector instructions is
faster than any search.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, measure_span, offer
from fragchain.native.arrays import Bools, Floats, Indexes, Ints
from fragchain.native.intrinsics import MASK_BITS, find_highest_bit
from fragchain.native.jit import helper
from fragchain.native.ranks import rank_within

#: Strips are used only in a group where a box's two hold at most this many chains on average. That
#: keeps their cost linear in the size of the group.
_MAX_MEAN_SIZE = 4096


class _Ends(NamedTuple):
    """This holds the point at which each of some chains ends, and its score."""

    x: Ints
    y: Ints
    best: Floats


class Strips(NamedTuple):
    """This holds what the sweep needs to find the two strips of a box."""

    #: The x strip of box b is the boxes from `x_first[b]` up to b, which all end after b starts.
    x_first: Indexes
    #: `rows` has the end and the score of the chain that each row keeps, and `box_of_row` has that
    #: chain's last box. An empty row scores -inf.
    rows: _Ends
    box_of_row: Indexes


def allocate(link: Link, box_count: int, highest_row: int) -> Strips:
    """Return empty strips. Without `--overlap` they are never used, and take no memory."""
    box_count, row_count = (box_count, highest_row + 1) if link.overlap else (0, 0)
    x, y = np.zeros((2, row_count), np.int64)
    rows = _Ends(x, y, np.full(row_count, -math.inf))
    return Strips(np.empty(box_count, np.int32), rows, np.empty(row_count, np.int32))


def are_short(batch: Groups) -> Bools:
    """Return a mask of the groups whose strips are short enough to be screened in full."""
    sizes = np.diff(batch.bounds)
    if 2 * sizes.max() <= _MAX_MEAN_SIZE:
        return np.ones(len(sizes), np.bool_)
    _, first_not_ended, _ = order_borders(batch.xstart(), batch.xend(), batch.bounds)
    start_row, end_row, _ = rank_within(batch.ystart, batch.yend, batch.bounds)
    # The two terms are in different orders, which does not matter to a group's sum.
    lengths = (np.arange(len(batch)) - first_not_ended) + (end_row - start_row)
    return np.add.reduceat(lengths, batch.bounds[:-1]) <= _MAX_MEAN_SIZE * sizes


@helper
def _screen(
    ends: _Ends, first: int, stop: int, link: Link, boxes: Boxes, box: int, to_beat: float
) -> np.uint64:
    """Return a mask of the chains from `first` up to `stop` with which `box` may beat a score.

    They must all overlap the box. After the trim, a link skips no base on one axis, so all that it
    skips on the other is a shift.
    """
    x, y, score = boxes.xstart[box], boxes.ystart[box], boxes.score[box]
    span = measure_span(boxes, box)
    score_per_base, mask = score / span, uint64(0)
    for lane in range(stop - first):
        at = uint64(first + lane)
        x_overlap, y_overlap = ends.x[at] - x, ends.y[at] - y
        trim, shift = max(x_overlap, y_overlap), abs(x_overlap - y_overlap)
        # Without AVX-512, only unsigned numbers are turned into floats by vector instructions.
        trim_loss, shift_cost = score_per_base * uint64(trim), link.indel * uint64(shift)
        linked = ends.best[at] + score - trim_loss - shift_cost
        mask |= uint64((trim < span) & (linked > to_beat)) << uint64(lane)
    return mask


@helper
def try_x_strip(strips: Strips, link: Link, boxes: Boxes, trace: Trace, box: int) -> None:
    """Try the chains that end inside `box` on x. Call this at its end, when they are final."""
    ends, stop = _Ends(boxes.xend, boxes.yend, trace.best), box
    while stop > strips.x_first[box]:
        first = max(stop - MASK_BITS, strips.x_first[box])
        mask = _screen(ends, first, stop, link, boxes, box, trace.best[box])
        while mask:
            lane = find_highest_bit(mask)
            mask ^= uint64(1) << uint64(lane)
            offer(link, boxes, trace, box, first + lane)
        stop = first


@helper
def try_y_strip(
    strips: Strips, link: Link, boxes: Boxes, trace: Trace, box: int, rows: range
) -> None:
    """Try the chains that are kept in the `rows` inside `box`. Call this at its start."""
    for first in range(rows.start, rows.stop, MASK_BITS):
        stop = min(first + MASK_BITS, rows.stop)
        mask = _screen(strips.rows, first, stop, link, boxes, box, trace.best[box])
        while mask:
            lane = find_highest_bit(mask)
            mask ^= uint64(1) << uint64(lane)
            offer(link, boxes, trace, box, strips.box_of_row[first + lane])


@helper
def enter_row(strips: Strips, link: Link, boxes: Boxes, trace: Trace, box: int, row: int) -> None:
    """Let a box that has ended take over its row, unless the chain there is the better."""
    rows, x = strips.rows, boxes.xend[box]
    if trace.best[box] + link.indel * (x - rows.x[row]) >= rows.best[row]:
        rows.x[row], rows.y[row], rows.best[row] = x, boxes.yend[box], trace.best[box]
        strips.box_of_row[row] = box


@helper
def clear_rows(strips: Strips, rows: Indexes) -> None:
    """Empty these rows, for the next group."""
    for row in rows:
        strips.rows.best[row] = -math.inf

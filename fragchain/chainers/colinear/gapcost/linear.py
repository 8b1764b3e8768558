"""This sweep chains boxes (anchors) under the costs `mismatch`, `indel` and `open`, in O(k log k).

It follows Myers and Miller, "Chaining multiple-alignment fragments in sub-quadratic time". A link
that spans dx and dy bases costs mismatch · min(dx, dy) + indel · |dx - dy|, and `open` if the two
differ. That is not linear, but it is linear on each side of the diagonal through a box's start:

    y                              A box starts at *. Take mismatch = 1, indel = 2 and open = 3.
    5 │ . . . . . . *
    4 │ . F . . . / .              case    rule      from   dx   dy   cost
    3 │ . . . . / . .              flat    dx > dy    F      5    1   2·dx - dy + 3 = 12
    2 │ . . . L . . .              level   dx = dy    L      3    3   dx            =  3
    1 │ . . / . . S .              steep   dx < dy    S      1    4   2·dy - dx + 3 = 10
    0 │ . / . . . . .
      └────────────── x
        0 1 2 3 4 5 6

Under a linear cost, the better of two chains is the better for every box that may follow both (see
`structures.planes`). So each case can keep a ranking of the chains that have ended behind the
sweep line, and offer only its best to each box that starts:

- The steep case has a staircase over the diagonals, and offers the best on or below the box's.
- The level case keeps the best chain of each diagonal. It exists because it pays no `open`.
- The flat case keeps the wedge that each chain can serve, and offers the best that covers the box.

With `--overlap`, a box also tries the boxes that it overlaps, which `strips` finds.

The paper searches each case with a range tree, in O(log² k). Here a chain is dropped as soon as
better ones cover all that it could serve, so that an ordered list is enough.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.gapcost import reach, strips
from fragchain.chainers.colinear.gapcost.reach import Reach
from fragchain.chainers.colinear.gapcost.strips import Strips
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes, Link, boxes_of, offer, start_alone
from fragchain.chainers.structures import lookahead, steps, wedges
from fragchain.chainers.structures.lookahead import Window
from fragchain.chainers.structures.planes import Planes, outranks
from fragchain.chainers.structures.steps import Steps
from fragchain.chainers.structures.wedges import Wedges
from fragchain.native.arrays import NONE, Indexes
from fragchain.native.intrinsics import prefetch
from fragchain.native.jit import helper, kernel
from fragchain.native.ranks import rank_within


class Ranks(NamedTuple):
    """This gives the position of each box's start and end as ranks.

    A "row" is the rank of a y, and a "diagonal" is the rank of a y - x. A rank counts the distinct
    values among the group's ends that are no greater.
    """

    start_row: Indexes
    end_row: Indexes
    start_diagonal: Indexes
    end_diagonal: Indexes


class Cases(NamedTuple):
    """This holds the chains that have ended behind the sweep line, once for each case."""

    steep: Steps
    #: This is the best box that ends on each diagonal. It is not cleared between groups.
    level: Indexes
    flat: Wedges
    overlaps: Strips
    #: This tells roughly where the chains of all cases can be of use.
    reach: Reach


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box."""
    boxes = boxes_of(batch, link)
    start_row, end_row, rows = rank_within(lambda: boxes.ystart, lambda: boxes.yend, batch.bounds)
    by_start = batch.order_by_start()
    trace = batch.start_trace(np.empty(len(batch)))
    # The trace's scores are not in use yet, so their memory holds the values of y - x meanwhile.
    spare = trace.best.view(np.int64)
    start_diagonal, end_diagonal, diagonals = rank_within(
        lambda: np.subtract(boxes.ystart, boxes.xstart, out=spare),
        lambda: np.subtract(boxes.yend, boxes.xend, out=spare),
        batch.bounds,
    )
    ranks = Ranks(start_row, end_row, start_diagonal, end_diagonal)
    cases = Cases(
        steep=steps.allocate(diagonals.max()),
        level=np.full(diagonals.max() + 1, NONE, np.int32),
        flat=wedges.allocate(rows.max(), diagonals.max(), np.diff(batch.bounds).max()),
        overlaps=strips.allocate(link, len(batch), rows.max()),
        reach=reach.allocate(),
    )
    _sweep(link, boxes, by_start, ranks, cases, lookahead.allocate(), trace)
    return trace


@helper
def _make_rankings(link: Link, boxes: Boxes, trace: Trace) -> tuple[Planes, Planes]:
    """Return the rules that rank predecessors: one for steep links and one for flat."""
    # A link pays `indel` for each base of its longer side, and the rest for each of its shorter.
    shorter_rate = link.mismatch - link.indel
    # Tiers would keep several sequences on y apart. A group here has only one.
    no_tiers = trace.prev[:0]
    return (
        Planes(shorter_rate, link.indel, boxes.xend, boxes.yend, trace.best, no_tiers),
        Planes(link.indel, shorter_rate, boxes.xend, boxes.yend, trace.best, no_tiers),
    )


@helper
def _enter_cases(
    link: Link, boxes: Boxes, ranks: Ranks, cases: Cases, trace: Trace, box: int, first: int
) -> None:
    """Add the chain that ends in `box` to the three cases. `first` is the group's first box."""
    steep, flat = _make_rankings(link, boxes, trace)
    diagonal = ranks.end_diagonal[box]
    # A box below `first` is NONE, or is left over from an earlier group.
    if cases.level[diagonal] < first or outranks(steep, box, cases.level[diagonal]):
        cases.level[diagonal] = box
    steps.add(cases.steep, diagonal, box, steep)
    wedges.advance(cases.flat, flat, boxes.xend[box])
    wedges.add(cases.flat, flat, box, ranks.end_row[box], diagonal)
    reach.add(cases.reach, link, trace.best[box], boxes.xend[box], boxes.yend[box])


@helper
def _search_cases(
    link: Link, boxes: Boxes, ranks: Ranks, cases: Cases, trace: Trace, box: int, first: int
) -> None:
    """Offer `box` the best chain of each case. `first` is the group's first box."""
    _, flat = _make_rankings(link, boxes, trace)
    x, diagonal = boxes.xstart[box], ranks.start_diagonal[box]
    prefetch(cases.level, diagonal)  # This table is too large for the cache.
    wedges.advance(cases.flat, flat, x)
    steep_best = steps.best_at_most(cases.steep, diagonal)
    flat_best = wedges.owner(cases.flat, x, ranks.start_row[box], diagonal)
    for before in (cases.level[diagonal], steep_best, flat_best):
        if before >= first:
            offer(link, boxes, trace, box, before)


@kernel
def _sweep(
    link: Link,
    boxes: Boxes,
    by_start: Indexes,
    ranks: Ranks,
    cases: Cases,
    window: Window,
    trace: Trace,
) -> None:
    """Fill the trace, by passing a vertical line over the starts and ends of each group's boxes.

    Boxes are numbered in order of x end, and `by_start` lists them in order of x start. `window`
    watches the starts just ahead of the line, to tell which chains are too weak to reach any.
    """
    least_rate = min(link.mismatch, link.indel)
    for group in range(len(boxes.bounds) - 1):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        lookahead.open_on(window, boxes, first, stop, lookahead.STARTS_PER_SQUARE)
        reach.open_on(cases.reach, boxes, first, stop)
        started = ended = first
        while ended < stop:
            # Move the line to the next end or start. At the same x, ends come first.
            box = by_start[uint64(min(started, stop - 1))]
            if (started == stop) | (boxes.xend[uint64(ended)] <= boxes.xstart[uint64(box)]):
                # Only now do all boxes that this one overlaps have their final scores.
                if link.overlap:
                    row = ranks.end_row[ended]
                    strips.try_x_strip(cases.overlaps, link, boxes, trace, ended)
                    strips.enter_row(cases.overlaps, link, boxes, trace, ended, row)
                # Drop a chain that cannot pay for any link. With global ends it may still be of
                # use, because starting anew has a cost too.
                lookahead.advance(window, boxes, by_start, stop, boxes.xend[uint64(ended)])
                best, yend = trace.best[uint64(ended)], boxes.yend[uint64(ended)]
                if link.global_ends or not lookahead.is_dead_end(window, least_rate, best, yend):
                    _enter_cases(link, boxes, ranks, cases, trace, ended, first)
                ended += 1
            else:
                # The box starts alone, and then searches if any chain can pay to reach it.
                x, y = boxes.xstart[uint64(box)], boxes.ystart[uint64(box)]
                lookahead.count(window, y, -1)
                start_alone(link, boxes, trace, box)
                if link.global_ends or reach.covers(cases.reach, x, y):
                    _search_cases(link, boxes, ranks, cases, trace, box, first)
                if link.overlap:
                    cases.overlaps.x_first[box] = ended
                    inside = range(ranks.start_row[box] + 1, int64(ranks.end_row[box]))
                    strips.try_y_strip(cases.overlaps, link, boxes, trace, box, inside)
                started += 1
        steps.clear(cases.steep)
        wedges.clear(cases.flat)
        if link.overlap:
            strips.clear_rows(cases.overlaps, ranks.end_row[first:stop])

"""Myers and Miller's chaining of two sequences, with mismatch, indel and open, in O(k log k).

Their cost is linear on either side of a box's diagonal, so its predecessors fall into cases,
and in each case all chains are ranked alike wherever they are asked for (see `planes`):

    steep   Δy ≥ Δx   on the box's diagonal or below it     a staircase over diagonals
    level   Δy = Δx   on the diagonal: no `open` to pay     one slot for each diagonal
    flat    Δy < Δx   above the diagonal, below the box     the envelope in `wedges`
    overlap           a negative Δ, if that is allowed      `strips`, tried at the box's end

They answer each case with a range tree, in O(log² k). Sweeping along x takes one dimension off
the steep case, and keeping only the undominated chains takes it off the flat one.
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.colinear.gapcost import strips
from fragchain.chainers.colinear.gapcost.layout import Layout, layout_of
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
from fragchain.native.jit import kernel
from fragchain.native.ranks import rank_within

#: `level` is too large for the cache, so a box's slot is fetched this many boxes early.
_AHEAD = 16


class Cases(NamedTuple):
    start_diagonal: Indexes  # ranks of y - x
    end_diagonal: Indexes
    steep: Steps
    level: Indexes
    flat: Wedges
    overlaps: Strips


def chain(batch: Groups, link: Link, overlaps: Strips) -> Trace:
    boxes = boxes_of(batch, link)
    layout = layout_of(batch, boxes)
    trace = unlinked(np.empty(len(batch)))
    spare = trace.best.view(np.int64)
    start_diagonal, end_diagonal, diagonals = rank_within(
        lambda: np.subtract(boxes.ystart, boxes.xstart, out=spare),
        lambda: np.subtract(boxes.yend, boxes.xend, out=spare),
        batch.bounds,
    )
    cases = Cases(
        start_diagonal,
        end_diagonal,
        steps.allocate(diagonals.max()),
        np.full(diagonals.max() + 1, NONE, np.int32),
        wedges.allocate(layout.rows.max(), diagonals.max(), np.diff(batch.bounds).max()),
        overlaps,
    )
    _sweep(link, boxes, layout, cases, lookahead.allocate(), trace)
    return trace


@kernel
def _sweep(
    link: Link, boxes: Boxes, layout: Layout, cases: Cases, window: Window, trace: Trace
) -> None:
    rest, no_tiers = link.mismatch - link.indel, trace.prev[:0]
    steep = Planes(rest, link.indel, boxes.xend, boxes.yend, trace.best, no_tiers)
    flat = Planes(link.indel, rest, boxes.xend, boxes.yend, trace.best, no_tiers)
    for group in range(len(layout.rows)):
        first, stop = boxes.bounds[group], boxes.bounds[group + 1]
        lookahead.open_on(window, boxes, first, stop, lookahead.STARTS_PER_SQUARE)
        started = ended = first
        while ended < stop:
            is_end = started == stop or boxes.xend[ended] <= boxes.xstart[layout.by_start[started]]
            box = ended if is_end else layout.by_start[started]
            x = boxes.xend[box] if is_end else boxes.xstart[box]
            lookahead.advance(window, boxes, layout.by_start, stop, x)
            wedges.advance(cases.flat, flat, x)
            if is_end:
                ended += 1
                if link.overlap:
                    strips.offer_all(cases.overlaps, link, boxes, trace, box)
                # With global ends even a losing chain may pay.
                if not link.global_ends and lookahead.is_dead_end(
                    window, min(link.mismatch, link.indel), trace.best[box], boxes.yend[box]
                ):
                    continue
                diagonal = cases.end_diagonal[box]
                if cases.level[diagonal] < first or outranks(steep, box, cases.level[diagonal]):
                    cases.level[diagonal] = box
                steps.add(cases.steep, diagonal, box, steep)
                wedges.add(cases.flat, flat, box, layout.end_row[box], diagonal)
            else:
                started += 1
                prefetch(cases.level, cases.start_diagonal[min(box + _AHEAD, stop - 1)])
                lookahead.count(window, boxes.ystart[box], -1)
                start_alone(link, boxes, trace, box)
                diagonal = cases.start_diagonal[box]
                for before in (
                    cases.level[diagonal],
                    steps.best_at_most(cases.steep, diagonal),
                    wedges.owner(cases.flat, x, layout.start_row[box], diagonal),
                ):
                    if before >= first:  # neither NONE nor left from an earlier group
                        offer(link, boxes, trace, box, before)
        steps.clear(cases.steep)
        wedges.clear(cases.flat)

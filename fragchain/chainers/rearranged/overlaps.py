"""Finds the predecessors that glocal's sweep misses with `--overlap`: those that force a cut.

A box is an anchor in the (x, y) plane, and is cut if it overlaps its predecessor. Such a
predecessor ends in one of two strips:

       y            ╎ q     ╎
    20 ┤╌╌╌╌╌╌╌╌╌╌╌╌┌───────┐       p ends at (4, 13). It overlaps the box on y alone, and a
       │            │  box  │       colinear link from it cuts 3 bases.
       │    p       │       │
    10 ┤╌╌╌╌╌╌╌╌╌╌╌╌└───────┘       q ends at (12, 23). It overlaps the box on x, and a link
       └────────────┬───────┬── x   from it cuts 2 bases.
                    10      20

Only a colinear link may overlap on y alone. A row is one distinct y end. Among the chains that end
in one row, the same one is the best for every later box, so each row keeps just that one. A box
tries the rows inside its span when the sweep reaches its start.

The boxes are numbered in order of x end, so those that end inside a box on x form a run of numbers.
The box tries them when the sweep reaches its end, by which time they are final. A short run is
tried in full. In a long run, a jump can gain only from a leader, which is a chain that scores more
than all that ended before it. Any other link can gain only from nearby on y. So the box tries the
leaders, and the boxes in the nearby bands of y. If all k boxes overlap, this takes O(k²) time.

Throughout, `first` is the first box of the current group. Entries below it are left over from
earlier groups.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import (
    INDEL,
    LEFT,
    MINUS,
    OPEN,
    PLUS,
    RIGHT,
    Link,
    case_of,
    colinear_side,
    offer,
)
from fragchain.native.arrays import NONE, Floats, Indexes, Indexes2D
from fragchain.native.jit import helper

#: A run of up to this many boxes is tried in full.
_SHORT_RUN = 48
#: Walking this many bands takes as long as trying a short run.
_BANDS_PER_SHORT_RUN = 12
#: A band of y is 2 to the power of this wide.
_BAND_BITS = 8
#: There are this many lists of boxes. Bands share them, which can only add boxes to try.
_BANDS = 1 << 14


class Overlaps(NamedTuple):
    """Holds what the search for overlapping predecessors knows of the boxes that have ended."""

    short_run: int
    #: Each strand has the best score here of the group's boxes that have ended.
    top_score: Floats
    #: On each strand, a colinear link that goes further back on x than this cannot beat a jump.
    x_reach: Floats
    #: Each strand has the first box here that is still within that reach of the sweep.
    oldest: Indexes
    #: `best_in_row[strand, row]` is the box that the row keeps, or NONE.
    best_in_row: Indexes2D
    #: Each box has the first box here that ends after it starts, which is where its run begins.
    first_inside: Indexes
    #: Each box has the best of the group's boxes up to itself here. The earliest wins a tie.
    leader: Indexes
    #: Each band has a linked list for each side. It starts at `newest[side, band % _BANDS]`, and
    #: `older[side, box]` is the box that comes next in it.
    newest: Indexes2D
    older: Indexes2D


def allocate(link: Link, boxes: Boxes, rows: int) -> Overlaps:
    """Return the state before a sweep over rows numbered up to `rows`.

    Without `--overlap` the state is never used, and its large arrays are empty.
    """
    count, row_count, bands = (len(boxes.score), rows + 1, _BANDS) if link.overlap else (0, 0, 0)
    # A link may cost more than a jump and still win, if its cut removes some of a negative score.
    highest_cost = link.jump - float(boxes.score.min(initial=0))
    indels = link.terms[[_colinear_case(PLUS), _colinear_case(MINUS)], INDEL].tolist()
    return Overlaps(
        short_run=_SHORT_RUN,
        top_score=np.empty(2),
        x_reach=np.array([highest_cost / indel + 1 if indel else math.inf for indel in indels]),
        oldest=np.zeros(2, np.int32),
        best_in_row=np.full((2, row_count), NONE, np.int32),
        first_inside=np.empty(count, np.int32),
        leader=np.empty(count, np.int32),
        newest=np.full((2, bands), NONE, np.int32),
        older=np.empty((2, count), np.int32),
    )


@helper
def _colinear_case(strand: int) -> int:
    """Return the number of the case that goes on colinearly along this strand: +R+ or -L-."""
    return case_of(strand, colinear_side(strand), strand)


@helper
def try_y_overlaps(
    state: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, rows: range, first: int
) -> None:
    """Offer a box that is starting the colinear predecessors that overlap it on y alone.

    `rows` are the rows inside the box's span, counted in the direction of its strand.
    """
    strand, x = int(boxes.reverse[box]), boxes.xstart[box]
    oldest = max(state.oldest[strand], first)
    while x - boxes.xend[oldest] > state.x_reach[strand]:
        oldest += 1
    state.oldest[strand] = oldest

    terms, most_added = link.terms[_colinear_case(strand)], max(boxes.score[box], 0.0)
    for before in state.best_in_row[strand, rows.start : rows.stop]:
        if before >= oldest:
            # After the cut, the link skips nothing on y, so all that it skips on x is an indel.
            least_cost = terms[OPEN] + terms[INDEL] * (x - boxes.xend[before])
            if trace.best[before] - least_cost + most_added >= trace.best[box]:
                offer(link, boxes, trace, box, before)


@helper
def _offer_if_promising(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """Offer `box` a predecessor that overlaps it on x, unless a quick bound rules that out.

    After the cut, the link skips nothing on x, so the distance on y is paid for as an indel.
    """
    right, left = boxes.ystart[box] - boxes.yend[before], boxes.ystart[before] - boxes.yend[box]
    side, dy = LEFT if left > right else RIGHT, max(right, left)
    terms = link.terms[case_of(int(boxes.reverse[before]), side, int(boxes.reverse[box]))]
    least_cost = min(link.jump, terms[OPEN] + terms[INDEL] * dy) if dy >= 0 else 0.0
    if trace.best[before] - least_cost + max(boxes.score[box], 0.0) >= trace.best[box]:
        offer(link, boxes, trace, box, before)


@helper
def _find_y_reach(
    state: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, side: int
) -> float:
    """Return how many bases on y a link to this side may skip and still improve `box`.

    The result is negative if no such link can improve it, and infinite if indels cost nothing.
    """
    reach = -1.0
    for strand_before in range(2):
        terms = link.terms[case_of(strand_before, side, int(boxes.reverse[box]))]
        budget = min(state.top_score[strand_before] + boxes.score[box] - trace.best[box], link.jump)
        if budget > terms[OPEN]:
            reach = max(reach, (budget - terms[OPEN]) / terms[INDEL] + 1)
    return reach


@helper
def try_x_overlaps(
    state: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, first: int
) -> None:
    """Offer a box that is ending the predecessors that end inside it on x. It is then final."""
    run_start, yspan = state.first_inside[box], boxes.yend[box] - boxes.ystart[box]

    # In a long run, try the jumps from its leaders, and see how far the other links can reach. A
    # box with a negative score gains by being cut, so for it any predecessor may be the best.
    reaches = math.inf, math.inf
    if box - run_start > state.short_run and boxes.score[box] >= 0:
        leader = state.leader[box - 1]
        while leader >= run_start:
            offer(link, boxes, trace, box, leader)
            leader = state.leader[leader - 1] if leader > first else NONE
        reaches = (
            _find_y_reach(state, link, boxes, trace, box, RIGHT),
            _find_y_reach(state, link, boxes, trace, box, LEFT),
        )

    # Try the whole run if that is quicker than walking the bands, with a partial one at each end.
    bands = (max(reaches) + yspan) / (1 << _BAND_BITS) + 2
    if bands > _BANDS or bands * state.short_run > _BANDS_PER_SHORT_RUN * (box - run_start):
        for before in range(box - 1, run_start - 1, -1):
            _offer_if_promising(link, boxes, trace, box, before)
        return

    # Walk the list of each band within reach, from its newest box back to the start of the run.
    for side in range(2):
        y = -boxes.yend[box] if side == LEFT else boxes.ystart[box]
        low, high = (y - int(reaches[side])) >> _BAND_BITS, (y + yspan) >> _BAND_BITS
        for band in range(low, high + 1 if reaches[side] >= 0 else low):
            before = state.newest[side, band & (_BANDS - 1)]
            while before >= run_start:
                _offer_if_promising(link, boxes, trace, box, before)
                before = state.older[side, before]


@helper
def record_end(
    state: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, row: int, first: int
) -> None:
    """Make a box that has ended in `row`, and has its final score, known to later boxes."""
    best, strand = trace.best[box], int(boxes.reverse[box])
    if box == first:
        state.top_score[PLUS] = state.top_score[MINUS] = -math.inf
    state.top_score[strand] = max(state.top_score[strand], best)
    leads = box == first or best > trace.best[state.leader[box - 1]]
    state.leader[box] = box if leads else state.leader[box - 1]

    # Put the box at the front of its band's list for each side. For the left side, y is negated.
    for side in range(2):
        y = -boxes.ystart[box] if side == LEFT else boxes.yend[box]
        band = (y >> _BAND_BITS) & (_BANDS - 1)
        state.older[side, box], state.newest[side, band] = state.newest[side, band], box

    # The box takes over its row unless the one there is better even after paying for the extra x.
    held, indel = state.best_in_row[strand, row], link.terms[_colinear_case(strand), INDEL]
    is_stale = held < max(state.oldest[strand], first)
    if is_stale or best + indel * (boxes.xend[box] - boxes.xend[held]) >= trace.best[held]:
        state.best_in_row[strand, row] = box

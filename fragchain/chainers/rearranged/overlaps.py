"""The predecessors that glocal's sweep misses with `--overlap`: those for which a box is cut.

      y │      ┊    ┊            A predecessor that forces a cut ends in one of two strips.
        │╌╌╌╌╌╌┌────┐
        │ rows │box │            On y alone, only a colinear one does. Of those that end in one
        │╌╌╌╌╌╌└────┘            row, the same is the best for every box, so each row keeps one.
        │      ┊run ┊
        └──────────────── x      On x they are a run of the boxes. A short run is tried in full.

In a long run a jump can gain only from a new leader, and any other link only from nearby on y. So
we try the leaders, and walk the lists that chain together the boxes of each band of y.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import INDEL, LEFT, OPEN, RIGHT, Link, case_of, offer
from fragchain.native.arrays import NONE, Floats, Indexes, Indexes2D
from fragchain.native.jit import helper

_SHORT_RUN = 48
#: Walking this many bands takes as long as trying a short run.
_BANDS_PER_SHORT_RUN = 12
_BAND_BITS = 8
#: Bands share this many lists, which can only add boxes to try.
_BANDS = 1 << 14


class Overlaps(NamedTuple):
    short_run: int
    top: Floats  # for each strand, the best score of the group's boxes that have ended
    #: For each strand, how far back on x a colinear link may still beat the jump.
    memory: Floats
    oldest: Indexes  # for each strand, the first box within that
    holder: Indexes2D  # for each strand and row
    run: Indexes  # for each box, the first that ends after it starts
    leader: Indexes  # for each box, the first best one up to it
    newest: Indexes2D  # for each side and band
    older: Indexes2D  # for each side and box, the one before it in its list


def allocate(link: Link, boxes: Boxes, rows: int) -> Overlaps:
    count = len(boxes.score) * link.overlap
    stake = link.jump - float(boxes.score.min(initial=0))  # a cut relieves a negative score
    colinear = link.terms[[case_of(0, RIGHT, 0), case_of(1, LEFT, 1)], INDEL].tolist()
    return Overlaps(
        short_run=_SHORT_RUN,
        top=np.empty(2),
        memory=np.array([stake / indel + 1 if indel else math.inf for indel in colinear]),
        oldest=np.zeros(2, np.int32),
        holder=np.full((2, (rows + 1) * link.overlap), NONE, np.int32),
        run=np.empty(count, np.int32),
        leader=np.empty(count, np.int32),
        newest=np.full((2, _BANDS * link.overlap), NONE, np.int32),
        older=np.empty((2, count), np.int32),
    )


@helper
def _oldest(o: Overlaps, boxes: Boxes, strand: int, x: int, first: int) -> int:
    at = max(o.oldest[strand], first)
    while x - boxes.xend[at] > o.memory[strand]:
        at += 1
    o.oldest[strand] = at
    return at


@helper
def try_rows(
    o: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, rows: tuple[int, int], first: int
) -> None:
    """Where the box starts. `rows` are those of its start and end, as its own strand sees them."""
    strand = int(boxes.reverse[box])
    oldest = _oldest(o, boxes, strand, boxes.xstart[box], first)
    terms, most = link.terms[case_of(strand, strand, strand)], max(boxes.score[box], 0.0)
    for before in o.holder[strand, rows[0] + 1 : rows[1]]:
        if before >= oldest:
            cost = terms[OPEN] + terms[INDEL] * (boxes.xstart[box] - boxes.xend[before])
            if trace.best[before] - cost + most >= trace.best[box]:
                offer(link, boxes, trace, box, before)


@helper
def _try(link: Link, boxes: Boxes, trace: Trace, box: int, before: int) -> None:
    """A link that cuts on x skips at least what lies between the two on y."""
    right, left = boxes.ystart[box] - boxes.yend[before], boxes.ystart[before] - boxes.yend[box]
    case = case_of(int(boxes.reverse[before]), int(left > right), int(boxes.reverse[box]))
    apart, terms = max(right, left), link.terms[case]
    cost = min(link.jump, terms[OPEN] + terms[INDEL] * apart) if apart >= 0 else 0.0
    if trace.best[before] - cost + max(boxes.score[box], 0.0) >= trace.best[box]:
        offer(link, boxes, trace, box, before)


@helper
def _reach(o: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, side: int) -> float:
    """How far on y a link from this side may skip and still win. Negative if none can."""
    reach = -1.0
    for was_reverse in range(2):
        terms = link.terms[case_of(was_reverse, side, int(boxes.reverse[box]))]
        slack = min(o.top[was_reverse] + boxes.score[box] - trace.best[box], link.jump)
        if slack > terms[OPEN]:
            reach = max(reach, (slack - terms[OPEN]) / terms[INDEL] + 1)
    return reach


@helper
def try_run(o: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, first: int) -> None:
    """Where the box ends."""
    start, span, reaches = o.run[box], boxes.yend[box] - boxes.ystart[box], (math.inf, math.inf)
    if box - start > o.short_run and boxes.score[box] >= 0:
        leader = o.leader[box - 1]
        while leader >= start:
            offer(link, boxes, trace, box, leader)
            leader = o.leader[leader - 1] if leader > first else NONE
        reaches = _reach(o, link, boxes, trace, box, 0), _reach(o, link, boxes, trace, box, 1)
    bands = (max(reaches) + span) / (1 << _BAND_BITS) + 2
    if bands > _BANDS or bands * o.short_run > _BANDS_PER_SHORT_RUN * (box - start):
        for before in range(box - 1, start - 1, -1):
            _try(link, boxes, trace, box, before)
        return
    for side in range(2):
        head = -boxes.yend[box] if side == LEFT else boxes.ystart[box]
        low, high = (head - int(reaches[side])) >> _BAND_BITS, (head + span) >> _BAND_BITS
        for band in range(low, high + 1 if reaches[side] >= 0 else low):
            before = o.newest[side, band & (_BANDS - 1)]
            while before >= start:
                _try(link, boxes, trace, box, before)
                before = o.older[side, before]


@helper
def add(
    o: Overlaps, link: Link, boxes: Boxes, trace: Trace, box: int, row: int, first: int
) -> None:
    """The box has ended, and has its final score."""
    best, strand = trace.best[box], int(boxes.reverse[box])
    leads = box == first or best > trace.best[o.leader[box - 1]]
    if box == first:
        o.top[0] = o.top[1] = -math.inf
    o.top[strand] = max(o.top[strand], best)
    o.leader[box] = box if leads else o.leader[box - 1]
    for side in range(2):
        tail = -boxes.ystart[box] if side == LEFT else boxes.yend[box]
        band = (tail >> _BAND_BITS) & (_BANDS - 1)
        o.older[side, box], o.newest[side, band] = o.newest[side, band], box
    held, indel = o.holder[strand, row], link.terms[case_of(strand, strand, strand), INDEL]
    is_stale = held < max(o.oldest[strand], first)
    if is_stale or best + indel * (boxes.xend[box] - boxes.xend[held]) >= trace.best[held]:
        o.holder[strand, row] = box

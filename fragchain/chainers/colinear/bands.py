"""Bands let several threads share the sweep of one group, and still get the trace of one thread.

The plane is cut along y into "bands", one for each thread. It is cut along x into "stretches", each
of which has the same number of starts of boxes (anchors). A box depends only on what lies below it
and to its left. So a band can do a stretch as soon as the band below it has done that stretch:

    y
    │ band 1 │  2  │  3  │  4  │  5  │       The numbers tell when each part is swept. After the
    │        ├─────┼─────┼─────┼─────┤       first step, both threads are busy.
    │ band 0 │  1  │  2  │  3  │  4  │
    └────────┴─────┴─────┴─────┴─────┴─ x

A band links the boxes that start in it, and makes steps of those that end in it. Every box that
ends in a lower band lies below all of these, so of those only the best so far can matter. The band
therefore also takes each lower box that equals or beats that record. Its staircase then answers
every search within the band as the staircase of the whole plane would, ties included.

Each band looks at every box once, in O(1), and does the O(log k) work only for its own and for the
records. The threads are evenly loaded if boxes are scattered along y, as chance matches and repeats
are. If all boxes lie on one diagonal, the bands merely take turns.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear.view import View, XAxis, get_row, get_xend
from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper

#: A group is cut into at most this many bands. Every band looks at every box, and with more bands
#: that would take longer than the band's own work.
_MAX_BANDS = 8
#: The borders between bands are chosen from about this many boxes, which evens them out to 2%.
_SAMPLE_SIZE = 1 << 12
#: All positions on y lie between these. They are negative in the turned plane of `support.py`.
_BOTTOM, _TOP = -(2**63), 2**63 - 1


class Band(NamedTuple):
    """A band covers y from `low` up to `high`, and lists what it has to do in one stretch."""

    low: int
    high: int
    #: `starts` lists the boxes that start in the band, in order of x start. `ends` lists the boxes
    #: that may become steps of its staircase, in order of x end.
    starts: Indexes
    ends: Indexes
    #: These have the y start and the own score of each box in `starts`.
    ystarts: Ints
    scores: Floats
    #: The only element is the first box whose end has not been looked at.
    next_end: Ints
    #: The only element is the highest step score of a box that has ended below the band.
    record: Floats


class Stretch(NamedTuple):
    """A stretch is a run of the batch's boxes in order of x start, from place `first` on."""

    first: int
    boxes: Indexes
    #: Each box of the stretch has its own score here, not yet scaled.
    scores: Floats


class Scoring(NamedTuple):
    """This tells the sweep how to score boxes and links, and where in the trace a score is."""

    #: A link costs this for each base of dx + dy.
    rate: float
    #: A box's own score is multiplied by this.
    scale: float
    #: Box b has its score in `trace.best[b & slot_mask]`.
    slot_mask: int


def cut_plane(view: View, threads: int) -> list[Band]:
    """Return a band for each thread, from the bottom up, with about equally many starts in each."""
    count, size = min(threads, _MAX_BANDS), len(view.rows)
    borders = []
    if count > 1:
        sample = np.sort(view.positions.tstart[view.rows[:: size // _SAMPLE_SIZE + 1]])
        borders = [int(sample[len(sample) * band // count]) for band in range(1, count)]
    # The lists have room for the worst case. Pages that are never touched take no memory.
    return [
        Band(
            low,
            high,
            starts=np.empty(size + 1, np.int32),
            ends=np.empty(size + 1, np.int32),
            ystarts=np.empty(size + 1, np.int64),
            scores=np.empty(size + 1),
            next_end=np.empty(1, np.int64),
            record=np.empty(1),
        )
        for low, high in pairwise([_BOTTOM, *borders, _TOP])
    ]


@helper
def start_group(band: Band, first: int) -> None:
    """Put the line before the group whose first box is `first`."""
    band.next_end[0], band.record[0] = first, -math.inf


@helper
def score_as_step(view: View, axis: XAxis, scoring: Scoring, trace: Trace, box: int) -> float:
    """Return the score that a box has as a step, or -inf if its chain is not worth following."""
    best = trace.best[uint64(box & scoring.slot_mask)]
    corner = get_xend(view, axis, box) + view.positions.tend[get_row(view, box)]
    return best + scoring.rate * corner if best > 0 else -math.inf


@helper
def list_starts(band: Band, view: View, stretch: Stretch, first: int, stop: int) -> int:
    """List the band's boxes among the places from `first` up to `stop`, and return their count.

    To avoid a branch, every box is written to the list, and is overwritten by the next unless it
    belongs there.
    """
    count = 0
    for place in range(first - stretch.first, stop - stretch.first):
        box = band.starts[uint64(count)] = stretch.boxes[uint64(place)]
        band.scores[uint64(count)] = stretch.scores[uint64(place)]
        ystart = band.ystarts[uint64(count)] = view.positions.tstart[get_row(view, box)]
        count += (band.low <= ystart) & (ystart < band.high)
    return count


@helper
def list_ends(
    band: Band, view: View, axis: XAxis, line: int, scoring: Scoring, trace: Trace
) -> int:
    """List the further boxes that end by `line` and concern the band, and return their count.

    A box must start at `line`, so that the search stops within the group.
    """
    count, box, record = 0, band.next_end[0], band.record[0]
    while get_xend(view, axis, box) <= line:
        yend = view.positions.tend[get_row(view, box)]
        is_record = False
        if band.low > _BOTTOM:
            # The score means nothing unless the box ends below the band, as only then is it final.
            step_score = score_as_step(view, axis, scoring, trace, box)
            is_record = (yend < band.low) & (step_score >= record)
            if is_record:
                record = step_score
        band.ends[uint64(count)] = box
        count += is_record | ((band.low <= yend) & (yend < band.high))
        box += 1
    band.next_end[0], band.record[0] = box, record
    return count

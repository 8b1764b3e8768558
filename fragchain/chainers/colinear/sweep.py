"""`--algo sweep` finds the best chain that ends in each box (anchor) with a line sweep.

A vertical line passes over the boxes from left to right. The chains that have ended behind it are
kept by the y of their ends. A chain is dropped when another, no higher on y, scores more. So the
scores rise with y, like a staircase, and the best chain at or below any y is the nearest step. A
box takes that chain where it starts, and becomes a step where it ends.

In this example A, C and D score 2, and B scores 3. Ends are exclusive, so A ends at x = 2:

    y                         x   the line meets                  the steps, as y: score
    8 │ . . . . . . D D       0   A's start: A scores 2
    7 │ . . . . . . D D       1   B's start: B scores 3
    6 │ . B B B . . . .       2   A's end                         2: 2 (A)
    5 │ . B B B . . . .       3   C's start: C scores 2 + 2
    4 │ . B B B . . . .       4   B's end                         2: 2 (A)   7: 3 (B)
    3 │ . . . C C . . .       5   C's end, which hides B          2: 2 (A)   4: 4 (C)
    2 │ . . . C C . . .       6   D's start: D scores 4 + 2
    1 │ A A . . . . . .       8   D's end                         2: 2 (A)   4: 4 (C)   9: 6 (D)
    0 │ A A . . . . . .
      └──────────────── x
        0 1 2 3 4 5 6 7

Each box is one search and one insertion in a B+-tree, so k boxes take O(k log k). Of equally good
predecessors, the one that is later in order of x end wins. The method is the line sweep described
by Allali, Chauve and Bourgeade, "Chaining fragments in sequences: to sweep or not".

The sweep also handles links that cost one rate for each base of dx + dy. A step then scores its
chain plus rate · (xend + yend), and a box subtracts rate · (xstart + ystart) from what it finds.
A chain of low score, such as a lone chance match, can then pay only for a short link. If no box
starts that near, the chain is a "dead end", and is not made a step.

The line moves in "stretches" of x, with one call of the kernel for each. A large group is also cut
into "bands" along y, each with a staircase and a thread of its own. `bands.py` explains why that
gives the same trace.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Paths, Trace, read_chains
from fragchain.chainers.colinear import bands
from fragchain.chainers.colinear.bands import Band, Scoring, Stretch
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.chainers.colinear.view import (
    View,
    XAxis,
    get_row,
    get_x_axis,
    get_xend,
    get_xstart,
    measure_depths,
)
from fragchain.chainers.structures import btree
from fragchain.chainers.structures.btree import BTree
from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.intrinsics import LANES, count_at_most
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import gather_in_place
from fragchain.native.threads import ITEMS_PER_STAGE, run_pipeline

#: The tree's leaves are looked up for this many starts at once, which hides the wait for memory.
_GUESSES_AT_ONCE = 16
#: This many of those leaves are remembered, as a box's end usually falls in the leaf of its start.
_GUESSES_KEPT = 256
#: The line passes this many starts in one call of the kernel. That takes a few milliseconds, beside
#: which Python's share is small.
_STRETCH_SIZE = 1 << 16
#: A box's score is kept at the index `box & mask`. With all bits set, every score is kept.
_NO_RING = -1


class _Guesses(NamedTuple):
    """This holds guesses at which leaf of the tree a box needs. A wrong one only costs time."""

    #: This is working memory for one call of `btree.find_leaves`.
    leaves: Ints
    #: The guess for box b is at index b modulo `_GUESSES_KEPT`.
    leaf_of_box: Ints


class _Winners(NamedTuple):
    """This holds each group's best chain, of those whose last box starts in one band."""

    #: This is the first box in which such a chain ends.
    last_box: Ints
    score: Floats


class _Sweeper(NamedTuple):
    """This is all that the sweep of one band keeps from one stretch to the next."""

    band: Band
    stairs: BTree
    guesses: _Guesses
    winners: _Winners


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each box. Links cost `link.indel` times dx + dy."""
    trace = batch.start_trace(np.empty(len(batch)))
    _sweep_batch(batch, link, trace, _NO_RING)
    return trace


def find_best_chains(batch: Groups, link: Link, depths: Ints | None = None) -> Paths:
    """Return only the best chain of each group, without keeping every box's score.

    A box's score is needed only until the line has passed the box in all bands. So the scores can
    lie in a small ring whose slots are reused.

    `depths` has a number for each group, such that box b - depth has always ended when box b
    starts. They are measured here if they are not given.
    """
    depth = int((measure_depths(batch.view()) if depths is None else depths).max())
    # Stretches go by x start and boxes are numbered by x end. Those orders differ by up to `depth`
    # places, so that many more boxes may be in use on either side of the stretches under way.
    stretches_under_way = batch.threads * ITEMS_PER_STAGE
    in_use = min(stretches_under_way * _STRETCH_SIZE + 2 * depth, len(batch))
    ring_size = 1 << (in_use - 1).bit_length()
    trace = Trace(np.empty(ring_size), np.empty(len(batch), np.int32))
    winners = _sweep_batch(batch, link, trace, slot_mask=ring_size - 1)
    return read_chains(winners.last_box, winners.score, trace.prev)


def _sweep_batch(batch: Groups, link: Link, trace: Trace, slot_mask: int) -> _Winners:
    """Fill the trace, and return each group's best chain.

    The score of box b goes into `trace.best[b & slot_mask]`.
    """
    by_start, view = batch.order_by_start(), batch.view()
    scoring = Scoring(link.indel, link.scale, slot_mask)

    def sweep_stretch(sweeper: _Sweeper, first: int) -> None:
        """Move the line in one band past the stretch of starts that begins at `by_start[first]`."""
        boxes = by_start[first : first + _STRETCH_SIZE]
        scores = batch.anchors.score_of(gather_in_place(batch.rows, boxes.copy()))
        _sweep(view, Stretch(first, boxes, scores), scoring, sweeper, trace)

    sweepers = [_make_sweeper(band, batch) for band in bands.cut_plane(view, batch.threads)]
    stages = [partial(sweep_stretch, sweeper) for sweeper in sweepers]
    run_pipeline(stages, range(0, len(batch), _STRETCH_SIZE))
    # The best of the bands' chains wins, and among equals the one that ends in the first box.
    last_boxes = np.array([sweeper.winners.last_box for sweeper in sweepers])
    scores = np.array([sweeper.winners.score for sweeper in sweepers])
    best = scores.max(axis=0)
    return _Winners(np.where(scores == best, last_boxes, len(batch)).min(axis=0), best)


def _make_sweeper(band: Band, batch: Groups) -> _Sweeper:
    """Return the working memory for sweeping one band of a batch."""
    groups = len(batch.bounds) - 1
    guesses = _Guesses(
        leaves=np.empty(_GUESSES_AT_ONCE, np.int64),
        leaf_of_box=np.empty(_GUESSES_KEPT, np.int64),
    )
    winners = _Winners(np.full(groups, NONE), np.full(groups, -np.inf))
    return _Sweeper(band, btree.allocate(np.diff(batch.bounds).max()), guesses, winners)


@helper
def _clear(stairs: BTree, guesses: _Guesses) -> None:
    """Empty the staircase, and make its only leaf the guess for every box."""
    leaf = btree.clear(stairs)
    for slot in range(_GUESSES_KEPT):
        guesses.leaf_of_box[slot] = leaf


@helper
def _guess_leaves(boxes: Indexes, ystarts: Ints, stairs: BTree, guesses: _Guesses) -> None:
    """Look up and remember the leaf of the tree that covers the y start of each of these boxes."""
    btree.find_leaves(stairs, ystarts, guesses.leaves)
    for i in range(len(boxes)):
        guesses.leaf_of_box[uint64(boxes[i] & (_GUESSES_KEPT - 1))] = guesses.leaves[i]


@helper
def _recall_leaf(guesses: _Guesses, box: int) -> int:
    """Return the leaf that was guessed for this box, or for another that has since taken over."""
    return guesses.leaf_of_box[uint64(box & (_GUESSES_KEPT - 1))]


@helper
def _is_dead_end(
    view: View, axis: XAxis, band: Band, next_start: int, box: int, reach: float
) -> bool:
    """Return True if it is sure that no later box of the band gains by following this box.

    The box's chain can pay for a link of `reach` bases. One vector instruction looks at the next
    `LANES` starts, from `next_start` on, and the band's list must have at least one more. Take the
    square at the box's upper right corner that reaches to that further start. If it is empty, every
    link is at least as long as the square is wide. Other bands decide for themselves.
    """
    first_unseen = band.starts[uint64(next_start + LANES)]
    width = get_xstart(view, axis, first_unseen) - get_xend(view, axis, box)
    yend = view.positions.tend[get_row(view, box)]
    starts_below = count_at_most(band.ystarts, next_start, yend - 1)
    starts_near = count_at_most(band.ystarts, next_start, yend + width) - starts_below
    return (reach <= width) & (starts_near == 0)


@kernel
def _sweep(view: View, stretch: Stretch, scoring: Scoring, sweeper: _Sweeper, trace: Trace) -> None:
    """Move the line in one band past a stretch of starts, and enter those boxes in the trace.

    The band must have had all earlier stretches, and the bands below it must have had this one.
    """
    band, stairs, guesses, winners = sweeper
    for group in range(len(winners.score)):
        # Find the group's part of the stretch, and the starts and ends there that concern the band.
        first = max(view.bounds[group], stretch.first)
        stop = min(view.bounds[group + 1], stretch.first + len(stretch.boxes))
        if first >= stop:
            continue
        if first == view.bounds[group]:
            _clear(stairs, guesses)
            bands.start_group(band, first)
        axis = get_x_axis(view, group)
        last_line = get_xstart(view, axis, stretch.boxes[stop - 1 - stretch.first])
        start_count = bands.list_starts(band, view, stretch, first, stop)
        end_count = bands.list_ends(band, view, axis, last_line, scoring, trace)

        # The line stops at each start. One extra turn passes the remaining ends.
        ended = 0
        for started in range(start_count + 1):
            if started & (_GUESSES_AT_ONCE - 1) == 0:
                until = min(started + _GUESSES_AT_ONCE, start_count)
                _guess_leaves(
                    band.starts[started:until], band.ystarts[started:until], stairs, guesses
                )
            box = band.starts[uint64(started)]  # The list has a spare place for the extra turn.
            line = get_xstart(view, axis, box) if started < start_count else last_line

            # Each box that ends at or before the line is offered as a step.
            while ended < end_count and get_xend(view, axis, band.ends[uint64(ended)]) <= line:
                ending = band.ends[uint64(ended)]
                ended += 1
                if scoring.rate > 0 and started + LANES < start_count:
                    reach = trace.best[uint64(ending & scoring.slot_mask)] / scoring.rate
                    if _is_dead_end(view, axis, band, started, ending, reach):
                        continue
                step_score = bands.score_as_step(view, axis, scoring, trace, ending)
                if step_score > -np.inf:
                    yend = view.positions.tend[get_row(view, ending)]
                    btree.add(stairs, yend, step_score, ending, _recall_leaf(guesses, ending))
            if started == start_count:
                break

            # The box that starts here follows the nearest step below, if that is a gain.
            ystart = band.ystarts[uint64(started)]
            step_score, before = btree.best_at_most(stairs, ystart, _recall_leaf(guesses, box))
            gain = step_score - scoring.rate * (line + ystart)
            best = scoring.scale * band.scores[uint64(started)] + max(gain, 0.0)
            trace.best[uint64(box & scoring.slot_mask)] = best
            trace.prev[uint64(box)] = before if gain > 0 else NONE
            leading = winners.score[group]
            if best > leading or (best == leading and box < winners.last_box[group]):
                winners.score[group], winners.last_box[group] = best, box

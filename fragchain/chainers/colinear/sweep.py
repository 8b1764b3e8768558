"""The line sweep, in O(k log k).

A vertical line passes over the boxes. Where one ends, its chain joins a staircase along y. Where
one starts, the staircase gives the best chain that ends at or below it. Of equally good ones that
is the later in canonical order.

It also serves a link that costs one rate for each base of Δx + Δy. A step then scores its chain
plus that rate for each base from the origin to its end, and a box takes off as much for its start.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.trace import Paths, Trace, follow, unlinked
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.chainers.colinear.plane import Plane, depths, row_of, x_axis, xend, xstart
from fragchain.chainers.structures import btree
from fragchain.chainers.structures.btree import BTree
from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel

#: The leaves of so many starts are looked up together, and remembered for the boxes' ends.
_AHEAD, _REMEMBERED = 16, 256


class _Guesses(NamedTuple):
    keys: Ints
    leaves: Ints
    of_box: Ints


class _Scores(NamedTuple):
    rate: float
    scale: float
    #: Whether the trace starts out with the boxes' scores. If not, they are the shorter spans.
    are_stated: bool
    #: A box's place in the trace is its number and this.
    mask: int
    links: Indexes  # where a box's predecessor goes once the box has ended
    last: Ints  # for each group, the first box in which a best chain ends
    top: Floats  # and the score of that chain


def chain(batch: Groups, link: Link) -> Trace:
    return _run(batch, link, None)[0]


def best_chains(batch: Groups, link: Link, depth: Ints | None = None) -> Paths:
    """Its trace holds only the boxes that the line is in, which `depths` bounds."""
    ring = None
    if batch.anchors.stated_score is None:
        ring = int((depths(batch.plane()) if depth is None else depth).max())
    scores = _run(batch, link, ring)[1]
    return follow(scores.last, scores.top, scores.links)


def _run(batch: Groups, link: Link, ring: int | None) -> tuple[Trace, _Scores]:
    by_start, groups = batch.by_start(), len(batch.bounds) - 1
    are_stated = batch.anchors.stated_score is not None
    best = batch.score() if are_stated else np.empty(ring or len(batch))
    if are_stated:
        best *= link.scale
    ends = np.empty(groups, np.int64), np.full(groups, -np.inf)
    trace = Trace(best, np.empty(ring, np.int32)) if ring else unlinked(best)
    links = by_start if ring else trace.prev  # the line has passed more starts than ends
    scores = _Scores(link.indel, link.scale, are_stated, (ring or 0) - 1, links, *ends)
    guesses = _Guesses(*(np.empty(size, np.int64) for size in (_AHEAD, _AHEAD, _REMEMBERED)))
    stairs = btree.allocate(np.diff(batch.bounds).max())
    _sweep(batch.plane(), by_start, scores, stairs, guesses, trace)
    return trace, scores


@helper
def _guess(plane: Plane, boxes: Indexes, stairs: BTree, guesses: _Guesses) -> None:
    for i in range(len(boxes)):
        guesses.keys[i] = plane.at.tstart[row_of(plane, boxes[i])]
    btree.find_leaves(stairs, guesses.keys[: len(boxes)], guesses.leaves)
    for i in range(len(boxes)):
        guesses.of_box[uint64(boxes[i] & (_REMEMBERED - 1))] = guesses.leaves[i]


@kernel
def _sweep(
    plane: Plane, by_start: Indexes, scores: _Scores, stairs: BTree, guesses: _Guesses, trace: Trace
) -> None:
    at, rate, mask = plane.at, scores.rate, scores.mask
    for group in range(len(scores.top)):
        x, ended, stop = x_axis(plane, group), plane.bounds[group], plane.bounds[group + 1]
        btree.clear(stairs)
        first = ended
        for i in range(first, stop + 1):
            if (i - first) & (_AHEAD - 1) == 0:
                _guess(plane, by_start[i : min(i + _AHEAD, stop)], stairs, guesses)
            box = by_start[uint64(min(i, stop - 1))]
            line = xstart(plane, x, box)
            while ended < stop and (i == stop or xend(plane, x, ended) <= line):
                best, y = trace.best[uint64(ended & mask)], at.tend[row_of(plane, ended)]
                scores.links[uint64(ended)] = trace.prev[uint64(ended & mask)]
                if best > scores.top[group]:
                    scores.top[group], scores.last[group] = best, ended
                if best > 0:
                    btree.add(
                        stairs,
                        y,
                        best + rate * (xend(plane, x, ended) + y),
                        ended,
                        guesses.of_box[uint64(ended & (_REMEMBERED - 1))],
                    )
                ended += 1
            if i == stop:
                break
            row, place = row_of(plane, box), uint64(box & mask)
            span = min(at.qend[row] - at.qstart[row], at.tend[row] - at.tstart[row])
            own = trace.best[place] if scores.are_stated else scores.scale * span
            gain, before = btree.best_at_most(
                stairs, at.tstart[row], guesses.of_box[uint64(box & (_REMEMBERED - 1))]
            )
            gain -= rate * (line + at.tstart[row])
            trace.best[place] = own + max(gain, 0.0)
            trace.prev[place] = before if gain > 0 else NONE

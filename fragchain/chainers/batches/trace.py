"""A chainer returns a trace, and chains are read out of it by following predecessors.

A "box" is an anchor, numbered within its batch. A predecessor always has a lower number.

    box     0     1     2     3
    best    2     3     4     6         The best chain scores 6. It ends in box 3, and its members
    prev  NONE  NONE    0     2         are the boxes 0, 2 and 3.
"""

from typing import Any, NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel


class Trace(NamedTuple):
    """This describes the best chain that ends in each box."""

    #: This is the score of the chain.
    best: Floats
    #: This is the box before the last in the chain, or NONE if the box does as well alone.
    prev: Indexes


class Paths(NamedTuple):
    """This holds several chains, with their members laid end to end."""

    #: The first chain's members come first, in chain order, then the second chain's, and so on.
    members: Indexes
    #: This is the number of members of each chain.
    sizes: Ints
    scores: Floats


@helper
def start_alone(link: Any, boxes: Any, trace: Trace, box: int) -> None:
    """Enter a box in the trace as a chain of its own, which scores what the box does.

    `link`, which holds the costs of a run, is unused here. The colinear chainers pass the shared
    kernels their own version of this helper, which needs `link` to charge for `--ends global`.
    """
    trace.best[box], trace.prev[box] = boxes.score[box], NONE


def copy_part(part: Trace, is_selected: Bools, trace: Trace) -> None:
    """Copy the trace of some selected boxes, which were chained apart, into that of their batch."""
    boxes = np.flatnonzero(is_selected)
    trace.best[boxes] = part.best
    trace.prev[boxes] = np.where(part.prev == NONE, NONE, boxes[part.prev])


def read_best_chains(final_scores: Floats, prev: Indexes, bounds: Ints) -> Paths:
    """Return the best chain of each group, given the score of the chain that ends in each box.

    Group g has the boxes from `bounds[g]` up to `bounds[g + 1]`.
    """
    last_boxes = np.empty(len(bounds) - 1, np.int64)
    _find_best_boxes(final_scores, bounds, last_boxes)
    return read_chains(last_boxes, final_scores[last_boxes], prev)


@kernel
def _find_best_boxes(scores: Floats, bounds: Ints, best_boxes: Ints) -> None:
    """Fill `best_boxes` with the box of highest score in each group. The first wins a tie."""
    for group in range(len(best_boxes)):
        best_box, best_score = bounds[group], scores[bounds[group]]
        for box in range(best_box + 1, bounds[group + 1]):
            if scores[np.uint64(box)] > best_score:
                best_box, best_score = box, scores[box]
        best_boxes[group] = best_box


def read_chains(last_boxes: Ints, scores: Floats, prev: Indexes) -> Paths:
    """Return the chains that end in `last_boxes` and have these scores. No two may share a box."""
    members, sizes = np.empty(len(prev), np.int32), np.empty(len(last_boxes), np.int64)
    first_used = _follow_predecessors(last_boxes, prev, members, sizes)
    return Paths(members[first_used:].copy(), sizes, scores)


@kernel
def _follow_predecessors(last_boxes: Ints, prev: Indexes, members: Indexes, sizes: Ints) -> int:
    """Write out each chain's members and size, and return the first used index of `members`.

    A chain is walked from its end, so `members` is filled from the back, last chain first.
    """
    place = len(members)
    for chain in range(len(last_boxes) - 1, -1, -1):
        box, stop = last_boxes[chain], place
        while box != NONE:
            place -= 1
            members[place] = box
            box = prev[box]
        sizes[chain] = stop - place
    return place

"""What a chainer gives, and how each group's best chain is read out of it."""

from threading import get_ident
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel

_IN_HAND: WeakValueDictionary[int, Indexes] = WeakValueDictionary()
_SAMPLE = 1 << 16


class Trace(NamedTuple):
    """For each box, the best score of a chain that ends in it and the box before it there.

    `prev` is NONE where the box does at least as well alone.
    """

    best: Floats
    prev: Indexes


def unlinked(score: Floats) -> Trace:
    """Each box as a chain of its own. The trace takes over `score`."""
    trace = Trace(score, np.full(len(score), NONE, np.int32))
    _IN_HAND[get_ident()] = trace.prev
    return trace


def share_linked(thread: int) -> float:
    """How far a thread has come with its latest trace. Every chainer links the boxes in order."""
    prev = _IN_HAND.get(thread)
    linked = np.zeros(0, np.bool_) if prev is None else prev[:: len(prev) // _SAMPLE + 1] != NONE
    return float(np.flatnonzero(linked)[-1] + 1) / len(linked) if linked.any() else 0.0


@helper
def start_alone(link: Any, boxes: Any, trace: Trace, box: int) -> None:
    trace.best[box], trace.prev[box] = boxes.score[box], NONE


class Paths(NamedTuple):
    """Chains laid end to end: chain i has `sizes[i]` of the `members`, in chain order."""

    members: Indexes
    sizes: Ints
    scores: Floats


def best_chains(final: Floats, prev: Indexes, bounds: Ints) -> Paths:
    """`final` is the score of the chain that ends in each box. Of equals, the first box wins."""
    last = np.empty(len(bounds) - 1, np.int64)
    _find_best(final, bounds, last)
    return follow(last, final[last], prev)


@kernel
def _find_best(final: Floats, bounds: Ints, last: Ints) -> None:
    for group in range(len(last)):
        box, top = bounds[group], final[bounds[group]]
        for other in range(box + 1, bounds[group + 1]):
            if final[np.uint64(other)] > top:
                box, top = other, final[other]
        last[group] = box


def follow(last: Ints, scores: Floats, prev: Indexes) -> Paths:
    """The chains that end in these boxes. No two may share one."""
    paths = Paths(np.empty(len(prev), np.int32), np.empty(len(last), np.int64), scores)
    return paths._replace(members=paths.members[_follow(last, prev, paths) :].copy())


@kernel
def _follow(last: Ints, prev: Indexes, paths: Paths) -> int:
    """Chains are found from their ends, so `members` fills from the back. Returns its start."""
    at = len(paths.members)
    for chain in range(len(last) - 1, -1, -1):
        box, stop = last[chain], at
        while box != NONE:
            at -= 1
            paths.members[at] = box
            box = prev[box]
        paths.sizes[chain] = stop - at
    return at

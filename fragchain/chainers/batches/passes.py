"""A pass reads the boxes (anchors) of one large group along x, or back against it.

Two passes can show that most boxes are in no best chain. The chainer then runs on the others only.

The boxes are copied out of their table a block at a time, so a pass needs little memory. On the way
back the plane is turned by half a circle: x and y are negated, and starts and ends change places.
A chain read from its end is then an ordinary chain, so one kernel serves both directions.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.trace import Paths, Trace, read_best_chains
from fragchain.native.arrays import Bools, Floats, Ints

#: A block has this many boxes, which fit in the cache.
_BLOCK = 1 << 14

#: Such a function takes a batch, and returns the `Boxes` of its family.
Gather = Callable[[Any], Any]


class Spans(NamedTuple):
    """This holds a block of boxes. Each comes after all that may precede it in the pass."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    score: Floats


def read_spans(group: Grouping, gather: Gather, is_backward: bool, boxes: slice) -> Spans:
    """Return some boxes of a sorted group, as a pass in one direction sees them.

    `boxes` counts in the order of the pass, so on the way back it counts from the group's end.
    """
    rows = group.rows[::-1] if is_backward else group.rows
    found = gather(group.with_rows(rows[boxes].copy()))
    if is_backward:
        return Spans(-found.xend, -found.xstart, -found.yend, -found.ystart, found.score)
    return Spans(found.xstart, found.xend, found.ystart, found.yend, found.score)


def read_blocks(
    group: Grouping, gather: Gather, is_backward: bool
) -> Iterator[tuple[slice, Spans]]:
    """Yield the blocks of a pass in order, each with the places that its boxes have in the pass."""
    for first in range(0, len(group), _BLOCK):
        block = slice(first, first + _BLOCK)
        yield block, read_spans(group, gather, is_backward, block)


def chain_selected(group: Grouping, is_selected: Bools, chainer: Callable[[Any], Trace]) -> Paths:
    """Return the best chain of the selected boxes, with its members numbered as in the group."""
    selected = np.flatnonzero(is_selected).astype(np.int32)
    part = group.with_rows(group.rows[selected])
    trace = chainer(part)
    paths = read_best_chains(trace.best, trace.prev, part.bounds)
    return paths._replace(members=selected[paths.members])

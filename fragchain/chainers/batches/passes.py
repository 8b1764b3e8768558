"""These shared steps help to drop most boxes (anchors) of a large group before it is chained.

`corridor.py` and `rearranged/sieve.py` both read the group twice, in a "pass" along x and in a pass
back against it. That tells them which boxes can be in a best chain. `chain_selected` then runs the
chainer on those only.

The boxes are copied out of their table a block at a time, so a pass needs little memory. On the way
back the plane is rotated by 180°: x and y are negated, and starts and ends change places. A chain
read from its end is then an ordinary chain, so one kernel serves both directions.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.trace import Paths, Trace, read_best_chains
from fragchain.native.arrays import Bools, Floats, Ints

#: A block has this many boxes, which fit in the cache.
_BLOCK = 1 << 14

#: This is a function that copies a batch's boxes out of the table of anchors. Colinear and
#: rearranged chains each have their own, whose result has at least the columns of `Spans`.
CopyBoxes = Callable[[Any], Any]


class Spans(NamedTuple):
    """This holds a block of boxes. Every possible predecessor of a box is read before that box."""

    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints
    score: Floats


def read_spans(group: Grouping, copy_boxes: CopyBoxes, is_backward: bool, places: slice) -> Spans:
    """Return some boxes of a group that is sorted by x end, as a pass in one direction sees them.

    `places` counts in the order of the pass, so on the way back it counts from the group's end.
    """
    rows = group.rows[::-1] if is_backward else group.rows
    # Kernels take only contiguous arrays, which a reversed or strided slice is not.
    part = group.with_rows(rows[places].copy())
    boxes = copy_boxes(part)
    if is_backward:
        return Spans(-boxes.xend, -boxes.xstart, -boxes.yend, -boxes.ystart, boxes.score)
    return Spans(boxes.xstart, boxes.xend, boxes.ystart, boxes.yend, boxes.score)


def read_blocks(
    group: Grouping, copy_boxes: CopyBoxes, is_backward: bool
) -> Iterator[tuple[slice, Spans]]:
    """Yield the blocks of a pass in order, each with the places that its boxes have in the pass."""
    for first in range(0, len(group), _BLOCK):
        block = slice(first, first + _BLOCK)
        yield block, read_spans(group, copy_boxes, is_backward, block)


def chain_selected(group: Grouping, is_selected: Bools, chainer: Callable[[Any], Trace]) -> Paths:
    """Return the best chain of the selected boxes, with its members numbered as in the group."""
    selected = np.flatnonzero(is_selected).astype(np.int32)
    part = group.with_rows(group.rows[selected])
    trace = chainer(part)
    paths = read_best_chains(trace.best, trace.prev, part.bounds)
    return paths._replace(members=selected[paths.members])

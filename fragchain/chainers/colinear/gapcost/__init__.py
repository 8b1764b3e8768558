"""`--algo gapcost`: takes the fastest exact method that the link rule allows."""

import numpy as np

from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.colinear import kdtree
from fragchain.chainers.colinear.gapcost import linear, separable, strips
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link
from fragchain.native.arrays import NONE


def chain(batch: Groups, link: Link) -> Trace:
    if link.log > 0 or link.max_gap != UNLIMITED:
        return kdtree.chain(batch, link)
    if link.overlap:
        return _chain_with_overlaps(batch, link)
    if link.open == 0 and link.mismatch == 2 * link.indel:
        return separable.chain(batch, link)
    return linear.chain(batch, link, strips.unused())


def _chain_with_overlaps(batch: Groups, link: Link) -> Trace:
    """Each group decides for itself, so that its ties never depend on its neighbours."""
    overlaps = strips.find(batch)
    short = strips.are_short(overlaps, batch.bounds)
    if short.all():
        return linear.chain(batch, link, overlaps)
    if not short.any():
        return kdtree.chain(batch, link)
    trace = Trace(np.empty(len(batch)), np.empty(len(batch), np.int32))
    is_short = np.repeat(short, np.diff(batch.bounds))
    for keep in (is_short, ~is_short):
        part, boxes = _chain_with_overlaps(batch.select(keep), link), np.flatnonzero(keep)
        trace.best[boxes] = part.best
        trace.prev[boxes] = np.where(part.prev == NONE, NONE, boxes[part.prev])
    return trace

"""`--algo gapcost`: takes the fastest exact method that the link rule allows."""

import numpy as np

from fragchain.arrays import NONE
from fragchain.chainers import linear, search, separable, strips
from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.link import UNLIMITED, Link


def chain(batch: Batch, link: Link) -> Trace:
    if link.log > 0 or link.max_gap != UNLIMITED:
        return search.chain(batch, link)
    if link.overlap:
        return _chain_with_overlaps(batch, link)
    if link.open == 0 and link.mismatch == 2 * link.indel:
        return separable.chain(batch, link)
    return linear.chain(batch, link, strips.unused())


def _chain_with_overlaps(batch: Batch, link: Link) -> Trace:
    """Each group decides for itself, so that its ties never depend on its neighbours."""
    overlaps = strips.find(batch)
    short = strips.are_short(overlaps, batch.bounds)
    if short.all():
        return linear.chain(batch, link, overlaps)
    if not short.any():
        return search.chain(batch, link)
    trace = Trace(np.empty(len(batch)), np.empty(len(batch), np.int32))
    is_short = np.repeat(short, np.diff(batch.bounds))
    for keep in (is_short, ~is_short):
        part, boxes = _chain_with_overlaps(batch.select(keep), link), np.flatnonzero(keep)
        trace.best[boxes] = part.best
        trace.prev[boxes] = np.where(part.prev == NONE, NONE, boxes[part.prev])
    return trace

"""Chooses among the engines by what they cost on the group in hand.

The time of `cases` depends little on the anchors, so it can be foreseen. The tree is usually
faster, but has no bound. So the tree starts, and counts its work. If it keeps spending more on a
box than `cases` would, `cases` takes over from there, which bounds the whole.

Where `facets` serves, it takes over from the tree much sooner, and `cases` from it in turn.
"""

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import cases, facets, tree
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of
from fragchain.native.arrays import NONE

#: For a box, one case of `cases` takes as long as the tree takes to open this many entries, times
#: log2(k)^2. `make bench-engines` measures it.
_ENTRIES_PER_CASE = 0.15
#: Boxes that keep opening more entries than this lie in a crowded repeat.
_CROWDED = 64


def chain(batch: MultiGroups, link: Link) -> Trace:
    if link.log > 0:  # not linear in any case
        return tree.chain(batch, link)
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())
    levels = np.log2(np.diff(boxes.bounds) + 1)
    allowance = _ENTRIES_PER_CASE * levels**2 * cases.count(link, boxes.end.shape[1])
    has_facets = facets.serves(link, boxes.end.shape[1]) & (allowance > _CROWDED)
    reached = tree.search(link, boxes, trace, np.where(has_facets, _CROWDED, allowance))
    for group in np.flatnonzero(has_facets & (reached < boxes.bounds[1:])):
        first, stop = boxes.bounds[group : group + 2].tolist()
        own, bounds = slice(first, stop), np.array([0, stop - first])
        alone = Boxes(boxes.start[own], boxes.end[own], boxes.score[own], bounds)
        part = Trace(trace.best[own], trace.prev[own])
        done, most = int(reached[group]) - first, float(allowance[group])
        part.prev[part.prev != NONE] -= first
        reached[group] = first + facets.resume(link, alone, part, done, (most, most * tree.SAVINGS))
        part.prev[part.prev != NONE] += first
    if (reached < boxes.bounds[1:]).any():
        cases.finish(link, boxes, trace, reached)
    return trace

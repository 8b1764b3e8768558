"""Chooses between the two engines by what they cost on the group in hand.

The time of `cases` depends little on the anchors, so it can be foreseen. The tree is usually
faster, but has no bound. So the tree starts, and counts its work. If it keeps spending more on a
box than `cases` would, `cases` takes over from there, which bounds the whole.
"""

import numpy as np

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.chainers.multi import cases, tree
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Link, boxes_of

#: For a box, one case of `cases` takes as long as the tree takes to open this many entries, times
#: log2(k)^2. `make bench-engines` measures it.
_ENTRIES_PER_CASE = 0.15


def chain(batch: MultiGroups, link: Link) -> Trace:
    if link.log > 0:  # not linear in any case
        return tree.chain(batch, link)
    boxes = boxes_of(batch, link)
    trace = unlinked(boxes.score.copy())
    levels = np.log2(np.diff(boxes.bounds) + 1)
    allowance = _ENTRIES_PER_CASE * levels**2 * cases.count(link, boxes.end.shape[1])
    reached = tree.search(link, boxes, trace, allowance)
    if (reached < boxes.bounds[1:]).any():
        cases.finish(link, boxes, trace, reached)
    return trace

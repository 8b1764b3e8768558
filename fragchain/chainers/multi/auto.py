"""Runs `--engine auto`, which changes its method when a group turns out to be hard.

`tree` is usually the fastest, but its time has no useful bound. The time of `cases` depends little
on where the boxes (anchors) lie, so it can be foreseen. The tree therefore starts, and counts the
entries that it opens. If it keeps spending more on a box than `cases` would, `cases` takes over
from that box on, which bounds the time of the whole.

`facets` is a search for crowded repeats that works for some gap costs and a few genomes. Where it
applies, it takes over from the tree much sooner, and `cases` may take over from it in turn.
"""

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import cases, facets, tree
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of
from fragchain.native.arrays import NONE

#: In a group of k boxes, one case of `cases` takes as long for each box as the tree takes to open
#: this many entries times log2(k)². For 2 to 5 genomes, `make bench-engines` measures 0.08 to 0.13
#: with a gap cost, and 0.12 to 0.56 without one.
_ENTRIES_PER_CASE = 0.15
#: Boxes that keep opening more tree entries than this lie in a crowded repeat.
_CROWDED = 64


def chain(batch: MultiGroups, link: Link) -> Trace:
    """Return each box's best score and predecessor, using the cheapest method for each group."""
    if link.log > 0:  # Only the tree can handle a cost that is not piecewise linear.
        return tree.chain(batch, link)
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())

    # A group's allowance is what `cases` would spend on one box, counted in tree entries.
    levels = np.log2(np.diff(boxes.bounds) + 1)
    allowance = _ENTRIES_PER_CASE * levels**2 * cases.count(link, batch.anchors.genomes)
    suits_facets = facets.can_handle(link, batch.anchors.genomes) & (allowance > _CROWDED)

    # `reached` holds the first box of each group that is not linked yet.
    reached = tree.search(link, boxes, trace, np.where(suits_facets, _CROWDED, allowance))
    for group in np.flatnonzero(suits_facets & (reached < boxes.bounds[1:])).tolist():
        reached[group] = _resume_with_facets(
            link, boxes, trace, group, int(reached[group]), float(allowance[group])
        )
    if (reached < boxes.bounds[1:]).any():
        cases.finish(link, boxes, trace, reached)
    return trace


def _resume_with_facets(
    link: Link, boxes: Boxes, trace: Trace, group: int, reached: int, allowance: float
) -> int:
    """Let `facets` chain one group from the box `reached` on, and return the box where it stops.

    It stops early if it keeps opening more than `allowance` nodes of its own tree for each box.

    `facets` numbers the boxes of its group from 0, so it gets views of the group's rows, and the
    predecessors are renumbered for the length of the call.
    """
    first, stop = boxes.bounds[group : group + 2].tolist()
    rows, bounds = slice(first, stop), np.array([0, stop - first])
    own_boxes = Boxes(boxes.start[rows], boxes.end[rows], boxes.score[rows], bounds)
    own_trace = Trace(trace.best[rows], trace.prev[rows])
    own_trace.prev[own_trace.prev != NONE] -= first
    most_saved_up = allowance * tree.SAVINGS
    done = facets.resume(link, own_boxes, own_trace, reached - first, (allowance, most_saved_up))
    own_trace.prev[own_trace.prev != NONE] += first
    return first + done

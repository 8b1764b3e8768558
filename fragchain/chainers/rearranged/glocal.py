"""`--algo glocal` starts here, and gives each group to the fastest method that is exact for it.

Where a jump is allowed, few chains at a time can compete with it, and `contenders` just tries them.
Where that would take long, `cases` finds the same scores in O(k log k) time.

If only the best chain of a large group is wanted, most boxes are dropped first. `sieve` does that
where a jump is allowed, and `batches/corridor.py` where none is. The bounds of neither would hold
under `--overlap`.
"""

import math
from functools import partial

import numpy as np

from fragchain.chainers.batches import corridor
from fragchain.chainers.batches.passes import chain_selected
from fragchain.chainers.batches.trace import Paths, Trace, copy_part
from fragchain.chainers.rearranged import cases, contenders, sieve
from fragchain.chainers.rearranged.groups import AxisGroups
from fragchain.chainers.rearranged.link import INDEL, MISMATCH, OPEN, Link, boxes_of


def chain(batch: AxisGroups, link: Link) -> Trace:
    """Return each box's best score and predecessor.

    The two methods may settle ties differently. So the choice is made for each group, and never
    depends on which other groups share its batch.
    """
    if link.jump == math.inf:
        return cases.chain(batch, link)
    trace, is_unfinished = contenders.chain(batch, link)
    if is_unfinished.any():
        is_left = np.repeat(is_unfinished, np.diff(batch.bounds))
        copy_part(cases.chain(batch.select(is_left), link), is_left, trace)
    return trace


def find_best_chains(batch: AxisGroups, link: Link) -> Paths | None:
    """Return the best chain of a large group from a part of its boxes, or None if it needs all."""
    chainer = partial(chain, link=link)
    if link.jump < math.inf:
        if sieve.can_sift(batch, link):
            return chain_selected(batch, sieve.sift(batch, link), chainer)
    elif not link.overlap and corridor.can_narrow(batch, cost := _find_least_cost(link)):
        return corridor.find_best_chain(batch, cost, partial(boxes_of, link=link), chainer)
    return None


def _find_least_cost(link: Link) -> corridor.LeastCost:
    """Return the lowest rates of the cases that are allowed, or 0 if there is none."""
    allowed = link.terms[link.terms[:, OPEN] < math.inf]
    lowest = allowed.min(axis=0) if len(allowed) else link.terms[0]
    return corridor.LeastCost(float(lowest[MISMATCH]), float(lowest[INDEL]), may_descend=True)

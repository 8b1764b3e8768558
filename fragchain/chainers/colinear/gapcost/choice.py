"""`--algo gapcost` starts here, and picks the fastest method that is exact for the link costs."""

from functools import partial

import numpy as np

from fragchain.chainers.batches import corridor
from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Paths, Trace, copy_part
from fragchain.chainers.colinear import kdtree
from fragchain.chainers.colinear.gapcost import linear, separable, strips
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link, boxes_of


def chain(batch: Groups, link: Link) -> Trace:
    """Return the best chain that ends in each anchor of the batch.

    The sweeps `linear` and `separable` are the fastest, but need a cost that is linear on each side
    of the diagonal. A logarithmic term or `--max-gap` breaks that, and needs the k-d tree. If a
    link pays only `indel` for each base that it skips on either sequence, `separable` is enough.
    """
    if link.log > 0 or link.max_gap != UNLIMITED:
        return kdtree.chain(batch, link)
    if link.overlap:
        return _chain_with_overlaps(batch, link)
    if _is_separable(link):
        return separable.chain(batch, link)
    return linear.chain(batch, link)


def find_best_chains(batch: Groups, link: Link) -> Paths | None:
    """Return only the best chain of each group, or None if that takes a full trace all the same."""
    if _is_separable(link):
        return separable.find_best_chains(batch, link)
    cost = corridor.LeastCost(link.mismatch, link.indel, may_descend=False)
    if link.global_ends or not corridor.can_narrow(batch, cost):
        return None
    copy_boxes, chainer = partial(boxes_of, link=link), partial(chain, link=link)
    return corridor.find_best_chain(batch, cost, copy_boxes, chainer)


def _is_separable(link: Link) -> bool:
    """Return True if every link costs `indel` times dx + dy, and neither of those has a limit."""
    has_plain_rules = link.max_gap == UNLIMITED and not link.overlap
    return has_plain_rules and link.open == link.log == 0 and link.mismatch == 2 * link.indel


def _chain_with_overlaps(batch: Groups, link: Link) -> Trace:
    """Return the trace from the linear sweep where overlaps are few, and else from the k-d tree.

    The two methods may settle ties differently. So the choice is made for each group, and never
    depends on which other groups share its batch.
    """
    has_few = strips.are_short(batch)
    if has_few.all():
        return linear.chain(batch, link)
    if not has_few.any():
        return kdtree.chain(batch, link)
    # Chain the two kinds of group apart, and merge their traces under this batch's numbering.
    trace = Trace(np.empty(len(batch)), np.empty(len(batch), np.int32))
    is_for_sweep = np.repeat(has_few, np.diff(batch.bounds))
    for keep in (is_for_sweep, ~is_for_sweep):
        copy_part(_chain_with_overlaps(batch.select(keep), link), keep, trace)
    return trace

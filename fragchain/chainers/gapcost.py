"""`--algo gapcost`: takes the fastest exact method that the link rule allows."""

from fragchain.chainers import linear, search, separable
from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.link import UNLIMITED, Link


def chain(batch: Batch, link: Link) -> Trace:
    if link.log > 0 or link.overlap or link.max_gap != UNLIMITED:
        return search.chain(batch, link)
    if link.open == 0 and link.mismatch == 2 * link.indel:
        return separable.chain(batch, link)
    return linear.chain(batch, link)

"""`--algo glocal` starts here, and gives each group to the fastest method that is exact for it.

Where a jump is allowed, few chains at a time can compete with it, and `contenders` just tries them.
Where that would take long, `cases` finds the same scores in O(k log k) time.
"""

import math
from dataclasses import replace

import numpy as np

from fragchain.chainers.batches.trace import Paths, Trace, copy_part, read_best_chains
from fragchain.chainers.rearranged import cases, contenders, sieve
from fragchain.chainers.rearranged.groups import AxisGroups
from fragchain.chainers.rearranged.link import Link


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
    """Return the best chain among the boxes that pass the sieve, or None if it does not apply."""
    if not sieve.can_sift(batch, link):
        return None
    kept = np.flatnonzero(sieve.sift(batch, link)).astype(np.int32)
    sifted = replace(batch, rows=batch.rows[kept], bounds=np.array([0, len(kept)]))
    trace = chain(sifted, link)
    paths = read_best_chains(trace.best, trace.prev, sifted.bounds)
    return paths._replace(members=kept[paths.members])

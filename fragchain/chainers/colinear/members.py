"""A chainer only says which anchors form a chain. This module works out the details for output.

Each member gets its coordinates and its score after any overlap has been trimmed, the cost of the
link that leads into it, and the running score of its chain.
"""

import numpy as np

from fragchain.chainers.batches.grouping import cut_runs
from fragchain.chainers.batches.terms import trimmed_score
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import (
    Boxes,
    Link,
    boxes_of,
    measure_span,
    measure_trim,
    price_gap,
    price_opening,
)
from fragchain.native.arrays import Floats, Ints
from fragchain.native.jit import kernel
from fragchain.native.threads import map_in_order
from fragchain.tables.members import Members

#: Chains are described about this many members at a time, to keep the temporary arrays small.
_MEMBERS_PER_RUN = 1 << 16


def describe_members(chains: Groups, link: Link, threads: int) -> Members:
    """Return the details of the members of some chains. Each group of `chains` is one chain."""
    anchors = chains.anchors
    qstart, qend, tstart, tend = np.empty((4, len(chains)), np.int64)
    score, gap, total = np.empty((3, len(chains)))

    def describe_run(run: tuple[int, int]) -> None:
        """Fill in the columns for a run of chains, given as its first and its stop."""
        first, stop = run
        batch = chains.slice_groups(first, stop)
        part = slice(chains.bounds[first], chains.bounds[stop])
        trim = np.zeros(len(batch), np.int64)
        _score_members(link, boxes_of(batch, link), trim, score[part], gap[part], total[part])
        for column in (score, gap, total):
            column[part] /= link.scale
        qstart[part], qend[part], tstart[part], tend[part] = anchors.positions.take(batch.rows)
        # A chain on the minus strand runs backwards along the query, so it trims the query's end.
        is_reverse = anchors.reverse[batch.rows]
        qstart[part] += np.where(is_reverse, 0, trim)
        qend[part] -= np.where(is_reverse, trim, 0)
        tstart[part] += trim

    list(map_in_order(describe_run, cut_runs(chains.bounds, _MEMBERS_PER_RUN), threads))
    return Members(chains.rows, qstart, qend, tstart, tend, score, gap, total)


@kernel
def _score_members(
    link: Link, boxes: Boxes, trim: Ints, score: Floats, gap: Floats, total: Floats
) -> None:
    """Walk along each chain, which is a group of `boxes`, and fill the last four arguments.

    They get each member's trimmed bases, remaining score, link cost and running score.
    """
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        score[first], gap[first] = boxes.score[first], price_opening(link, boxes, first)
        total[first] = score[first] - gap[first]
        for box in range(first + 1, boxes.bounds[chain + 1]):
            dx = boxes.xstart[box] - boxes.xend[box - 1]
            dy = boxes.ystart[box] - boxes.yend[box - 1]
            trim[box] = measure_trim(dx, dy)
            score[box] = trimmed_score(boxes.score[box], measure_span(boxes, box), trim[box])
            gap[box] = price_gap(link, dx + trim[box], dy + trim[box])
            total[box] = total[box - 1] + (score[box] - gap[box])

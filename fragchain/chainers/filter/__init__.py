"""The chains of delta-filter's -q, -r and -g. They take rows `in_fixed_order`, and mark some.

Each adds to `done[0]` as it links the rows, so that another thread can follow it.
"""

import numpy as np

from fragchain.chainers.filter import gains
from fragchain.chainers.filter.gains import Boxes
from fragchain.native.arrays import Bools, Floats, Indexes, Ints
from fragchain.native.ranks import ranks_by_name, row_ranks
from fragchain.native.sorting import order_by
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes


def best_along(
    anchors: Anchors, rows: Indexes, along: str, max_overlap: float, done: Ints
) -> Bools:
    """Each X sequence's best chain over all Y sequences and both strands."""
    x, y = axes(anchors, along)
    spans = [column[rows].astype(np.int64) for column in (x.start, x.end, y.start, y.end)]
    group = x.seq[rows].astype(np.int64)
    return _chains(spans, anchors.identity[rows], group, group, max_overlap, done)


def best_colinear(anchors: Anchors, rows: Indexes, done: Ints) -> Bools:
    """Each pair's best chain, on the better strand."""
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    reverse = anchors.reverse[rows]
    spans = [np.where(reverse, -qend, qstart), np.where(reverse, -qstart, qend), tstart, tend]
    pair = row_ranks([anchors.query[rows], anchors.target[rows]])
    return _chains(spans, anchors.identity[rows], 2 * pair + reverse, pair, None, done)


def in_fixed_order(anchors: Anchors, rows: Indexes) -> Indexes:
    """The order that settles ties. Only rows that are alike in all else go by input order."""
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    target = ranks_by_name(anchors.target_names)[anchors.target[rows]]
    query = ranks_by_name(anchors.query_names)[anchors.query[rows]]
    place = row_ranks([target, query, tstart, qstart, tend, qend, anchors.reverse[rows]])
    return rows[np.lexsort((-anchors.identity[rows], place))]


def _chains(
    spans: list[Ints],
    identity: Floats,
    group: Ints,
    contest: Ints,
    max_overlap: float | None,
    done: Ints,
) -> Bools:
    """Mark the best chain of each contest. No `max_overlap` asks for the rule of -g."""
    if not len(group):
        return np.zeros(0, np.bool_)
    order = order_by([group, spans[1], spans[2]], np.array([0, len(group)]))
    xstart, xend, ystart, yend = (column[order] for column in spans)
    boxes = Boxes(
        xstart,
        xend,
        ystart,
        yend,
        weight=identity[order] ** 2,
        rank=order,
        bounds=np.flatnonzero(np.diff(group[order], prepend=-1, append=-1)),
    )
    chained = np.empty(len(order), np.bool_)
    chained[order] = gains.best_chains(boxes, contest[order], max_overlap, done)
    return chained

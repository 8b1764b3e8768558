"""Marks the alignments that delta-filter's options -q, -r and -g keep.

Each option keeps the alignments of some best chains. -q and -r chain along one sequence, the query
or the reference, and -g chains along both.

The functions take `rows` of the anchor table, which must be sorted by `sort_for_ties`, and return
a mask over those rows. They add 1 to `done[0]` for each row that they link, so that another thread
can show the progress.
"""

import numpy as np

from fragchain.chainers.filter.search import Boxes, mark_best_chains
from fragchain.native.arrays import Bools, Floats, Indexes, Ints
from fragchain.native.ranks import ranks_by_name, row_ranks
from fragchain.native.sorting import order_by
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes


def mark_best_along(
    anchors: Anchors, rows: Indexes, along: str, max_overlap: float, done: Ints
) -> Bools:
    """Return a mask of the rows in the best chain of each query (-q) or of each target (-r).

    `along` says which. A chain may use both strands and all sequences of the other side. Two
    neighbours in it may overlap by up to `max_overlap` percent of either's length.
    """
    x, y = axes(anchors, along)
    spans = [column[rows].astype(np.int64) for column in (x.start, x.end, y.start, y.end)]
    sequence = x.seq[rows].astype(np.int64)
    return _sort_and_chain(spans, anchors.identity[rows], sequence, sequence, max_overlap, done)


def mark_best_colinear(anchors: Anchors, rows: Indexes, done: Ints) -> Bools:
    """Return a mask of the rows in the best colinear chain of each query and target (-g).

    The two strands are chained apart, and the better chain is kept.
    """
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    reverse = anchors.reverse[rows]
    # Mirror the query on the minus strand, so that every chain rises on both axes.
    spans = [np.where(reverse, -qend, qstart), np.where(reverse, -qstart, qend), tstart, tend]
    pair = row_ranks([anchors.query[rows], anchors.target[rows]])
    return _sort_and_chain(spans, anchors.identity[rows], 2 * pair + reverse, pair, None, done)


def sort_for_ties(anchors: Anchors, rows: Indexes) -> Indexes:
    """Return the rows in the order that settles ties between chains, where the earlier row wins.

    They go by the names of target and query, by position, by strand, and by falling identity.
    Only rows that are alike in all of these keep the order of the input.
    """
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    target = ranks_by_name(anchors.target_names)[anchors.target[rows]]
    query = ranks_by_name(anchors.query_names)[anchors.query[rows]]
    place = row_ranks([target, query, tstart, qstart, tend, qend, anchors.reverse[rows]])
    return rows[np.lexsort((-anchors.identity[rows], place))]


def _sort_and_chain(
    spans: list[Ints],
    identity: Floats,
    group: Ints,
    contest: Ints,
    max_overlap: float | None,
    done: Ints,
) -> Bools:
    """Chain each group of alignments, and return a mask of the best chain of each contest.

    `spans` holds the starts and ends on x and then on y. Alignments with the same number in `group`
    may be chained together, and groups with the same number in `contest` compete for one place.
    If `max_overlap` is None, the chains run along both axes, and otherwise along x.
    """
    if not len(group):
        return np.zeros(0, np.bool_)
    _, xend, ystart, _ = spans
    order = order_by([group, xend, ystart], np.array([0, len(group)]))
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
    is_chained = np.empty(len(order), np.bool_)
    is_chained[order] = mark_best_chains(boxes, contest[order], max_overlap, done)
    return is_chained

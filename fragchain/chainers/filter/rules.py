"""Marks the alignments that delta-filter's options -q, -r and -g keep.

Each option keeps the alignments of some best chains. -q and -r chain along one sequence, the query
or the reference, and -g chains along both.

The functions take `rows` of the anchor table, which must be sorted by `sort_for_ties`, and return
a mask over those rows. They add 1 to `done[0]` for each row that they link, so that another thread
can show the progress.
"""

import numpy as np

from fragchain.chainers.filter.chaining import Alignments, mark_best_chains
from fragchain.native.arrays import Bools, Indexes, Ints
from fragchain.native.ranks import ranks_by_name, row_ranks
from fragchain.native.sorting import Key, sort_items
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
    sequence = np.ascontiguousarray(x.seq)
    table = Alignments(x.start, x.end, y.start, y.end, anchors.identity, sequence, sequence)
    return mark_best_chains(table, rows, max_overlap, done)


def mark_best_colinear(anchors: Anchors, rows: Indexes, done: Ints) -> Bools:
    """Return a mask of the rows in the best colinear chain of each query and target (-g).

    The two strands are chained apart, and the better chain is kept.
    """
    (qstart, qend, tstart, tend), reverse = anchors.positions, anchors.reverse
    # Mirror the query on the minus strand, so that every chain rises on both axes.
    xstart, xend = np.where(reverse, -qend, qstart), np.where(reverse, -qstart, qend)
    pair = row_ranks([anchors.query, anchors.target])
    table = Alignments(xstart, xend, tstart, tend, anchors.identity, 2 * pair + reverse, pair)
    return mark_best_chains(table, rows, None, done)


def sort_for_ties(anchors: Anchors, rows: Indexes, threads: int) -> Indexes:
    """Return the rows in the order that settles ties between chains, where the earlier row wins.

    They go by the names of target and query, by position, by strand, and by falling identity.
    Only rows that are alike in all of these keep the order of the input.
    """
    if not len(rows):
        return rows
    qstart, qend, tstart, tend = anchors.positions
    target_ranks = ranks_by_name(anchors.target_names)
    query_ranks = ranks_by_name(anchors.query_names)
    keys: list[Key] = [
        lambda rows: target_ranks.take(anchors.target[rows]),
        lambda rows: query_ranks.take(anchors.query[rows]),
        *(column.take for column in (tstart, qstart, tend, qend)),
        lambda rows: anchors.reverse[rows],
        # The bits of a float that is not negative sort as the float does.
        lambda rows: -np.abs(anchors.identity[rows]).view(np.int64),
    ]
    return sort_items(rows, keys, np.array([0, len(rows)]), threads)

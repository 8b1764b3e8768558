"""Chains groups of alignments as delta-filter does, and marks those in the best chains."""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.filter import scan, search
from fragchain.chainers.filter.link import LIFT, Boxes, Trace
from fragchain.native.arrays import Bools, Codes, Floats, Indexes, Ints
from fragchain.native.paths import mark_paths
from fragchain.native.sorting import Key, gather, gather_in_place, sort_items


class Alignments(NamedTuple):
    """Holds what one of the rules needs to know of each row of a table."""

    xstart: Codes
    xend: Codes
    ystart: Codes
    yend: Codes
    identity: Floats
    #: Rows with the same number here may be chained together.
    group: Codes
    #: Groups with the same number here compete for one place. It rises with that of the group.
    contest: Codes


def mark_best_chains(
    table: Alignments, rows: Indexes, max_overlap: float | None, done: Ints
) -> Bools:
    """Chain some rows of a table, and return a mask over them of the best chain of each contest.

    Of two `rows`, the earlier one wins a tie. `max_overlap` is a percentage and chains along x,
    while None chains on both axes. `done[0]` counts the rows as they are linked.
    """
    count = len(rows)
    if not count:
        return np.zeros(0, np.bool_)
    boxes, contest = _make_boxes(table, rows, max_overlap)
    trace = Trace(np.zeros(count), np.zeros(count), np.empty(count, np.int32))
    if boxes.on_both_axes:
        unfinished = np.arange(len(boxes.bounds) - 1)
    else:
        unfinished = scan.link_groups(boxes, trace, done)
    if len(unfinished):
        search.link_groups(boxes, unfinished, trace, done)

    is_box_chained, is_chained = np.zeros((2, count), np.bool_)
    mark_paths(_find_winners(boxes, trace, contest), trace.prev, is_box_chained)
    is_chained[boxes.rank[is_box_chained]] = True
    return is_chained


def _find_runs(values: Codes) -> Ints:
    """Return the start of each run of equal values, and the end of the last."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])


def _make_boxes(table: Alignments, rows: Indexes, max_overlap: float | None) -> tuple[Boxes, Codes]:
    """Return the rows as sorted boxes, each ranked by its place in `rows`, and their contests."""

    def negate_gain(rows: Indexes) -> Ints:
        """Return minus the gain on x. Of two that start together, the higher is linked first."""
        length = table.xend.take(rows) - table.xstart.take(rows)
        return -(length * (table.identity.take(rows) ** 2 * LIFT)).astype(np.int64)

    keys: list[Key] = [table.group.take, table.xstart.take, negate_gain]
    sorted_rows = sort_items(rows, keys, np.array([0, len(rows)]))
    rank_of_row = np.empty(len(table.group), np.int32)
    rank_of_row[rows] = np.arange(len(rows), dtype=np.int32)
    found = Alignments._make(gather(column, sorted_rows) for column in table)
    boxes = Boxes(
        found.xstart,
        found.xend,
        found.ystart,
        found.yend,
        weight=np.square(found.identity, out=found.identity),
        rank=gather_in_place(rank_of_row, sorted_rows),
        bounds=_find_runs(found.group),
        on_both_axes=max_overlap is None,
        max_overlap=float(max_overlap or 0),
    )
    return boxes, found.contest


def _find_winners(boxes: Boxes, trace: Trace, contest: Codes) -> Ints:
    """Return the last box of each contest's best chain, by score, then distance, then rank."""
    bounds = _find_runs(contest)
    top_score = np.maximum.reduceat(trace.score, bounds[:-1])
    tied = np.flatnonzero(trace.score == top_score.repeat(np.diff(bounds)))
    tied = tied[np.lexsort((boxes.rank[tied], trace.distance[tied], contest[tied]))]
    return tied[np.diff(contest[tied], prepend=-1) > 0]

"""Chains groups of alignments as delta-filter does, and marks those in the best chains.

Read `link.py` first. It defines a box's *gain* and *rank*, and a chain's *distance*. A *contest* is
a set of groups of which only one chain is kept. For -g it is the two strands of a pair of
sequences, and for -q and -r it is a single group.
"""

from typing import NamedTuple

import numpy as np

from fragchain.chainers.filter import scan, search
from fragchain.chainers.filter.link import LIFT, Boxes, Trace
from fragchain.native.arrays import NONE, Bools, Codes, Floats, Indexes, Ints, cut_chunks
from fragchain.native.paths import mark_paths
from fragchain.native.sorting import Key, gather, sort_items


class Alignments(NamedTuple):
    """Holds what one of the options -q, -r and -g needs to know of each row of a table."""

    xstart: Codes
    xend: Codes
    ystart: Codes
    yend: Codes
    identity: Floats
    #: Rows with the same number here may be chained together.
    group: Codes
    #: This is the number of the row's contest. The groups of one contest must be numbered in a run.
    contest: Codes


def mark_best_chains(
    table: Alignments, rows: Indexes, max_overlap: float | None, done: Ints
) -> Bools:
    """Chain some rows of a table, and return a mask over them of the best chain of each contest.

    The order of `rows` gives their ranks. `max_overlap` is a percentage and chains along x, while
    None chains on both axes. `done[0]` counts the rows as they are linked.
    """
    count = len(rows)
    if not count:
        return np.zeros(0, np.bool_)
    boxes, contest_bounds = _make_boxes(table, rows, max_overlap)
    trace = Trace(np.zeros(count), np.zeros(count), np.empty(count, np.int32))
    if boxes.on_both_axes:
        unfinished = np.arange(len(boxes.bounds) - 1)
    else:
        unfinished = scan.link_groups(boxes, trace, done)
    if len(unfinished):
        search.link_groups(boxes, unfinished, trace, done)

    is_box_chained, is_chained = np.zeros((2, count), np.bool_)
    mark_paths(_find_winners(boxes, trace, contest_bounds), trace.prev, is_box_chained)
    is_chained[boxes.rank[is_box_chained]] = True
    return is_chained


def _find_runs(values: Codes) -> Ints:
    """Return the start of each run of equal values, and the end of the last."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])


def _sort_for_linking(table: Alignments, rows: Indexes) -> Indexes:
    """Return the rows by group and x start. Of two that start together, the higher gain leads."""
    negated_gain = np.empty(len(table.group), np.int64)
    for chunk in cut_chunks(len(negated_gain)):
        length = table.xend[chunk] - table.xstart[chunk]
        negated_gain[chunk] = -np.trunc(length * (table.identity[chunk] ** 2 * LIFT))
    keys: list[Key] = [table.group.take, table.xstart.take, negated_gain.take]
    return sort_items(rows, keys, np.array([0, len(rows)]))


def _make_boxes(table: Alignments, rows: Indexes, max_overlap: float | None) -> tuple[Boxes, Ints]:
    """Return the rows as sorted boxes, each ranked by its place in `rows`.

    Also return the first box of each contest, and the end of the last.
    """
    sorted_rows = _sort_for_linking(table, rows)
    bounds = _find_runs(gather(table.group, sorted_rows))
    contest_of_group = table.contest[sorted_rows[bounds[:-1]]]
    weight = gather(table.identity, sorted_rows)
    weight **= 2
    rank_of_row = np.empty(len(table.group), np.int32)
    rank_of_row[rows] = np.arange(len(rows), dtype=np.int32)
    boxes = Boxes(
        xstart=gather(table.xstart, sorted_rows),
        xend=gather(table.xend, sorted_rows),
        ystart=gather(table.ystart, sorted_rows),
        yend=gather(table.yend, sorted_rows),
        weight=weight,
        rank=gather(rank_of_row, sorted_rows),
        bounds=bounds,
        on_both_axes=max_overlap is None,
        max_overlap=float(max_overlap or 0),
    )
    return boxes, bounds[_find_runs(contest_of_group)]


def _find_winners(boxes: Boxes, trace: Trace, contest_bounds: Ints) -> Ints:
    """Return the last box of each contest's best chain, by score, then distance, then rank."""
    top_score = np.maximum.reduceat(trace.score, contest_bounds[:-1])
    tied = np.flatnonzero(trace.score == top_score.repeat(np.diff(contest_bounds)))
    contest = np.searchsorted(contest_bounds, tied, "right") - 1
    order = np.lexsort((boxes.rank[tied], trace.distance[tied], contest))
    is_first_of_contest = np.diff(contest[order], prepend=NONE) > 0
    return tied[order[is_first_of_contest]]

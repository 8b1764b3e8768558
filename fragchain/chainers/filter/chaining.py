"""Chains groups of alignments as delta-filter does, and marks those in the best chains."""

from collections.abc import Sequence

import numpy as np

from fragchain.chainers.filter import scan, search
from fragchain.chainers.filter.link import LIFT, Boxes, Trace
from fragchain.native.arrays import Bools, Codes, Floats, Ints
from fragchain.native.paths import mark_paths
from fragchain.native.sorting import order_by


def mark_best_chains(
    spans: Sequence[Codes],
    identity: Floats,
    group: Codes,
    contest: Codes,
    max_overlap: float | None,
    done: Ints,
) -> Bools:
    """Chain each group of alignments, and return a mask of the best chain of each contest.

    `spans` holds the starts and ends on x and then on y. Of two alignments, the earlier one wins a
    tie. Those with the same number in `group` may be chained together, and groups with the same
    number in `contest` compete for one place. `max_overlap` is a percentage and chains along x,
    while None chains on both axes. `done[0]` counts the alignments as they are linked.
    """
    count = len(group)
    if not count:
        return np.zeros(0, np.bool_)
    boxes = _make_boxes(spans, identity, group, max_overlap)
    # Of two boxes that start together, delta-filter links the one with the higher gain first.
    gain = ((boxes.xend - boxes.xstart) * boxes.weight * LIFT).astype(np.int64)
    by_start = order_by([boxes.xstart, -gain, boxes.rank], boxes.bounds)
    del gain

    trace = Trace(np.zeros(count), np.zeros(count), np.empty(count, np.int32))
    if boxes.on_both_axes:
        unfinished = np.arange(len(boxes.bounds) - 1)
    else:
        unfinished = scan.link_groups(boxes, by_start, trace, done)
    if len(unfinished):
        search.link_groups(boxes, by_start, unfinished, trace, done)

    is_box_chained, is_chained = np.zeros((2, count), np.bool_)
    mark_paths(_find_winners(boxes, trace, contest[boxes.rank]), trace.prev, is_box_chained)
    is_chained[boxes.rank[is_box_chained]] = True
    return is_chained


def _find_runs(values: Codes) -> Ints:
    """Return the start of each run of equal values, and the end of the last."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])


def _make_boxes(
    spans: Sequence[Codes], identity: Floats, group: Codes, max_overlap: float | None
) -> Boxes:
    """Return the alignments as sorted boxes, each with its place in the input as its rank."""
    _, xend, ystart, _ = spans
    order = order_by([group, xend, ystart], np.array([0, len(group)]))
    xstart, xend, ystart, yend = (column[order].astype(np.int64, copy=False) for column in spans)
    length = xend - xstart if max_overlap is not None else np.minimum(xend - xstart, yend - ystart)
    return Boxes(
        xstart,
        xend,
        ystart,
        yend,
        weight=identity[order] ** 2,
        rank=order,
        bounds=_find_runs(group[order]),
        on_both_axes=max_overlap is None,
        length=length,
        max_overlap=(length * ((max_overlap or 0) / 100 * LIFT)).astype(np.int64),
    )


def _find_winners(boxes: Boxes, trace: Trace, contest: Codes) -> Ints:
    """Return the last box of each contest's best chain, by score, then distance, then rank."""
    bounds = _find_runs(contest)
    top_score = np.maximum.reduceat(trace.score, bounds[:-1])
    tied = np.flatnonzero(trace.score == top_score.repeat(np.diff(bounds)))
    tied = tied[np.lexsort((boxes.rank[tied], trace.distance[tied], contest[tied]))]
    return tied[np.diff(contest[tied], prepend=-1) > 0]

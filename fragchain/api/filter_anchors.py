"""`fragchain.filter_anchors`, which applies the rules of MUMmer's delta-filter."""

from functools import partial
from numbers import Real
from typing import cast

import numpy as np

from fragchain.api.anchor_arrays import AnchorArrays, convert_to_anchors
from fragchain.api.read_anchors import Files, is_files, read_anchors
from fragchain.chainers.filter import mark_best_along, mark_best_colinear, sort_for_ties
from fragchain.errors import DataError, UsageError
from fragchain.model.options import resolve_threads
from fragchain.native.arrays import Bools, Floats, Indexes
from fragchain.native.pace import note_if_slow
from fragchain.native.ranks import row_ranks
from fragchain.native.threads import map_in_order
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import Axis, axes
from fragchain.tables.multi_anchors import MAX_POSITION

#: A percentage that equals its limit in decimals must not fail because binary rounds it down.
_TOLERANCE = 1e-9
#: Sorting counts as this share of one pass over the rows, so that the time it takes is forecast.
_SORTING_SHARE = 1 / 4
#: A run that is forecast to take long suggests this.
_REMEDY = "drop short alignments with -l, or tile the queries with fragchain chain -a tile"


def filter_anchors(
    anchors: AnchorArrays | Files,
    *,
    min_identity: float = 0,
    min_length: int = 0,
    min_unique: float = 0,
    query: bool = False,
    reference: bool = False,
    colinear: bool = False,
    many_to_many: bool = False,
    one_to_one: bool = False,
    max_overlap: float = 100,
    threads: int | None = None,
) -> Bools:
    """Return a flag for each anchor, which is true if delta-filter's rules keep it.

    The keywords are delta-filter's flags -i, -l, -u, -q, -r, -g, -m, -1 and -o. They apply in that
    order, each to what the earlier ones kept, and -o limits the overlaps within a chain. The
    reference is the target. Where delta-filter breaks a tie at random, one fixed order of the
    anchors decides, which is the same for the query and the target. With two or more `threads`,
    -m and -1 chain along both at once.
    """
    limits = {"min_identity": min_identity, "min_unique": min_unique, "max_overlap": max_overlap}
    for name, value in limits.items():
        if not (isinstance(value, Real) and 0 <= float(value) <= 100):
            raise UsageError(f"{name} takes a percentage from 0 to 100, not {value!r}")
    workers = resolve_threads(threads)
    if is_files(anchors):
        anchors = read_anchors(cast(Files, anchors), score="length", threads=threads)
    table = convert_to_anchors(cast(AnchorArrays, anchors))
    rows = _apply_thresholds(table, min_identity, min_length, min_unique)

    # -q, -r and -g each chain the rows once, and -m and -1 chain them along both sides.
    passes = sum(map(bool, (query, reference, colinear)))
    passes += 2 * sum(map(bool, (many_to_many, one_to_one)))
    sorting = int(_SORTING_SHARE * len(rows))
    work = max(sorting + passes * len(rows), 1)
    # Each side counts the rows that its passes have seen, as two may run at once.
    done = {"query": np.zeros(1, np.int64), "target": np.zeros(1, np.int64)}

    def measure_share_done() -> float:
        """Return the share of the work that has been done."""
        return (sorting + done["query"][0] + done["target"][0]) / work

    def is_best_along(side: str, rows: Indexes) -> Bools:
        """Flag the rows that are in the best chain along their query, or along their target."""
        return mark_best_along(table, rows, side, max_overlap, done[side])

    def flag_both_sides(rows: Indexes) -> list[Bools]:
        """Return the flags of `is_best_along` for the query and for the target."""
        return list(map_in_order(partial(is_best_along, rows=rows), done, workers))

    with note_if_slow(f"filtering {len(rows):,} alignments", _REMEDY, measure_share_done):
        if passes:
            rows = sort_for_ties(table, rows, workers)
        if query:
            rows = rows[is_best_along("query", rows)]
        if reference:
            rows = rows[is_best_along("target", rows)]
        if colinear:
            rows = rows[mark_best_colinear(table, rows, done["query"])]
        if many_to_many:
            rows = rows[np.logical_or(*flag_both_sides(rows))]
        if one_to_one:
            rows = rows[np.logical_and(*flag_both_sides(rows))]
    keep = np.zeros(len(table), np.bool_)
    keep[rows] = True
    return keep


def _apply_thresholds(
    anchors: Anchors, min_identity: float, min_length: int, min_unique: float
) -> Indexes:
    """Return the indexes of the anchors that pass delta-filter's -i, -l and -u."""
    qstart, qend, tstart, tend = anchors.positions
    if max(qend.max(initial=0), tend.max(initial=0)) > MAX_POSITION:
        raise DataError(f"a span ends past {MAX_POSITION:,}, the limit of filter")
    passes = anchors.identity * 100 >= min_identity - _TOLERANCE
    passes &= np.minimum(qend - qstart, tend - tstart) >= min_length
    rows = np.flatnonzero(passes).astype(np.int32)
    if min_unique:
        for axis in axes(anchors, "target"):  # The target is tested first, and then the query.
            rows = rows[_measure_unique_share(axis, rows) * 100 >= min_unique - _TOLERANCE]
    return rows


def _measure_unique_share(axis: Axis, rows: Indexes) -> Floats:
    """Return the share of each row's span, on one side, that no other of the rows covers.

    A sweep over the sorted starts and ends counts the bases so far that exactly one span covers.
    A span's unique bases are that count at its end, less that count at its start. The cost is that
    of the sort.

        span a   0 ========== 10              a has 6 unique bases of 10,
        span b          6 ========== 14       and b has 4 of 8
        depth       1      2      1
    """
    borders = np.concatenate([axis.start[rows], axis.end[rows]]).astype(np.int64)
    order = np.argsort(row_ranks([np.tile(axis.seq[rows], 2), borders]), kind="stable")
    is_start = order < len(rows)
    depth = np.cumsum(np.where(is_start, 1, -1))
    unique_steps = np.where(depth[:-1] == 1, np.diff(borders[order]), 0)
    unique_before = np.zeros(len(borders), np.int64)
    unique_before[order[1:]] = np.cumsum(unique_steps)
    at_start, at_end = np.split(unique_before, 2)
    start, end = np.split(borders, 2)
    return (at_end - at_start) / (end - start)

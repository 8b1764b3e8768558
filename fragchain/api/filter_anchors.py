"""`fragchain.filter_anchors`: delta-filter's steps, each on what the earlier ones kept."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragchain.api.read_anchors import Files, is_files, read_anchors
from fragchain.chainers.filter import best_along, best_colinear, in_fixed_order
from fragchain.errors import DataError, UsageError
from fragchain.model.options import ALONG
from fragchain.native.arrays import Bools, Indexes
from fragchain.native.pace import watched
from fragchain.native.ranks import row_ranks
from fragchain.tables.anchors import Anchors, as_anchors
from fragchain.tables.axes import Axis, axes
from fragchain.tables.multi_anchors import MAX_POSITION

#: An identity that is the limit in decimals must not fall below it in binary.
_HAIR = 1e-9
_REMEDY = "drop short alignments with -l, or tile the queries with fragchain chain -a tile"


def filter_anchors(
    anchors: Anchors | Mapping[str, ArrayLike] | NDArray[Any] | Files,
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
) -> Bools:
    """For each anchor, whether delta-filter's rules keep it.

    The keywords are its flags -i, -l, -u, -q, -r, -g, -m and -1, in the order that they apply,
    and -o. The reference is the target. Where delta-filter would draw lots, one fixed order of the
    anchors decides, the same on both axes.
    """
    limits = {"min_identity": min_identity, "min_unique": min_unique, "max_overlap": max_overlap}
    for name, value in limits.items():
        if not (isinstance(value, Real) and 0 <= float(value) <= 100):
            raise UsageError(f"{name} takes a percentage from 0 to 100, not {value!r}")
    if is_files(anchors):
        anchors = read_anchors(cast(Files, anchors), score="length")
    table = as_anchors(cast(Anchors, anchors))
    qstart, qend, tstart, tend = table.positions
    if max(qend.max(initial=0), tend.max(initial=0)) > MAX_POSITION:
        raise DataError(f"a span ends past {MAX_POSITION:,}, the limit of filter")

    passes = table.identity * 100 >= min_identity - _HAIR
    passes &= np.minimum(qend - qstart, tend - tstart) >= min_length
    rows = np.flatnonzero(passes).astype(np.int32)
    if min_unique:
        for axis in axes(table, "target"):
            rows = rows[_unique_share(axis, rows) * 100 >= min_unique - _HAIR]
    rounds = sum(map(bool, (query, reference, colinear, *(many_to_many, one_to_one) * 2)))
    done = np.full(1, len(rows) // 4)  # for the sorting, so that the clock runs through that too
    work = max(int(done[0]) + rounds * len(rows), 1)
    with watched(f"filtering {len(rows):,} alignments", _REMEDY, lambda: done[0] / work):
        if rounds:
            rows = in_fixed_order(table, rows)
        for is_wanted, side in ((query, "query"), (reference, "target")):
            if is_wanted:
                rows = rows[best_along(table, rows, side, max_overlap, done)]
        if colinear:
            rows = rows[best_colinear(table, rows, done)]
        for is_wanted, combine in ((many_to_many, np.logical_or), (one_to_one, np.logical_and)):
            if is_wanted:
                rows = rows[
                    combine(*(best_along(table, rows, x, max_overlap, done) for x in ALONG))
                ]
    keep = np.zeros(len(table), np.bool_)
    keep[rows] = True
    return keep


def _unique_share(axis: Axis, rows: Indexes) -> NDArray[np.float64]:
    """How much of each row's span no other of the rows covers."""
    borders = np.concatenate([axis.start[rows], axis.end[rows]]).astype(np.int64)
    order = np.argsort(row_ranks([np.tile(axis.seq[rows], 2), borders]), kind="stable")
    depth = np.cumsum(np.where(order < len(rows), 1, -1))
    unique_before = np.zeros(len(borders), np.int64)
    unique_before[order[1:]] = np.cumsum(np.diff(borders[order]) * (depth[:-1] == 1))
    unique, span = (np.diff(pairs.reshape(2, -1), axis=0)[0] for pairs in (unique_before, borders))
    return unique / span

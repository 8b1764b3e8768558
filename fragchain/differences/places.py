"""Finds the places of the target that some stretches of the queries resemble, by their anchors.

    target ▲  ┊   /  ┊
           │  ┊      ┊
           │  ┊ /    ┊
           │  ┊/    /┊
           │  ┊    / ┊
           │  ┊      ┊
           │  ┊  /   ┊
           └──┴──────┴─▶ query

The anchors are cut to the stretch, which lies between the dotted lines. Those whose diagonals are
each close to the next show one *place* that the stretch resembles. The picture has two places.
"""

from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.spans import Span
from fragchain.native.arrays import (
    NONE,
    Bools,
    Codes,
    Ints,
    cut_chunks,
    find_largest_ends,
    offsets_of,
    spread_out,
)
from fragchain.tables.anchors import Anchors
from fragchain.tables.members import split_at_gaps


class Places(NamedTuple):
    """These columns have a row for each place of the target, in the order of the stretches."""

    #: This is the index of the stretch that resembles the place.
    stretch: Ints
    target: Ints
    reverse: Bools
    #: These four positions enclose the place's anchors, as cut to the stretch.
    qstart: Ints
    qend: Ints
    tstart: Ints
    tend: Ints
    #: This adds up the query bases of those anchors, so a base in two of them counts twice.
    anchored: Ints


class _Line(NamedTuple):
    """Lays all queries end to end on one line, so that one search covers all their stretches."""

    #: Query q starts at `origin[q]` on the line. It takes up `reach[q]` bases, which is as far as
    #: its stretches go.
    origin: Ints
    reach: Ints
    #: The stretches are sorted by their start on the line. Entry i is the stretch that had the
    #: index `stretch[i]` before sorting.
    stretch: Ints
    #: Entry i covers the line from `start[i]` up to `end[i]`.
    start: Ints
    end: Ints
    #: `furthest_end[i]` is the largest end among the entries from 0 to i.
    furthest_end: Ints


def find_places(anchors: Anchors, stretches: list[Span]) -> Places:
    """Return the places of the target that the anchors show for these spans of the queries."""
    query, start, end = np.array(stretches, np.int64).reshape(-1, 3).T
    line = _lay_out(query, start, end, len(anchors.query_names))
    rows = _find_overlapping_anchors(anchors, line)
    # An anchor shows nothing of a long insertion inside it, so it is taken in parts.
    owner, on_query, on_target = split_at_gaps(anchors, rows.astype(np.int32), settings.LEAST_SITE)
    part, stretch = _pair_overlapping(anchors.query[rows[owner]], on_query[0], on_query[1], line)
    (qstart, qend), (tstart, tend), row = on_query[:, part], on_target[:, part], rows[owner[part]]
    target, reverse = anchors.target[row].astype(np.int64), anchors.reverse[row]
    head, tail = np.maximum(start[stretch] - qstart, 0), np.maximum(qend - end[stretch], 0)
    # Cut off the head and tail that lie outside the stretch. The target is cut in proportion.
    scale = (tend - tstart) / (qend - qstart)
    low_cut = (np.where(reverse, tail, head) * scale).astype(np.int64)
    high_cut = (np.where(reverse, head, tail) * scale).astype(np.int64)
    qstart, qend, tstart, tend = qstart + head, qend - tail, tstart + low_cut, tend - high_cut

    # Sort the anchors by diagonal, and start a new place wherever the diagonal jumps.
    diagonal = np.where(reverse, tend + qstart, tstart - qstart)
    order = np.lexsort((diagonal, reverse, target, stretch))
    opens_place = np.diff(diagonal[order], prepend=0) > settings.DIAGONAL_DRIFT
    for column in stretch, target, reverse.astype(np.int8):
        opens_place |= np.diff(column[order], prepend=NONE) != 0
    first = np.flatnonzero(opens_place)
    return Places(
        stretch[order[first]],
        target[order[first]],
        reverse[order[first]],
        np.minimum.reduceat(qstart[order], first),
        np.maximum.reduceat(qend[order], first),
        np.minimum.reduceat(tstart[order], first),
        np.maximum.reduceat(tend[order], first),
        np.add.reduceat((qend - qstart)[order], first),
    )


def _lay_out(query: Ints, start: Ints, end: Ints, query_count: int) -> _Line:
    """Return the stretches with these queries, starts and ends on one line."""
    reach = find_largest_ends(query, end, query_count)
    origin = offsets_of(reach)
    line_start, line_end = origin[query] + start, origin[query] + end
    order = np.argsort(line_start, kind="stable")
    line_start, line_end = line_start[order], line_end[order]
    return _Line(origin, reach, order, line_start, line_end, np.maximum.accumulate(line_end))


def _find_overlapping_anchors(anchors: Anchors, line: _Line) -> Ints:
    """Return the rows of the anchors that share a query base with any stretch, in order."""
    is_overlapping = np.zeros(len(anchors), np.bool_)
    qstart, qend = anchors.positions.qstart, anchors.positions.qend
    for chunk in cut_chunks(len(anchors)):
        rows, _ = _pair_overlapping(anchors.query[chunk], qstart[chunk], qend[chunk], line)
        is_overlapping[chunk][rows] = True
    return np.flatnonzero(is_overlapping)


def _pair_overlapping(query: Codes, qstart: Codes, qend: Codes, line: _Line) -> tuple[Ints, Ints]:
    """Return the indexes of the anchor and of the stretch, for each pair that shares a query base.

    The first three arguments give the anchors' query spans. The pairs come in the anchors' order.
    """
    origin, reach = line.origin.take(query), line.reach.take(query)
    start, end = origin + np.minimum(qstart, reach), origin + np.minimum(qend, reach)
    # Each anchor has a run of candidates, from the first that may end after it starts.
    first = np.searchsorted(line.furthest_end, start, "right")
    row, rank = spread_out(np.maximum(np.searchsorted(line.start, end) - first, 0))
    listed = first[row] + rank
    overlaps = np.minimum(line.end[listed], end[row]) > np.maximum(line.start[listed], start[row])
    return row[overlaps], line.stretch[listed[overlaps]]

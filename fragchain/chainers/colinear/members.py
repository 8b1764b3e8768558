"""Spells out chosen chains: each anchor as trimmed, with its link's cost and the running score."""

from itertools import pairwise

import numpy as np

from fragchain.chainers.batches.terms import trimmed_score
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import (
    Boxes,
    Link,
    boxes_of,
    gap_cost,
    opening_cost,
    shorter_span,
    trim_of,
)
from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import kernel
from fragchain.native.threads import in_order
from fragchain.tables.anchors import Anchors
from fragchain.tables.members import Members

#: Chains are spelled out about this many members at a time, to keep the temporary arrays small.
_STEP = 1 << 16


def spell_out(anchors: Anchors, rows: Indexes, offsets: Ints, link: Link, threads: int) -> Members:
    """Chain i is the table's rows `rows[offsets[i]:offsets[i + 1]]`."""
    members = Members(rows, *np.empty((4, len(rows)), np.int64), *np.empty((3, len(rows))))

    def fill(ends: tuple[int, int]) -> None:
        bounds = offsets[ends[0] : ends[1] + 1]
        part = slice(bounds[0], bounds[-1])
        found = _members(anchors, rows[part], bounds - bounds[0], link)
        for name in Members._fields[1:]:
            getattr(members, name)[part] = getattr(found, name)

    cuts = [*np.searchsorted(offsets, range(0, len(rows), _STEP)).tolist(), len(offsets) - 1]
    for _ in in_order(fill, pairwise(sorted(set(cuts))), threads):
        pass
    return members


def _members(anchors: Anchors, rows: Indexes, offsets: Ints, link: Link) -> Members:
    trim = np.zeros(len(rows), np.int64)
    score, gap, total = np.empty((3, len(rows)))
    _walk(link, boxes_of(Groups(rows, offsets, anchors), link), trim, score, gap, total)
    reverse = anchors.reverse[rows]  # there the head of an anchor is its query end
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    return Members(
        anchor=rows,
        qstart=qstart + np.where(reverse, 0, trim),
        qend=qend - np.where(reverse, trim, 0),
        tstart=tstart + trim,
        tend=tend,
        score=score / link.scale,
        gap=gap / link.scale,
        total=total / link.scale,
    )


@kernel
def _walk(link: Link, boxes: Boxes, trim: Ints, score: Floats, gap: Floats, total: Floats) -> None:
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        score[first], gap[first] = boxes.score[first], opening_cost(link, boxes, first)
        total[first] = score[first] - gap[first]
        for i in range(first + 1, boxes.bounds[chain + 1]):
            dx, dy = boxes.xstart[i] - boxes.xend[i - 1], boxes.ystart[i] - boxes.yend[i - 1]
            trim[i] = trim_of(dx, dy)
            score[i] = trimmed_score(boxes.score[i], shorter_span(boxes, i), trim[i])
            gap[i] = gap_cost(link, dx + trim[i], dy + trim[i])
            total[i] = total[i - 1] + (score[i] - gap[i])

"""Spells out chosen chains: each anchor as cut, with its link's cost, and where blocks start."""

import numpy as np

from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import Link, cut_score, way_in
from fragchain.native.arrays import Bools, Floats2D, Ints
from fragchain.native.jit import kernel
from fragchain.tables.members import Members


def spell_out(chains: AxisGroups, link: Link, along: str) -> tuple[Members, Bools]:
    """The members, and which of them start a block."""
    boxes, rows = chains.boxes(link.scale), chains.rows
    values, cut = np.zeros((3, len(rows))), np.zeros(len(rows), np.int64)
    goes_on = np.zeros(len(rows), np.bool_)
    _walk(link, boxes, cut, values, goes_on)

    xspan, yspan, ycut = boxes.xend - boxes.xstart, boxes.yend - boxes.ystart, cut
    if link.tiles:  # in proportion
        ycut = np.minimum(
            cut + np.rint(cut * ((yspan - xspan) / xspan)).astype(np.int64), yspan - 1
        )
    reverse, tier = boxes.reverse, boxes.tier
    ystart, yend = chains.y.start[rows] + ycut * ~reverse, chains.y.end[rows] - ycut * reverse
    if link.tiles:
        goes_on = np.where(reverse, yend <= np.roll(ystart, 1), ystart >= np.roll(yend, 1))
        goes_on &= (reverse == np.roll(reverse, 1)) & (tier == np.roll(tier, 1))
        goes_on[chains.bounds[:-1]] = False

    x, y = (boxes.xstart + cut, boxes.xend), (ystart, yend)
    spans = (*x, *y) if along == "query" else (*y, *x)
    return Members._make([rows, *spans, *(values / link.scale)]), ~goes_on


@kernel
def _walk(link: Link, boxes: Boxes, cut: Ints, values: Floats2D, is_colinear: Bools) -> None:
    score, gap, total = values[0], values[1], values[2]
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        score[first] = total[first] = boxes.score[first]
        for i in range(first + 1, boxes.bounds[chain + 1]):
            _, cut[i], gap[i], is_colinear[i] = way_in(link, boxes, i, i - 1)
            score[i] = cut_score(link, boxes, i, cut[i])
            total[i] = total[i - 1] + (score[i] - gap[i])

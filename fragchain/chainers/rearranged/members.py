"""Lists the anchors of the chosen chains for the output, with their cuts, costs and blocks.

With `--overlap`, an anchor that overlaps its predecessor is cut: it loses bases from its head.
The head is its start on x. On y it is its start if it is on the plus strand, and else its end.
A block is a longest run of anchors of one chain that follow each other colinearly.
"""

import numpy as np

from fragchain.chainers.rearranged.groups import AxisGroups, Boxes
from fragchain.chainers.rearranged.link import Link, choose_link, score_after_cut
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.native.jit import kernel
from fragchain.tables.members import Members


def list_members(chains: AxisGroups, link: Link, along: str) -> tuple[Members, Bools]:
    """Return the anchors of the chains after their cuts, and a mask of those that start a block.

    Each group of `chains` is one chain, in order. `along` tells whether x is the query.
    """
    boxes, rows = chains.gather_boxes(link.scale), chains.rows
    score, gap, total = np.zeros((3, len(rows)))
    cut, is_colinear = np.zeros(len(rows), np.int64), np.zeros(len(rows), np.bool_)
    _price_links(link, boxes, cut, score, gap, total, is_colinear)

    ycut = cut
    if link.is_tile:  # tile cuts y in proportion to x, and leaves at least one base.
        xspan, yspan = boxes.xend - boxes.xstart, boxes.yend - boxes.ystart
        stretch = np.rint(cut * ((yspan - xspan) / xspan)).astype(np.int64)
        ycut = np.minimum(cut + stretch, yspan - 1)
    ystart = chains.y.start[rows] + np.where(boxes.reverse, 0, ycut)
    yend = chains.y.end[rows] - np.where(boxes.reverse, ycut, 0)

    if link.is_tile:
        # tile's links have no kinds. An anchor continues a block if it lies further along the same
        # strand of the same Y sequence as the anchor before it.
        is_colinear = (
            np.where(boxes.reverse, yend <= np.roll(ystart, 1), ystart >= np.roll(yend, 1))
            & (boxes.reverse == np.roll(boxes.reverse, 1))
            & (boxes.yseq == np.roll(boxes.yseq, 1))
        )
        is_colinear[chains.bounds[:-1]] = False

    x, y = (boxes.xstart + cut, boxes.xend), (ystart, yend)
    query, target = (x, y) if along == "query" else (y, x)
    unscaled = score / link.scale, gap / link.scale, total / link.scale
    return Members._make([rows, *query, *target, *unscaled]), ~is_colinear


@kernel
def _price_links(
    link: Link,
    boxes: Boxes,
    cut: Ints,
    score: Floats,
    gap: Floats,
    total: Floats,
    is_colinear: Bools,
) -> None:
    """Walk along each chain, which is a group of `boxes`, and fill the arrays for each anchor.

    They get its cut in bases, its score after that cut, the cost of the link into it, the chain's
    running score, and whether that link is colinear. They must come in filled with zeros.
    """
    for chain in range(len(boxes.bounds) - 1):
        first = boxes.bounds[chain]
        score[first] = total[first] = boxes.score[first]
        for box in range(first + 1, boxes.bounds[chain + 1]):
            _, cut[box], gap[box], is_colinear[box] = choose_link(link, boxes, box, box - 1)
            score[box] = score_after_cut(link, boxes, box, cut[box])
            total[box] = total[box - 1] + (score[box] - gap[box])

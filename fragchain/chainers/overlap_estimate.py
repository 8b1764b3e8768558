"""Estimates how many bases the chains left out only because anchors overlap.

The command uses this to suggest `--overlap`. X is the side that the chains run along, which is the
query unless `--along` says otherwise, and Y is the other side.

    x   0         1000      2000      3000      4000
        ├─── a ───┤                   ├─── b ───┤      a and b are chained
                 ├─── c ────┤                          c spans 900-2000, and was left out

If c lies on the diagonal of a, then `--overlap` would cut its first 100 bases and add the other
1000. Each gap between chained anchors counts only its best such anchor, so the estimate errs on
the low side. Each anchor that was left out costs one binary search.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Codes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.tables.axes import axes
from fragchain.tables.chains import ChainTable

#: Anchors of fewer bases than this are too many to look at, and too short to matter.
_LEAST_SPAN = 100
#: In chains that may be rearranged, an anchor that adds this many bases pays for any link.
_PAYS_FOR_ANY_LINK = 1000
#: With more chains than this, a sample of the X sequences stands for all.
_MOST_CHAINS = 2000
#: The anchors are looked at in blocks of this many, to save memory.
_BLOCK = 1 << 16
#: This stands for the shift of diagonal where no colinear link is possible.
_FAR = 2**62


class _Boxes(NamedTuple):
    """Holds anchors as boxes in the (x, y) plane. On the minus strand, y is negated."""

    #: Boxes that could be in one chain have the same number here.
    group: Ints
    #: Boxes on the same strand of the same Y sequence have the same number here.
    ystrand: Ints
    xstart: Ints
    xend: Ints
    ystart: Ints
    yend: Ints


def estimate_overlap_loss(chains: ChainTable) -> tuple[int, int]:
    """Return how many bases of X `--overlap` would add, and how many the chains cover already."""
    anchors, chained = chains.anchors, chains.members.anchor
    # Only glocal and tile set `along`. Their chains may change strand and Y sequence at any link.
    is_rearranged = bool(chains.along)
    x, y = axes(anchors, chains.along or "query")
    covered = int((x.end[chained] - x.start[chained]).sum())
    is_left_out = np.empty(len(anchors), np.bool_)
    for first in range(0, len(anchors), _BLOCK):
        block = slice(first, first + _BLOCK)
        is_left_out[block] = x.end[block] - x.start[block] >= _LEAST_SPAN
    is_left_out[chained] = False
    left_out = np.flatnonzero(is_left_out)
    sample_step = len(chains) // _MOST_CHAINS + 1
    if sample_step > 1:
        left_out, chained = (rows[x.seq[rows] % sample_step == 0] for rows in (left_out, chained))
    if not len(left_out) or not len(chained):
        return 0, covered

    def gather_boxes(rows: Codes) -> _Boxes:
        """Return these rows of the anchor table as boxes.

        A group is one X sequence. For colinear chains it is also one strand of one Y sequence.
        """
        xseq, yseq, xstart, xend, ystart, yend = (
            column[rows].astype(np.int64)
            for column in (x.seq, y.seq, x.start, x.end, y.start, y.end)
        )
        reverse = anchors.reverse[rows]
        ystrand = 2 * yseq + reverse
        return _Boxes(
            group=xseq if is_rearranged else 2 * len(y.names) * xseq + ystrand,
            ystrand=ystrand,
            xstart=xstart,
            xend=xend,
            ystart=np.where(reverse, -yend, ystart),
            yend=np.where(reverse, -ystart, yend),
        )

    # Sort the chained boxes as `_sort_key` does.
    kept = gather_boxes(chained)
    middle = kept.xstart + (kept.xend - kept.xstart) // 2
    kept = gather_boxes(chained[np.lexsort((middle, kept.group))])
    gains = np.zeros(2 * len(chained) + 2, np.int64)
    for first in range(0, len(left_out), _BLOCK):
        _fill_gaps(kept, gather_boxes(left_out[first : first + _BLOCK]), is_rearranged, gains)
    sampled = int((kept.xend - kept.xstart).sum())
    return int(gains.sum()) * covered // sampled, covered


@helper
def _sort_key(boxes: _Boxes, box: int) -> tuple[int, int]:
    """Return the box's group and its middle on x, by which the chained boxes are sorted."""
    return boxes.group[box], boxes.xstart[box] + (boxes.xend[box] - boxes.xstart[box]) // 2


@helper
def _measure_link(
    earlier: _Boxes, before: int, later: _Boxes, after: int, is_rearranged: bool
) -> tuple[int, int]:
    """Return the overlap and the shift of diagonal, in bases, of a link between two boxes.

    The link leads from the box `before` of `earlier` to the box `after` of `later`. In a chain that
    may be rearranged, only an overlap on x counts.
    """
    dx, dy = later.xstart[after] - earlier.xend[before], later.ystart[after] - earlier.yend[before]
    shift = abs(dx - dy) if earlier.ystrand[before] == later.ystrand[after] else _FAR
    return max(0, -(dx if is_rearranged else min(dx, dy))), shift


@kernel
def _fill_gaps(kept: _Boxes, left_out: _Boxes, is_rearranged: bool, gains: Ints) -> None:
    """Raise `gains` to the bases that a left-out box would add in each gap between kept boxes.

    Gap g lies just before the kept box g. Where two groups meet, it is both the last gap of one
    and the first gap of the other, so each gap has two cells in `gains`.
    """
    for box in range(len(left_out.group)):
        # Find the gap that holds the box's middle, by binary search.
        gap, stop, key = 0, len(kept.group), _sort_key(left_out, box)
        while gap < stop:
            middle = (gap + stop) // 2
            gap, stop = (middle + 1, stop) if _sort_key(kept, middle) < key else (gap, middle)

        # Measure the links to the kept boxes on both sides, where the group has any.
        has_left = gap > 0 and kept.group[gap - 1] == left_out.group[box]
        has_right = gap < len(kept.group) and kept.group[gap] == left_out.group[box]
        left_overlap, left_shift = (
            _measure_link(kept, gap - 1, left_out, box, is_rearranged) if has_left else (0, _FAR)
        )
        right_overlap, right_shift = (
            _measure_link(left_out, box, kept, gap, is_rearranged) if has_right else (0, _FAR)
        )

        # The box counts if it overlaps a neighbour, lies mostly in the gap, and pays for a link.
        overlap = left_overlap + right_overlap
        gain = left_out.xend[box] - left_out.xstart[box] - overlap
        pays = min(left_shift, right_shift) <= gain or (
            is_rearranged and gain >= _PAYS_FOR_ANY_LINK
        )
        if pays and 0 < overlap < gain:
            gains[2 * gap + has_left] = max(gains[2 * gap + has_left], gain)

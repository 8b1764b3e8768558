"""An estimate of what chains left out only because anchors overlap. It errs on the low side."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Codes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.tables.axes import axes
from fragchain.tables.chains import ChainTable

#: Shorter anchors are too many to look at, and too short to matter.
_LEAST_SPAN = 100
#: Among rearrangements, an anchor this long pays for any link.
_ALWAYS_WORTH = 1000
_MOST_CHAINS = 2000
_BLOCK = 1 << 16
_FAR = 2**62


class _Boxes(NamedTuple):
    """Y is mirrored on the minus strand."""

    group: Ints
    line: Ints  # the Y sequence and the strand
    x0: Ints
    x1: Ints
    y0: Ints
    y1: Ints


def lost_to_overlaps(chains: ChainTable) -> tuple[int, int]:
    """The bases that `--overlap` would add along X, and those that the chains cover.

    An anchor counts if it overlaps a chained neighbour and lies mostly in the gap beside that.
    Of very many X sequences, a sample stands for all.
    """
    a, members = chains.anchors, chains.members
    x, y = axes(a, chains.along or "query")
    covered = int((x.end[members.anchor] - x.start[members.anchor]).sum())
    step = len(chains) // _MOST_CHAINS + 1
    is_wanted = x.end - x.start >= _LEAST_SPAN
    is_wanted[members.anchor] = False
    rows, chained = np.flatnonzero(is_wanted), members.anchor
    if step > 1:
        rows, chained = (part[x.seq[part] % step == 0] for part in (rows, chained))
    if not len(rows) or not len(chained):
        return 0, covered

    def boxes(part: Codes) -> _Boxes:
        seq, yseq, x0, x1, y0, y1 = (
            column[part].astype(np.int64)
            for column in (x.seq, y.seq, x.start, x.end, y.start, y.end)
        )
        reverse = a.reverse[part]
        line = 2 * yseq + reverse
        group = seq if chains.along else 2 * len(y.names) * seq + line
        return _Boxes(group, line, x0, x1, np.where(reverse, -y1, y0), np.where(reverse, -y0, y1))

    kept = boxes(chained)
    kept = boxes(chained[np.lexsort((kept.x0 + (kept.x1 - kept.x0) // 2, kept.group))])
    most = np.zeros(2 * len(chained) + 2, np.int64)
    for first in range(0, len(rows), _BLOCK):
        _weigh(kept, boxes(rows[first : first + _BLOCK]), bool(chains.along), most)
    return int(most.sum()) * step, covered


@helper
def _place(boxes: _Boxes, box: int) -> tuple[int, int]:
    return boxes.group[box], boxes.x0[box] + (boxes.x1[box] - boxes.x0[box]) // 2


@helper
def _link(before: _Boxes, one: int, after: _Boxes, other: int, may_turn: bool) -> tuple[int, int]:
    """The cut that it needs, and the diagonals that it shifts."""
    dx, dy = after.x0[other] - before.x1[one], after.y0[other] - before.y1[one]
    shift = abs(dx - dy) if before.line[one] == after.line[other] else _FAR
    return max(0, -(dx if may_turn else min(dx, dy))), shift


@kernel
def _weigh(kept: _Boxes, others: _Boxes, may_turn: bool, most: Ints) -> None:
    """Raise `most` to what the others would add to each gap between the kept boxes."""
    for box in range(len(others.group)):
        gap, stop, place = 0, len(kept.group), _place(others, box)
        while gap < stop:
            middle = (gap + stop) // 2
            gap, stop = (middle + 1, stop) if _place(kept, middle) < place else (gap, middle)
        has_left = gap > 0 and kept.group[gap - 1] == others.group[box]
        has_right = gap < len(kept.group) and kept.group[gap] == others.group[box]
        head, to_left = _link(kept, gap - 1, others, box, may_turn) if has_left else (0, _FAR)
        tail, to_right = _link(others, box, kept, gap, may_turn) if has_right else (0, _FAR)
        gain = others.x1[box] - others.x0[box] - head - tail
        is_worth = min(to_left, to_right) <= gain or (may_turn and gain >= _ALWAYS_WORTH)
        if is_worth and 0 < head + tail < gain:
            most[2 * gap + has_left] = max(most[2 * gap + has_left], gain)

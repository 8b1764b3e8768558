"""An estimate of what chains left out only because anchors overlap. It errs on the low side."""

import numpy as np

from fragchain.native.arrays import Bools, Ints
from fragchain.native.ranks import row_ranks
from fragchain.tables.axes import axes
from fragchain.tables.chains import Chains

#: Shorter anchors are too many to look at, and too short to matter.
_LEAST_SPAN = 100
#: Among rearrangements, an anchor this long pays for any link.
_ALWAYS_WORTH = 1000
_MOST_CHAINS = 2000


def lost_to_overlaps(chains: Chains) -> tuple[int, int]:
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
    both = np.concatenate([chained, rows])
    group = row_ranks([x.seq[both], *([] if chains.along else [y.seq[both], a.reverse[both]])])
    x0, x1, y0, y1 = (column[both].astype(np.int64) for column in (x.start, x.end, y.start, y.end))
    reverse, yseq = a.reverse[both], y.seq[both]
    y0, y1 = np.where(reverse, -y1, y0), np.where(reverse, -y0, y1)
    place = row_ranks([group, x0 + (x1 - x0) // 2])
    order = np.argsort(place[: len(chained)], kind="stable")
    own = np.arange(len(chained), len(both))
    gap = np.searchsorted(place[order], place[own])
    left, right = order[np.maximum(gap - 1, 0)], order[np.minimum(gap, len(order) - 1)]
    has_left, has_right = (
        (gap > 0) & (group[left] == group[own]),
        (gap < len(order)) & (group[right] == group[own]),
    )

    def link(one: Ints, other: Ints, exists: Bools) -> tuple[Ints, Ints]:
        """The cut that it needs, and the diagonals that it shifts."""
        dx, dy = x0[other] - x1[one], y0[other] - y1[one]
        is_colinear = exists & (reverse[one] == reverse[other]) & (yseq[one] == yseq[other])
        cut = np.maximum(-(dx if chains.along else np.minimum(dx, dy)), 0) * exists
        return cut, np.where(is_colinear, np.abs(dx - dy), np.iinfo(np.int64).max)

    (head, to_left), (tail, to_right) = link(left, own, has_left), link(own, right, has_right)
    gain = x1[own] - x0[own] - head - tail
    is_worth = np.minimum(to_left, to_right) <= gain
    if chains.along:
        is_worth |= gain >= _ALWAYS_WORTH
    counts = np.flatnonzero(is_worth & (head + tail > 0) & (gain > head + tail))
    most = np.zeros(2 * len(order) + 2, np.int64)
    np.maximum.at(most, (2 * gap + has_left)[counts], gain[counts])
    return int(most.sum()) * step, covered

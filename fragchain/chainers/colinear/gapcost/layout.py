"""What the sweeps with a linear cost need beside the boxes."""

from typing import NamedTuple

from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Boxes
from fragchain.native.arrays import Indexes, Ints
from fragchain.native.ranks import rank_within


class Layout(NamedTuple):
    by_start: Indexes  # the boxes in order of x start
    start_row: Indexes  # ranks of y
    end_row: Indexes
    rows: Ints  # of each group


def layout_of(batch: Groups, boxes: Boxes) -> Layout:
    rows = rank_within(lambda: boxes.ystart, lambda: boxes.yend, boxes.bounds)
    return Layout(batch.by_start(), *rows)

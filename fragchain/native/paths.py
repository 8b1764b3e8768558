"""Follows paths that are stored as a link from each item to its predecessor."""

from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.native.jit import kernel


@kernel
def mark_paths(ends: Ints, prev: Indexes, marks: Bools) -> None:
    """Set `marks` to True for every item on the paths that end at the items `ends`.

    `prev` gives each item's predecessor, or `NONE` for the first item of a path.
    """
    for at in ends:
        while at != NONE:
            marks[at] = True
            at = prev[at]

"""Paths that are stored as each item's predecessor."""

from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.native.jit import kernel


@kernel
def mark_paths(ends: Ints, prev: Indexes, marks: Bools) -> None:
    """Mark every item on the way back from each end."""
    for at in ends:
        while at != NONE:
            marks[at] = True
            at = prev[at]

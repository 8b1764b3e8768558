"""What goes into a chainer and what comes out."""

from typing import NamedTuple, Protocol, Self

from fragchain.arrays import Bools, Floats, Indexes, Ints


class Batch(Protocol):
    """Boxes in the plane, in independent groups. Each call returns new arrays.

    Group g is the boxes `bounds[g]` up to `bounds[g + 1]`; none is empty, and each is sorted by
    x end. Box p may precede box a when p ends where a starts or before, on both axes:

        y         ┌───┐
        │         │ a │
        │   ┌──┐  └───┘
        │   │p │
        │   └──┘
        └──────────────── x
    """

    @property
    def bounds(self) -> Ints: ...
    def __len__(self) -> int: ...
    def xstart(self) -> Ints: ...
    def xend(self) -> Ints: ...
    def ystart(self) -> Ints: ...
    def yend(self) -> Ints: ...
    def score(self) -> Floats: ...
    def corner(self) -> tuple[Ints, Ints]:
        """Each group's far corner. With global ends, chains run from the origin to there."""

    def select(self, keep: Bools) -> Self: ...


class Trace(NamedTuple):
    """For each box, the best score of a chain that ends in it and the box before it there.

    `prev` is NONE where the box does at least as well alone.
    """

    best: Floats
    prev: Indexes

"""The anchor table seen along one of its two sides."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Codes, Ints, offsets_of
from fragchain.tables.anchors import Anchors


class Axis(NamedTuple):
    seq: Codes
    start: Codes
    end: Codes
    names: Sequence[str]
    lengths: Ints
    unknown: Mapping[str, Ints]

    def reach(self) -> Ints:
        """The largest end on each sequence."""
        reach = np.zeros(len(self.names), self.end.dtype)
        np.maximum.at(reach, self.seq, self.end)
        return reach.astype(np.int64)

    def origins(self) -> Ints:
        """What lays the sequences on one line, well apart."""
        return offsets_of(2 * self.reach() + 1)[:-1]


def axes(anchors: Anchors, along: str) -> tuple[Axis, Axis]:
    """X, which is the query or the target as `along` says, and then Y."""
    a, at = anchors, anchors.positions
    query = Axis(a.query, at.qstart, at.qend, a.query_names, a.query_lengths, a.query_unknown)
    target = Axis(a.target, at.tstart, at.tend, a.target_names, a.target_lengths, a.target_unknown)
    return (query, target) if along == "query" else (target, query)

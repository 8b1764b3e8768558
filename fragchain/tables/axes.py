"""The anchor table seen along one of its two sides."""

from collections.abc import Sequence
from typing import NamedTuple

from fragchain.native.arrays import Codes
from fragchain.tables.anchors import Anchors


class Axis(NamedTuple):
    seq: Codes
    start: Codes
    end: Codes
    names: Sequence[str]


def axes(anchors: Anchors, along: str) -> tuple[Axis, Axis]:
    """X, which is the query or the target as `along` says, and then Y."""
    at = anchors.positions
    query = Axis(anchors.query, at.qstart, at.qend, anchors.query_names)
    target = Axis(anchors.target, at.tstart, at.tend, anchors.target_names)
    return (query, target) if along == "query" else (target, query)

"""The anchors as seen from one side, for code that treats the query and the target alike."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fragchain.native.arrays import Codes, Ints, find_largest_ends, offsets_of
from fragchain.tables.anchors import Anchors


class Axis(NamedTuple):
    """Holds the query's or the target's columns of `Anchors`, under names that fit both."""

    seq: Codes  #: Each anchor's sequence is an index into `names` and `lengths`.
    start: Codes
    end: Codes
    names: Sequence[str]
    lengths: Ints  #: A length that is not known is -1.
    unknown: Mapping[str, Ints]  #: This maps a name to its runs of N, as rows of start and end.

    def reach(self) -> Ints:
        """Return the largest end of an anchor on each sequence, or 0 if it has no anchor."""
        return find_largest_ends(self.seq, self.end, len(self.names))

    def origins(self) -> Ints:
        """Return an offset for each sequence that lays all sequences on one line, well apart.

        Each sequence gets room for twice its reach, so that both of its strands fit.
        """
        return offsets_of(2 * self.reach() + 1)[:-1]


def axes(anchors: Anchors, along: str) -> tuple[Axis, Axis]:
    """Return the side that `along` names, "query" or "target", and then the other side."""
    qstart, qend, tstart, tend = anchors.positions
    query = Axis(
        anchors.query,
        qstart,
        qend,
        anchors.query_names,
        anchors.query_lengths,
        anchors.query_unknown,
    )
    target = Axis(
        anchors.target,
        tstart,
        tend,
        anchors.target_names,
        anchors.target_lengths,
        anchors.target_unknown,
    )
    return (query, target) if along == "query" else (target, query)

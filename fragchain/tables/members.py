"""The anchors that chains are made of."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Floats, Indexes, Ints
from fragchain.tables.anchors import Anchors


class Members(NamedTuple):
    """The anchors of some chains, in chain order."""

    anchor: Indexes  #: the index in the anchor table, from 0
    qstart: Ints
    qend: Ints
    tstart: Ints
    tend: Ints
    score: Floats
    gap: Floats  #: the cost of the link into the anchor
    total: Floats  #: the running score of its chain


def counts_of(anchors: Anchors, rows: Indexes | slice) -> tuple[Ints, Ints]:
    """The matches and columns of whole anchors. Where the input gave none, the spans stand in."""
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    spans, matches, columns = (
        (qend - qstart, tend - tstart),
        anchors.matches[rows],
        anchors.columns[rows],
    )
    return (
        np.where(matches == NONE, np.minimum(*spans), matches),
        np.where(columns == NONE, np.maximum(*spans), columns),
    )

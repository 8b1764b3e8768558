"""The anchors that chains are made of."""

from typing import NamedTuple

from fragchain.native.arrays import Floats, Indexes, Ints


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

"""Chains among K genomes, as columns. `api/chain_multi.py` adds the methods for users."""

from dataclasses import dataclass
from typing import NamedTuple

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.tables.chains import ChainColumns
from fragchain.tables.multi_anchors import MultiAnchors


class MultiMembers(NamedTuple):
    """Holds the anchors of some K-way chains, chain after chain."""

    anchor: Indexes  #: This is the index in the anchor table, from 0.
    start: Ints  #: This and `end` have a row for each member and a column for each genome.
    end: Ints
    score: Floats
    gap: Floats  #: This is the cost of the link from the member before.
    total: Floats  #: This is the score of the chain up to and including the member.


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiChainTable(ChainColumns):
    """Holds chains that are colinear in all of K genomes."""

    anchors: MultiAnchors  #: These are all the anchors, chained or not.
    members: MultiMembers

"""Chains as columns, as the chainers make them. `api/` adds the methods for users."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Codes, Floats, Indexes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.members import Members


class Backtrace(NamedTuple):
    """Describes, for every anchor of the table, the best chain that ends in that anchor."""

    best: Floats  #: This is the score of that chain.
    prev: Indexes  #: This is the index of the anchor before it in that chain, or -1.


class BlockColumns(NamedTuple):
    """Holds the blocks of some chains. A block is a run of members that are colinear."""

    offsets: Ints  #: Block i has the members from `offsets[i]` up to `offsets[i + 1]`.
    chain: Ints  #: This is the index of the block's chain.
    score: Floats  #: This is the score of its anchors, less the links between them.
    event: Codes  #: The event that leads into the block is an index into `EVENTS`.


class Support(NamedTuple):
    """Says, for every anchor of the table, how near it comes to being in an optimal chain."""

    #: The best chain through the anchor scores this much less than the optimal chains.
    slack: Floats
    #: This index into `OPTIMAL` says whether none, some or all of the optimal chains have it.
    optimal: Codes


@dataclass(frozen=True, eq=False, kw_only=True)
class ChainColumns:
    """Holds what chains between two genomes and chains among K genomes have in common.

    Chains are ordered by query, as in the input, and a query's chains by falling score. Chain i
    scores `scores[i]` and has the members from `offsets[i]` up to `offsets[i + 1]`.
    """

    algo: str  #: This names the algorithm that ran.
    scores: Floats
    offsets: Ints
    backtrace: Backtrace | None

    def __len__(self) -> int:
        """Return the number of chains."""
        return len(self.scores)

    def numbers(self) -> Ints:
        """Return the number of each member's chain, counted from 1."""
        return np.repeat(np.arange(1, len(self) + 1), np.diff(self.offsets))


@dataclass(frozen=True, eq=False, kw_only=True)
class ChainTable(ChainColumns):
    """Holds chains between two genomes."""

    anchors: Anchors  #: These are all the anchors, chained or not.
    members: Members
    #: A glocal or tile chain keeps the order of this side, "query" or "target". A colinear chain
    #: keeps the order of both, and has None.
    along: str | None = None
    #: Colinear block i has the members from `block_offsets[i]` up to `block_offsets[i + 1]`.
    block_offsets: Ints
    support: Support | None = None

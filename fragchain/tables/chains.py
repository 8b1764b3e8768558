"""What `fragchain.chain` returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Codes, Floats, Indexes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.blocks import Blocks, blocks_of
from fragchain.tables.members import Members


class Backtrace(NamedTuple):
    """For every anchor of the table, the best chain that ends in it."""

    best: Floats
    prev: Indexes  #: the index of its predecessor there, or -1


OPTIMAL = ("none", "some", "all")


class Support(NamedTuple):
    """For every anchor of the table, how it stands to the optimal chains that it competes with."""

    slack: Floats  #: how far the best chain through it falls below them
    optimal: Codes  #: an index into `OPTIMAL`: whether none, some or all of them have it


@dataclass(frozen=True, eq=False)
class Chain:
    """A name or strand is "." where the members differ in it, as those of glocal and tile may."""

    query: str
    target: str
    strand: str
    score: float
    members: Members

    def __len__(self) -> int:
        return len(self.members.anchor)


@dataclass(frozen=True, eq=False, kw_only=True)
class ChainColumns:
    """Chains by query in input order, and a query's chains by falling score.

    For millions of chains use the columns: chain i scores `scores[i]` and has the members from
    `offsets[i]` up to `offsets[i + 1]`.
    """

    algo: str
    scores: Floats
    offsets: Ints
    backtrace: Backtrace | None

    def __len__(self) -> int:
        return len(self.scores)

    def numbers(self) -> Ints:
        """The number of each member's chain, from 1."""
        return np.repeat(np.arange(1, len(self) + 1), np.diff(self.offsets))

    def _part(self, index: int) -> slice:
        index = range(len(self))[index]
        return slice(self.offsets[index], self.offsets[index + 1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Chains(ChainColumns):
    """A sequence of `Chain`s."""

    anchors: Anchors
    members: Members
    #: The side whose order a glocal or tile chain keeps. None for colinear chains.
    along: str | None = None
    #: As `offsets`, for the colinear blocks of the chains.
    block_offsets: Ints
    support: Support | None = None

    def blocks(self) -> Blocks:
        return blocks_of(
            self.anchors, self.members, self.offsets, self.block_offsets, self.along, self.scores
        )

    def __getitem__(self, index: int) -> Chain:
        part = self._part(index)
        anchors, rows = self.anchors, self.members.anchor[part]

        def shared(column: Codes | Bools, names: Sequence[str]) -> str:
            return names[int(column[0])] if (column == column[0]).all() else "."

        return Chain(
            query=shared(anchors.query[rows], anchors.query_names),
            target=shared(anchors.target[rows], anchors.target_names),
            strand=shared(anchors.reverse[rows], "+-"),
            score=float(self.scores[index]),
            members=Members._make(column[part] for column in self.members),
        )

    def __iter__(self) -> Iterator[Chain]:
        return (self[index] for index in range(len(self)))

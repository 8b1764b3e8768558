"""Chains as columns, as the chainers make them. `api/results.py` adds the methods for users."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fragchain.errors import UsageError
from fragchain.native.arrays import Codes, Floats, Indexes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.members import Members


class Backtrace(NamedTuple):
    """For every anchor of the table, the best chain that ends in it."""

    best: Floats
    prev: Indexes  #: the index of its predecessor there, or -1


class BlockColumns(NamedTuple):
    """Block i has the members from `offsets[i]` up to `offsets[i + 1]`."""

    offsets: Ints
    chain: Ints  #: the index of its chain
    score: Floats  #: its anchors less the links between them
    event: Codes  #: an index into `EVENTS`


class Support(NamedTuple):
    """For every anchor of the table, how it stands to the optimal chains that it competes with."""

    slack: Floats  #: how far the best chain through it falls below them
    optimal: Codes  #: an index into `OPTIMAL`: whether none, some or all of them have it


def rows_of_one(source: tuple[Any, int] | None) -> Any:
    if source is None:
        raise UsageError("only a chain that fragchain found has a table")
    frame = source[0].to_pandas()
    return frame[frame["chain"] == source[1] + 1].reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Chain:
    """A name or strand is "." where the members differ in it, as those of glocal and tile may."""

    query: str
    target: str
    strand: str
    score: float
    members: Members
    _source: tuple[Any, int] | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.members.anchor)

    def to_pandas(self) -> Any:
        """Its rows of `--emit anchors`."""
        return rows_of_one(self._source)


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
class ChainTable(ChainColumns):
    """Chains between two genomes."""

    anchors: Anchors
    members: Members
    #: The side whose order a glocal or tile chain keeps. None for colinear chains.
    along: str | None = None
    #: As `offsets`, for the colinear blocks of the chains.
    block_offsets: Ints
    support: Support | None = None

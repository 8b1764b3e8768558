"""What `fragchain.chain` returns."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fragchain.errors import UsageError
from fragchain.native.arrays import Bools, Codes, Floats, Indexes, Ints
from fragchain.tables import frames
from fragchain.tables.anchors import Anchors

if TYPE_CHECKING:
    from fragchain.tables.events import Events, Reading
    from fragchain.tables.events.summary import Summary
from fragchain.tables.members import Members

#: As the option's default, which this layer cannot import.
MIN_EVENT = 50

_log = logging.getLogger(__name__)


class Backtrace(NamedTuple):
    """For every anchor of the table, the best chain that ends in it."""

    best: Floats
    prev: Indexes  #: the index of its predecessor there, or -1


class _Blocks(NamedTuple):
    """Block i has the members from `offsets[i]` up to `offsets[i + 1]`."""

    offsets: Ints
    chain: Ints  #: the index of its chain
    score: Floats  #: its anchors less the links between them
    event: Codes  #: an index into `EVENTS`


class Blocks(_Blocks):
    _made_from: tuple[Chains, int]

    def to_pandas(self) -> Any:
        return self._made_from[0].to_pandas("blocks", self._made_from[1])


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
class Chains(ChainColumns):
    """A sequence of `Chain`s."""

    anchors: Anchors
    members: Members
    #: The side whose order a glocal or tile chain keeps. None for colinear chains.
    along: str | None = None
    #: As `offsets`, for the colinear blocks of the chains.
    block_offsets: Ints
    support: Support | None = None

    def to_pandas(self, emit: str = "anchors", min_event: int = MIN_EVENT) -> Any:
        """A data frame with the columns of that `--emit`."""
        from fragchain.tables.rows import pairwise

        if emit in ("events", "summary"):
            return getattr(self, emit)(min_event).to_pandas()
        if emit not in ("anchors", "chains", "blocks", "backtrace", "support"):
            raise UsageError(f"{emit!r} is no value of --emit")
        rows = (
            pairwise.blocks(self, min_event) if emit == "blocks" else getattr(pairwise, emit)(self)
        )
        return frames.to_pandas(pairwise.table_of(rows, self.anchors))

    def blocks(self, min_event: int = MIN_EVENT) -> Blocks:
        blocks = self._blocks(min_event)
        blocks._made_from = self, min_event
        return blocks

    def _blocks(self, min_event: int) -> Blocks:
        offsets, members = self.block_offsets, self.members
        first = offsets[:-1]
        chain = np.searchsorted(self.offsets, first, "right") - 1
        if len(first) == len(self):
            return Blocks(offsets, chain, self.scores, np.zeros(len(first), np.int8))
        score = np.add.reduceat(members.score - members.gap, first) + members.gap[first]
        opens_chain = np.diff(chain, prepend=-1) > 0
        return Blocks(offsets, chain, score, self.reading(min_event).of_blocks(opens_chain))

    def events(self, min_event: int = MIN_EVENT) -> Events:
        """The changes of `min_event` bases or more that turn the targets into the queries."""
        if self.along is None:
            raise UsageError("events are read from glocal chains; use --algo glocal --overlap")
        if self.anchors.mixed_units:
            raise UsageError("events cannot be read from a translated search")
        reading = self.reading(min_event)
        if reading.reopened:
            others = f" and {len(reading.reopened) - 1} more" * (len(reading.reopened) > 1)
            message = "the origin differs for %s%s, read as a circle opened elsewhere: no event"
            _log.warning(message, reading.reopened[0], others)
        return reading.events()

    def summary(self, min_event: int = MIN_EVENT) -> Summary:
        """For each query, where its backbone lies. Of colinear chains, its best one counts."""
        from fragchain.tables.events.summary import summary_of

        if self.along == "target":
            raise UsageError("a summary has a row for each query, so it needs --along query")
        return summary_of(self.anchors, self.reading(min_event))

    def reading(self, min_event: int) -> Reading:
        """Internal: what blocks, events and the summary share."""
        from fragchain.tables.events import Reading

        if not isinstance(min_event, Integral) or min_event < 1:
            raise UsageError(f"--min-event takes a length from 1 up, not {min_event!r}")
        readings = vars(self).setdefault("_readings", {})
        if min_event not in readings:
            rows, sizes = self.members.anchor, np.diff(self.block_offsets)
            block = np.arange(len(sizes)).repeat(sizes)
            if self.along is None:
                query = self.anchors.query[rows].astype(np.int64)
                is_best = np.diff(query[self.offsets[:-1]], prepend=-1) != 0
                order = np.lexsort((self.members.qstart, block))
                rows, block = rows[order][is_best[block]], block[is_best[block]]
            readings[min_event] = Reading(
                self.anchors, rows, block, self.along or "query", min_event
            )
        return readings[min_event]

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
            _source=(self, range(len(self))[index]),
        )

    def __iter__(self) -> Iterator[Chain]:
        return (self[index] for index in range(len(self)))

"""The results that users hold: the tables of the chainers and the aligner, with their methods."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from fragchain.errors import UsageError
from fragchain.model.options import MIN_EVENT
from fragchain.native.arrays import Bools, Codes, Ints2D
from fragchain.tables import frames
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import BlockColumns, Chain, ChainTable
from fragchain.tables.events import Events
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.tables.members import Members
from fragchain.tables.summary import Summary

if TYPE_CHECKING:
    from fragchain.aligner.probes import Prober
    from fragchain.differences.account import Account

_log = logging.getLogger(__name__)


class Blocks(BlockColumns):
    """The colinear blocks of some chains."""

    _made_from: tuple[Chains, int]

    def to_pandas(self) -> Any:
        return self._made_from[0].to_pandas("blocks", self._made_from[1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Chains(ChainTable):
    """A sequence of `Chain`s."""

    def to_pandas(self, emit: str = "anchors", min_event: int = MIN_EVENT) -> Any:
        """Return a data frame with the columns of that `--emit`."""
        from fragchain.tables.rows import pairwise

        if emit in ("events", "summary"):
            return getattr(self, emit)(min_event).to_pandas()
        if emit == "blocks":
            rows = pairwise.blocks(self, self.blocks(min_event))
        elif emit in ("anchors", "chains", "backtrace", "support"):
            rows = getattr(pairwise, emit)(self)
        else:
            raise UsageError(f"{emit!r} is no value of --emit")
        return frames.to_pandas(pairwise.table_of(rows, self.anchors))

    def blocks(self, min_event: int = MIN_EVENT) -> Blocks:
        """Return the colinear blocks, each with the event that leads into it."""
        offsets, members = self.block_offsets, self.members
        first = offsets[:-1]
        chain = np.searchsorted(self.offsets, first, "right") - 1
        if len(first) == len(self):
            blocks = Blocks(offsets, chain, self.scores, np.zeros(len(first), np.int8))
        else:
            score = np.add.reduceat(members.score - members.gap, first) + members.gap[first]
            opens_chain = np.diff(chain, prepend=-1) > 0
            event = self.reading(min_event).events_of_blocks(opens_chain)
            blocks = Blocks(offsets, chain, score, event)
        blocks._made_from = self, min_event
        return blocks

    def events(self, min_event: int = MIN_EVENT) -> Events:
        """Return the changes of `min_event` bases or more that turn the target into the query."""
        if self.along is None:
            raise UsageError("events are read from glocal chains; use --algo glocal --overlap")
        if self.anchors.mixed_units:
            raise UsageError("events cannot be read from a translated search")
        account = self.reading(min_event)
        for note in account.notes():
            _log.warning("%s", note)
        return account.events

    def summary(self, min_event: int = MIN_EVENT) -> Summary:
        """Return where each query's backbone lies. Of colinear chains, its best one counts."""
        if self.along == "target":
            raise UsageError("a summary has a row for each query, so it needs --along query")
        return self.reading(min_event).summary()

    def reading(self, min_event: int) -> Account:
        """Internal: return the account of which blocks, events and the summary are views."""
        from fragchain.differences.account import Account

        if not isinstance(min_event, Integral) or min_event < 1:
            raise UsageError(f"--min-event takes a length from 1 up, not {min_event!r}")
        if min_event not in self._accounts:
            self._accounts[min_event] = Account(self, int(min_event), self._search)
        return self._accounts[min_event]

    @cached_property
    def _accounts(self) -> dict[int, Account]:
        return {}

    def _search(self, probes: Ints2D) -> Anchors:
        """Return what some stretches of the queries are like. Without bases, the anchors tell."""
        return self.anchors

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


@dataclass(frozen=True, eq=False, kw_only=True)
class GenomeAlignment(AlignmentTable, Chains):
    """A chain for each query that aligns. Each of its anchors is a whole block, base by base."""

    #: Internal: what finds the other copies of a repeat, for the events.
    prober: Prober | None = field(default=None, repr=False)

    def _search(self, probes: Ints2D) -> Anchors:
        return self.prober.search(probes) if self.prober else self.anchors

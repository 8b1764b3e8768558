"""The result of `chain`: the chainers' table, with the methods that users call.

The methods live here and not in `tables/`, because they call on `differences/` and `writers/`.
"""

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
from fragchain.tables.chains import BlockColumns, ChainTable
from fragchain.tables.events import START, Events
from fragchain.tables.members import Members

if TYPE_CHECKING:
    from fragchain.differences.account import Account
    from fragchain.tables.summary import Summary

#: A single chain remembers the `Chains` or `MultiChains` that it came from, and its index there.
Source = tuple[Any, int]

_log = logging.getLogger(__name__)


def select_rows_of_chain(source: Source | None) -> Any:
    """Return a data frame with the rows of `--emit anchors` that belong to one chain."""
    if source is None:
        raise UsageError("only a chain that fragchain found has a table")
    chains, index = source
    frame = chains.to_pandas()
    return frame[frame["chain"] == index + 1].reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Chain:
    """Holds one chain between two genomes.

    The members of a glocal or tile chain may differ in their query, target or strand. That
    attribute is then ".".
    """

    query: str
    target: str
    strand: str
    score: float
    members: Members
    _source: Source | None = field(default=None, repr=False)

    def __len__(self) -> int:
        """Return the number of anchors in the chain."""
        return len(self.members.anchor)

    def to_pandas(self) -> Any:
        """Return a data frame with this chain's rows of `--emit anchors`."""
        return select_rows_of_chain(self._source)


class Blocks(BlockColumns):
    """Holds the colinear blocks of some chains."""

    #: The blocks were made from these chains, with this `min_event`.
    _made_from: tuple[Chains, int]

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of `--emit blocks`."""
        chains, min_event = self._made_from
        return chains.to_pandas("blocks", min_event)


@dataclass(frozen=True, eq=False, kw_only=True)
class Chains(ChainTable):
    """Holds the chains that `chain` found, as a sequence of `Chain`s.

    For millions of chains, use the columns instead: chain i scores `scores[i]` and has the
    `members` from `offsets[i]` up to `offsets[i + 1]`.
    """

    def to_pandas(self, emit: str = "anchors", min_event: int = MIN_EVENT) -> Any:
        """Return a data frame with the columns that the command writes for this `--emit`."""
        from fragchain.writers.rows.pairwise import list_blocks, list_rows

        if emit == "events":
            return self.events(min_event).to_pandas()
        if emit == "summary":
            return self.summary(min_event).to_pandas()
        if emit == "blocks":
            records = list_blocks(self, self.blocks(min_event))
        elif emit in ("anchors", "chains", "backtrace", "support"):
            records = list_rows(self, emit)
        else:
            raise UsageError(f"{emit!r} is no value of --emit")
        return frames.to_pandas(records.tabulate(self.anchors))

    def blocks(self, min_event: int = MIN_EVENT) -> Blocks:
        """Return the colinear blocks, each with the event that leads into it."""
        offsets, members = self.block_offsets, self.members
        first = offsets[:-1]
        chain = np.searchsorted(self.offsets, first, "right") - 1
        if len(first) == len(self):  # Each chain is one block, so no event need be looked for.
            blocks = Blocks(offsets, chain, self.scores, np.full(len(first), START, np.int8))
        else:
            # The link into a block's first member lies outside the block, so it is given back.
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
        """Return a row for each query that says where it lies and how much of it is aligned.

        Of a query's colinear chains, only the best counts.
        """
        if self.along == "target":
            raise UsageError("a summary has a row for each query, so it needs --along query")
        return self.reading(min_event).summary()

    def reading(self, min_event: int) -> Account:
        """Return the analysis of how query and target differ. This is internal.

        The blocks' events, the events and the summary are all read from it. It is made once for
        each `min_event`, which is the length of the shortest event to report.
        """
        from fragchain.differences.account import Account

        if not isinstance(min_event, Integral) or min_event < 1:
            raise UsageError(f"--min-event takes a length from 1 up, not {min_event!r}")
        if min_event not in self._accounts:
            self._accounts[min_event] = Account(self, int(min_event), self._search)
        return self._accounts[min_event]

    @cached_property
    def _accounts(self) -> dict[int, Account]:
        """Return the cache of `reading`, which is keyed by `min_event`."""
        return {}

    def _search(self, probes: Ints2D) -> Anchors:
        """Return anchors that show where on the target some stretches of the queries match.

        `probes` has a row for each stretch. Chains have no bases to search in, so all the anchors
        of the input stand in, whatever the stretches.
        """
        return self.anchors

    def __getitem__(self, index: int) -> Chain:
        """Return one chain. A negative index counts from the end."""
        index = range(len(self))[index]
        part = slice(self.offsets[index], self.offsets[index + 1])
        anchors, rows = self.anchors, self.members.anchor[part]
        return Chain(
            query=_name_shared_value(anchors.query[rows], anchors.query_names),
            target=_name_shared_value(anchors.target[rows], anchors.target_names),
            strand=_name_shared_value(anchors.reverse[rows], "+-"),
            score=float(self.scores[index]),
            members=Members._make(column[part] for column in self.members),
            _source=(self, index),
        )

    def __iter__(self) -> Iterator[Chain]:
        """Yield the chains in order."""
        return (self[index] for index in range(len(self)))


def _name_shared_value(column: Codes | Bools, names: Sequence[str]) -> str:
    """Return the name that all values of the column index, or "." if they differ."""
    return names[int(column[0])] if (column == column[0]).all() else "."

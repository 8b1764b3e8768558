"""The table of events, the changes that turn the target into the query, and their kinds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fragchain.native.arrays import NONE, Bools, Codes, Ints, spread_out
from fragchain.tables import frames

#: A kind of event is an index into these names. Users rely on the indexes, so add at the end.
EVENTS = (
    *("start", "another sequence", "translocation", "inversion", "inverted translocation"),
    *("duplication", "insertion", "deletion", "replacement", "none"),
)
START, ELSEWHERE, MOVE, INVERSION, INVERTED_MOVE = range(5)
DUPLICATION, INSERTION, DELETION, REPLACEMENT, NO_EVENT = range(5, 10)
#: `--emit events` lists these kinds. The others only describe how a block follows the one before.
LISTED = (INVERSION, MOVE, INVERTED_MOVE, DUPLICATION, INSERTION, DELETION, REPLACEMENT)


@dataclass(frozen=True, eq=False)
class Events:
    """Holds events as parallel arrays, in order along each query.

    An event that has no bases on one side, such as an insertion on the target, has its start equal
    to its end there. A span across the origin of a circle ends past its sequence's length.
    """

    event: Codes  #: The kind is an index into `EVENTS`.
    query: Codes  #: This is an index into `query_names`.
    qstart: Ints
    qend: Ints
    reverse: Bools
    target: Codes  #: This is an index into `target_names`.
    tstart: Ints
    tend: Ints
    length: Ints
    query_names: Sequence[str] = field(repr=False)
    target_names: Sequence[str] = field(repr=False)
    #: The event stands at position `site` of this target. For moved or copied bases that is where
    #: they landed, while the target span is where they came from.
    site_target: Codes
    site: Ints
    #: This counts the places of the target that resemble the event's query bases. It is -1 for a
    #: deletion.
    copies: Ints

    def __len__(self) -> int:
        """Return the number of events."""
        return len(self.event)

    def place(self) -> frames.Place:
        """Return the columns that place the events on the query and on the target."""
        return frames.Place._make(getattr(self, name) for name in frames.Place._fields)

    def cut_at_origins(self, target_lengths: Ints) -> "Events":
        """Return the events with two rows for each target span that runs across an origin.

        BED and VCF cannot hold such a span. On a circle of 100 bases, 90 to 105 becomes 90 to 100
        and 0 to 5. Both rows keep the whole event's length and query span.
        """
        target_length = target_lengths[self.target]
        crosses = (self.tend > target_length) & (target_length != NONE)
        row, is_second = spread_out(np.where(crosses, 2, 1))
        columns: dict[str, Any] = {
            name: column[row] for name, column in vars(self).items() if not name.endswith("_names")
        }
        first_end = np.where(crosses, target_length, self.tend)
        columns["tstart"] = np.where(is_second, 0, self.tstart[row])
        columns["tend"] = np.where(is_second, (self.tend - target_length)[row], first_end[row])
        return replace(self, **columns)

    def table(self) -> frames.Table:
        """Return the columns of `--emit events`, by name."""
        return {
            "event": frames.Column(self.event, EVENTS),
            **frames.position_columns(self.place(), self.query_names, self.target_names),
            "length": frames.Column(self.length),
            "site_target": frames.Column(self.site_target, self.target_names),
            "site": frames.Column(self.site),
            "copies": frames.Column(self.copies),
        }

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of `--emit events`."""
        return frames.to_pandas(self.table())

"""The table of events, and the names of their kinds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fragchain.native.arrays import NONE, Bools, Codes, Ints, spread_out
from fragchain.tables import frames

#: The places of these names are released, so new ones go at the end.
EVENTS = (
    *("start", "another sequence", "translocation", "inversion", "inverted translocation"),
    *("duplication", "insertion", "deletion", "replacement", "none"),
)
START, ELSEWHERE, MOVE, INVERSION, INVERTED_MOVE = range(5)
DUPLICATION, INSERTION, DELETION, REPLACEMENT, NO_EVENT = range(5, 10)
#: The kinds that `--emit events` lists. The others describe blocks only.
LISTED = (INVERSION, MOVE, INVERTED_MOVE, DUPLICATION, INSERTION, DELETION, REPLACEMENT)


@dataclass(frozen=True, eq=False)
class Events:
    """Events in order along each query. Where a side is a point, its start is its end.

    A span across the origin of a circle ends past the length of its sequence.
    """

    event: Codes  #: an index into `EVENTS`
    query: Codes  #: an index into `query_names`
    qstart: Ints
    qend: Ints
    reverse: Bools
    target: Codes
    tstart: Ints
    tend: Ints
    length: Ints
    query_names: Sequence[str] = field(repr=False)
    target_names: Sequence[str] = field(repr=False)
    site_target: Codes  #: with `site`, where on the target the event stands
    site: Ints
    copies: Ints  #: the places of the target that are like its query bases; -1 for a deletion

    def __len__(self) -> int:
        return len(self.event)

    def place(self) -> frames.Place:
        return frames.Place._make(getattr(self, name) for name in frames.Place._fields)

    def cut_at_origins(self, target_lengths: Ints) -> "Events":
        """Return the events with two rows for each target span that runs across an origin.

        BED and VCF cannot hold such a span. Both rows keep the whole event's length and query span.
        """
        target_length = target_lengths[self.target]
        crosses = (self.tend > target_length) & (target_length != NONE)
        row, is_second = spread_out(1 + crosses)
        arrays = ((name, value) for name, value in vars(self).items() if "names" not in name)
        columns: dict[str, Any] = {name: column[row] for name, column in arrays}
        first_end = np.where(crosses, target_length, self.tend)
        columns["tstart"] = np.where(is_second, 0, self.tstart[row])
        columns["tend"] = np.where(is_second, (self.tend - target_length)[row], first_end[row])
        return replace(self, **columns)

    def table(self) -> frames.Table:
        values = {
            "event": frames.Column(self.event, EVENTS),
            "length": frames.Column(self.length),
            "site_target": frames.Column(self.site_target, self.target_names),
            "site": frames.Column(self.site),
            "copies": frames.Column(self.copies),
        }
        return frames.arranged(
            frames.positions(self.place(), self.query_names, self.target_names), values
        )

    def to_pandas(self) -> Any:
        return frames.to_pandas(self.table())

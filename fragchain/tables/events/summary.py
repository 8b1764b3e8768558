"""Where each query lies, and how much of it is aligned."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fragchain.native.arrays import NONE, Codes, Floats, Ints
from fragchain.tables import frames
from fragchain.tables.anchors import Anchors
from fragchain.tables.events import Reading


@dataclass(frozen=True, eq=False)
class Summary:
    """A row for each query. One with no backbone has -1 for its place, and NaN for its identity."""

    query: Sequence[str]
    qlength: Ints
    target: Codes  #: an index into `target_names`
    reverse: Codes
    tstart: Ints
    tend: Ints
    blocks: Ints
    covered: Ints
    matches: Ints
    identity: Floats
    target_names: Sequence[str] = field(repr=False)

    def __len__(self) -> int:
        return len(self.query)

    def table(self) -> frames.Table:
        numbers = ("tstart", "tend", "blocks", "covered", "matches", "identity")
        return {
            "query": frames.Column(np.arange(len(self)), self.query),
            "qlength": frames.Column(self.qlength),
            "target": frames.Column(self.target, self.target_names),
            "strand": frames.Column(self.reverse, "+-"),
            **{name: frames.Column(getattr(self, name)) for name in numbers},
        }

    def to_pandas(self) -> Any:
        return frames.to_pandas(self.table())


def summary_of(anchors: Anchors, reading: Reading) -> Summary:
    """`reading` is along the query."""
    s, known = reading.aligned, len(anchors.query_names)
    named = set(anchors.query_names)
    absent = {name: size for name, size in anchors.unanchored.items() if name not in named}
    count = known + len(absent)
    place = np.full((4, count), NONE)
    on = reading.segments.take(reading.is_backbone)
    first = np.flatnonzero(np.diff(on.xseq, prepend=-1))
    ends = np.minimum.reduceat(on.ystart, first), np.maximum.reduceat(on.yend, first)
    place[:, on.xseq[first]] = on.yseq[first], on.reverse[first], *ends
    blocks, covered, matches, columns = (
        np.bincount(s.xseq, values, count)
        for values in (
            s.opens_block(),
            (s.xend - s.xstart) * (s.block != NONE),
            s.matches,
            s.columns,
        )
    )
    names = [*anchors.query_names, *absent]
    is_listed = np.bincount(anchors.query, minlength=count) > 0
    for at in np.flatnonzero(~is_listed).tolist():  # a shard knows the names of other shards too
        is_listed[at] = names[at] in anchors.unanchored
    rows = np.flatnonzero(is_listed)
    whole = np.rint([blocks, covered, matches]).astype(np.int64)
    identity = np.round(matches / np.where(columns > 0, columns, np.nan), 4)
    lengths = np.append(anchors.query_lengths, np.array([*absent.values()], np.int64))
    values = (lengths, *place, *whole, np.minimum(identity, 1))
    fields: list[Any] = [
        [names[at] for at in rows.tolist()],
        *(c[rows] for c in values),
        anchors.target_names,
    ]
    return Summary(*fields)

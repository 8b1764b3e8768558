"""Where each query lies, and how much of it is aligned."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fragchain.native.arrays import Codes, Floats, Ints
from fragchain.tables import frames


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

"""The table that says where each query lies, and how much of it is aligned."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fragchain.native.arrays import Codes, Floats, Ints
from fragchain.tables import frames


@dataclass(frozen=True, eq=False)
class Summary:
    """Holds a row for each query, as parallel arrays.

    A query's backbone is the colinear part of its chain that places it on the target. A query with
    no backbone has -1 for its place, and NaN for its identity.
    """

    query: Sequence[str]
    qlength: Ints
    target: Codes  #: The backbone lies on this target, which is an index into `target_names`.
    reverse: Codes  #: This is 1 if the backbone is on the minus strand, and 0 if on the plus.
    tstart: Ints
    tend: Ints
    blocks: Ints  #: This counts the colinear blocks of the query's chain.
    covered: Ints  #: This counts the query's bases that lie in those blocks.
    matches: Ints  #: This counts the matching bases.
    identity: Floats  #: This runs from 0 to 1.
    target_names: Sequence[str] = field(repr=False)

    def __len__(self) -> int:
        """Return the number of queries."""
        return len(self.query)

    def table(self) -> frames.Table:
        """Return the columns of `--emit summary`, by name."""
        numbers = ("tstart", "tend", "blocks", "covered", "matches", "identity")
        return {
            "query": frames.text_column(self.query),
            "qlength": frames.Column(self.qlength),
            "target": frames.Column(self.target, self.target_names),
            "strand": frames.Column(self.reverse, "+-"),
            **{name: frames.Column(getattr(self, name)) for name in numbers},
        }

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of `--emit summary`."""
        return frames.to_pandas(self.table())

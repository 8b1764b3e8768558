"""The table that sums up how each genome differs from the target."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragchain.native.arrays import Floats, Ints, Ints2D
from fragchain.tables import frames
from fragchain.tables.events import EVENTS, LISTED


@dataclass(frozen=True, eq=False)
class Genomes:
    """Holds a row for each genome."""

    genome: Sequence[str]
    length: Ints
    aligned: Ints  #: This counts the genome's bases that lie in blocks.
    target_aligned: Ints  #: This counts the target's bases that do, each once.
    identity: Floats  #: This is NaN if nothing is aligned.
    snps: Ints
    indels: Ints  #: This counts the called records under 50 bases that change the length.
    events: Ints2D  #: Each kind of event has a column, in the order of `EVENTS`.

    @classmethod
    def joined(cls, parts: Sequence[Genomes]) -> Genomes:
        """Return the rows of all parts. This is internal."""
        arrays = (name for name in vars(parts[0]) if name != "genome")
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in arrays}
        return cls([name for part in parts for name in part.genome], **columns)

    def __len__(self) -> int:
        """Return the number of genomes."""
        return len(self.genome)

    def table(self) -> frames.Table:
        """Return the columns of `--emit genomes`."""
        numbers = ("length", "aligned", "target_aligned", "identity", "snps", "indels")
        return {
            "genome": frames.text_column(self.genome),
            **{name: frames.Column(getattr(self, name)) for name in numbers},
            **{EVENTS[k].replace(" ", "_"): frames.Column(self.events[:, k]) for k in LISTED},
        }

    def to_pandas(self) -> Any:
        """Return a data frame with the columns of `--emit genomes`."""
        return frames.to_pandas(self.table())

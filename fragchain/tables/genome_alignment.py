"""The alignment of two genomes, as the aligner makes it. `api/results.py` adds users' methods."""

from dataclasses import dataclass, field

from fragchain.native.arrays import Ints
from fragchain.tables.chains import ChainTable
from fragchain.tables.columns import Columns
from fragchain.tables.sequences import Sequences


@dataclass(frozen=True, eq=False, kw_only=True)
class AlignmentTable(ChainTable):
    """Holds a chain for each query that aligns. Each anchor is a whole block, aligned in full."""

    #: This counts the mismatched bases of each block.
    mismatches: Ints
    #: This counts the insertions and deletions of each block, each once whatever its length.
    gaps: Ints
    #: These three are internal. They give the writers and the variants the bases themselves.
    columns: Columns = field(repr=False)
    targets: Sequences = field(repr=False)
    queries: Sequences = field(repr=False)

"""An alignment as columns, as the aligner makes it. `api/results.py` adds the methods for users."""

from dataclasses import dataclass, field

from fragchain.native.arrays import Ints
from fragchain.tables.chains import ChainTable
from fragchain.tables.columns import Columns
from fragchain.tables.sequences import Sequences


@dataclass(frozen=True, eq=False, kw_only=True)
class AlignmentTable(ChainTable):
    """A chain for each query that aligns. Each of its anchors is a whole block, base by base."""

    #: For each block, its mismatches, and its insertions and deletions, counted once each.
    mismatches: Ints
    gaps: Ints
    #: Internal: what the writers of bases need.
    columns: Columns = field(repr=False)
    queries: Sequences = field(repr=False)

"""The alignment of two genomes, as the aligner makes it. `api/` adds the methods for users."""

from dataclasses import dataclass, field

from fragchain.native.arrays import Bools, Ints
from fragchain.tables.chains import ChainTable
from fragchain.tables.columns import Columns
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import Sequences


@dataclass(frozen=True, eq=False, kw_only=True)
class AlignmentTable(ChainTable):
    """Holds a chain for each query that aligns. Each anchor is a whole block, aligned in full."""

    #: This counts the mismatched bases of each block.
    mismatches: Ints
    #: This counts the insertions and deletions of each block, each once whatever its length.
    gaps: Ints
    #: These two are internal. They have the target's bases, and flag the queries that the aligner
    #: read from their end.
    targets: PackedSequences = field(repr=False)
    was_turned: Bools = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class AlignedBatch(AlignmentTable):
    """Holds the alignment of some queries with their bases, which PAF, SAM and MAF need."""

    columns: Columns = field(repr=False)
    queries: Sequences = field(repr=False)

    def without_bases(self) -> AlignmentTable:
        """Return the alignment alone, which takes a few percent of the memory."""
        kept = {name: v for name, v in vars(self).items() if name not in ("columns", "queries")}
        return AlignmentTable(**kept)

"""The indexed target, against which any number of queries can be aligned."""

from typing import NamedTuple

from fragchain.aligner import settings
from fragchain.aligner.seeds.anywhere import build_sparse_index, make_dense_pattern
from fragchain.aligner.seeds.index import Index, build_index
from fragchain.tables.packed_sequences import PackedSequences


class Target(NamedTuple):
    """Holds a genome and the index of its sparse seeds. Aligning changes neither."""

    sequences: PackedSequences
    seeds: Index
    #: Without an index of all dense seeds, each batch makes one of just those that it needs.
    dense_seeds: Index | None = None

    @classmethod
    def of(cls, sequences: PackedSequences, threads: int) -> "Target":
        """Index a genome, and return it with its index."""
        return cls(sequences, build_sparse_index(sequences, threads))

    def with_dense_seeds(self, threads: int) -> "Target":
        """Return the target with its dense seeds too, if it is small.

        That changes no alignment, and saves time if many genomes are to come.
        """
        size = self.sequences.codes.half
        if size > settings.MOST_BASES_FOR_KEPT_DENSE_SEEDS:
            return self
        index = build_index(self.sequences, make_dense_pattern(size), threads)
        return self._replace(dense_seeds=index)

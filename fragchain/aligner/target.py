"""The indexed target, against which any number of queries can be aligned."""

from typing import NamedTuple

from fragchain.aligner.seeds.anywhere import build_sparse_index
from fragchain.aligner.seeds.index import Index
from fragchain.tables.packed_sequences import PackedSequences


class Target(NamedTuple):
    """Holds a genome and the index of its sparse seeds. Aligning changes neither."""

    sequences: PackedSequences
    seeds: Index

    @classmethod
    def of(cls, sequences: PackedSequences, threads: int) -> "Target":
        """Index a genome, and return it with its index."""
        return cls(sequences, build_sparse_index(sequences, threads))

"""Refuses an alignment early if the memory at hand cannot hold it.

A process that outgrows its container is killed without a word, so the need is checked as the
genomes are read. The estimate is a little below what runs were measured to take, so that no run is
refused which could have finished.
"""

from fragchain.errors import DataError
from fragchain.native.memory import find_memory_at_hand

#: The target takes half a byte for each base, and its index as much again. While the index is
#: made, it is there twice.
_HELD_PER_TARGET_BASE, _INDEXING_PER_TARGET_BASE = 1.0, 1.5
#: A batch of queries takes a byte for each base, another for a copy, and one for the alignment.
_PER_QUERY_BASE = 3.0
#: A need of fewer bytes than this is not worth the look at the system's limits.
_LEAST_CHECKED = 10**8


def check_memory(target_bases: int, query_bases: int) -> None:
    """Raise `DataError` if a target of this size cannot be aligned to a batch of this size."""
    aligning = _HELD_PER_TARGET_BASE * target_bases + _PER_QUERY_BASE * query_bases
    needed = max(aligning, _INDEXING_PER_TARGET_BASE * target_bases)
    if needed > _LEAST_CHECKED and needed > (at_hand := find_memory_at_hand()):
        raise DataError(
            f"this alignment needs at least {needed / 1e9:.1f} GB of memory, and "
            f"{at_hand / 1e9:.1f} GB are at hand; ask for more, or align each chromosome to its "
            "own counterpart"
        )

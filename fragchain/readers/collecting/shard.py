"""Picks the rows that belong to this run under `--shard I/N`, which splits the work by query."""

import numpy as np

from fragchain.model.options import is_in_shard
from fragchain.native.arrays import Bools, Indexes
from fragchain.readers.collecting.names import Names


class Shard:
    """A shard is the share of the queries that one of N runs takes. A query's name decides."""

    def __init__(self, index: int, shard_count: int) -> None:
        """Stand for shard `index`, counted from 1, of `shard_count`."""
        #: This counts the rows seen so far that belong to other shards.
        self.other_rows = 0
        self._index, self._shard_count = index, shard_count
        #: This remembers the answer of `owns` by the query's code, so each name is hashed once.
        self._is_owned = bytearray()

    def owns(self, name: str) -> bool:
        """Return whether the query of this name belongs to this shard."""
        return is_in_shard(name, self._index, self._shard_count)

    def select_rows(self, queries: Names, codes: Indexes) -> Bools:
        """Flag the rows whose query, given by its code, is in this shard, and count the others."""
        new_names = queries.list_names_from(len(self._is_owned))
        self._is_owned.extend(map(self.owns, new_names))
        is_kept = np.frombuffer(self._is_owned, np.bool_)[codes]
        self.other_rows += int(np.count_nonzero(~is_kept))
        return is_kept

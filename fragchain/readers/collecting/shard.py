"""`--shard`: a share of the queries."""

import numpy as np

from fragchain.model.options import is_in_shard
from fragchain.native.arrays import Bools, Indexes
from fragchain.readers.collecting.ledger import Ledger
from fragchain.readers.collecting.names import Names
from fragchain.readers.text.fields import Origin


class Shard:
    def __init__(self, index: int, shards: int) -> None:
        self.others = 0  # the count of rows that belong to other shards
        self._index, self._shards = index, shards
        self._is_ours = bytearray()  # by code

    def owns(self, name: str) -> bool:
        return is_in_shard(name, self._index, self._shards)

    def select(self, queries: Names, codes: Indexes, origin: Origin, ledger: Ledger) -> Bools:
        self._is_ours.extend(map(self.owns, queries.names_from(len(self._is_ours))))
        keep = np.frombuffer(self._is_ours, np.bool_)[codes]
        self.others += int(np.count_nonzero(~keep))
        ledger.mark("records", Origin(origin.file, origin.number[keep]))
        ledger.mark("skipped", Origin(origin.file, origin.number[~keep]))
        return keep

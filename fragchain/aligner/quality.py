"""Mapping quality: how much better a record's hits are than those of any other place."""

import numpy as np

from fragchain.aligner.chaining import within
from fragchain.aligner.pair import Hits, Stretches
from fragchain.native.arrays import Ints

HIGHEST = 60
#: A rival that falls short by this share does not come close.
_CLEAR_LEAD = 0.1
#: Hits of one place lie on diagonals no further apart.
_DRIFT = 100


def mapping_quality(records: Stretches, hits: Hits) -> Ints:
    """`before` and `after` of a record are its start and end on the target."""
    count, hits = len(records.start), within(hits, records, 1)
    record = np.searchsorted(records.start, hits.query, "right") - 1
    middle, diagonal = hits.target + hits.size // 2, hits.target - hits.query
    is_own = (middle >= records.before[record]) & (middle < records.after[record])
    own = np.bincount(record[is_own], hits.score[is_own], count)
    others = np.flatnonzero(~is_own)
    others = others[np.lexsort((diagonal[others], record[others]))]
    opens = (np.diff(record[others], prepend=-1) > 0) | (
        np.diff(diagonal[others], prepend=0) > _DRIFT
    )
    first, rival = np.flatnonzero(opens), np.zeros(count, np.int64)
    np.maximum.at(rival, record[others[first]], np.add.reduceat(hits.score[others], first))
    lead = np.where(rival > 0, 1 - rival / np.maximum(own, 1), 1)
    return np.rint(HIGHEST * np.clip(lead / _CLEAR_LEAD, 0, 1)).astype(np.int64)

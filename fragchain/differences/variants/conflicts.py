"""Finds where the contigs of a genome disagree, and which stretches of the target have a call.

    contig 1   ━━━━━━━━━━━x━━━━━x━━━━━            The first SNP is one record with a call. The
    contig 2          ━━━━x━━━━━━━━━━━━━━━━━━     second is a *conflict*: contig 2 has the target's
    callable   ━━━━━━━━━━━━━━━━━ ━━━━━━━━━━━━     base there, so the genome has no call.

A record is called if every track over it has that same record. So no two called records overlap.
"""

from collections import Counter

import numpy as np

from fragchain.differences.variants.records import Records
from fragchain.native.arrays import Bools, Ints, Ints2D


def drop_repeated(records: Records, settled: Ints2D) -> tuple[Records, Bools]:
    """Return each record once, and flag those that are conflicts.

    `settled` has a row of start and end for each stretch that one track settles.
    """
    starts, ends = np.sort(settled.T)
    if (starts[1:] >= ends[:-1]).all():  # No two tracks overlap, as in most finished genomes.
        return records, np.zeros(len(records.start), np.bool_)
    depth = _count_overlapping(settled, records.start + records.is_padded, records.end)
    rows = np.flatnonzero(depth > 1)
    keys = list(map(records.describe, rows.tolist()))
    votes = Counter(keys)
    is_kept, is_conflict = depth <= 1, np.zeros(len(depth), np.bool_)
    for row, key in zip(rows.tolist(), keys, strict=True):
        if key in votes:  # Only the first copy of a record is kept, as that removes its key.
            is_kept[row], is_conflict[row] = True, votes.pop(key) < depth[row]
    return records.select(is_kept), is_conflict[is_kept]


def _count_overlapping(spans: Ints2D, start: Ints, end: Ints) -> Ints:
    """Count the spans that overlap each interval, or that lie on both sides of an empty one."""
    starts, ends = np.sort(spans.T)
    return np.searchsorted(starts, end) - np.searchsorted(ends, start, "right")


def find_callable(settled: Ints2D, disputed: Ints2D) -> Ints2D:
    """Return rows of start and end for what is in a settled stretch, and in no disputed one."""
    points = np.unique(np.append(settled, disputed))
    start, end = points[:-1], points[1:]
    is_callable = _count_overlapping(settled, start, end) > 0
    is_callable &= _count_overlapping(disputed, start, end) == 0
    return points[np.flatnonzero(np.diff(is_callable, prepend=False, append=False))].reshape(-1, 2)

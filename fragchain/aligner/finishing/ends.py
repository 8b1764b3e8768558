"""Takes a block to its sequence's end, if only a few bases lie between.

An alignment ends at its best score, and so before a mismatch in the last few bases. At the end of a
sequence that would hide a SNP, and make a whole contig look clipped.
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Runs, group_runs
from fragchain.native.arrays import Ints
from fragchain.tables.columns import count_differences


def reach_ends(pair: Pair, runs: Runs) -> Runs:
    """Return the runs, with the first and last of a block made longer where that reaches an end."""
    offsets = group_runs(pair, runs, settings.LONGEST_GAP_IN_BLOCK).offsets
    query, target, size = (column.copy() for column in runs)
    sequence, strand = pair.query.locate(query), pair.strand_of(target)
    sequence_start = pair.query.start[sequence]
    sequence_end = sequence_start + pair.query.lengths[sequence]

    # Each block's first run may grow left, to the start of the query or of the target.
    first = offsets[:-1]
    left = np.minimum(query - sequence_start, target - pair.strand_start[strand])[first]
    room = query - np.append(0, query + size)[:-1]
    left = _limit_ends(pair, Runs(query[first] - left, target[first] - left, left), room[first])
    query[first] -= left
    target[first] -= left
    size[first] += left

    # Each block's last run may grow right, to the end of either.
    last = offsets[1:] - 1
    query_end, target_end = query + size, target + size
    right = np.minimum(sequence_end - query_end, pair.strand_end[strand] - target_end)[last]
    room = np.append(query, len(pair.codes.query))[1:] - query_end
    size[last] += _limit_ends(pair, Runs(query_end[last], target_end[last], right), room[last])
    return Runs(query, target, size)


def _limit_ends(pair: Pair, ends: Runs, room: Ints) -> Ints:
    """Return the size of each end that may be added to its block, and 0 for the others.

    An end must be short, match well, and fit the `room` on the query that the next block leaves.
    """
    size = np.where(ends.size <= np.minimum(settings.END_REACH, room), ends.size, 0)
    mismatches = count_differences(*pair.codes, ends.query, ends.target, size)
    return np.where(mismatches <= settings.END_MISMATCHES, size, 0)

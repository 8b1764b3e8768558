"""Takes a block to its sequence's end, if only a few bases lie between.

An alignment ends at its best score, and so before a mismatch in the last few bases. At the end of a
sequence that would hide a SNP, and make a whole contig look clipped.
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Runs, group_runs
from fragchain.native.arrays import Bools, Ints
from fragchain.tables.columns import count_differences


def reach_ends(pair: Pair, runs: Runs) -> Runs:
    """Return the runs, with the first and last of a block made longer where that reaches an end."""
    offsets = group_runs(pair, runs, settings.LONGEST_GAP_IN_BLOCK).offsets
    query, target, size = (column.copy() for column in runs)
    sequence, strand = pair.query.locate(query), pair.strand_of(target)
    sequence_start = pair.query.start[sequence]
    sequence_end = sequence_start + pair.query.lengths[sequence]

    first = offsets[:-1]
    left = np.minimum(query - sequence_start, target - pair.strand_start[strand])[first]
    room = query - np.append(0, query + size)[:-1]
    left *= _is_worth_taking(
        pair, Runs(query[first] - left, target[first] - left, left), room[first]
    )
    query[first] -= left
    target[first] -= left
    size[first] += left

    last = offsets[1:] - 1
    query_end, target_end = query + size, target + size
    right = np.minimum(sequence_end - query_end, pair.strand_end[strand] - target_end)[last]
    room = np.append(query, len(pair.codes.query))[1:] - query_end
    right *= _is_worth_taking(pair, Runs(query_end[last], target_end[last], right), room[last])
    size[last] += right
    return Runs(query, target, size)


def _is_worth_taking(pair: Pair, ends: Runs, room: Ints) -> Bools:
    """Flag the ends that are short, match well, and fit the `room` that the next block leaves."""
    is_near = ends.size <= np.minimum(settings.END_REACH, room)
    mismatches = count_differences(*pair.codes, ends.query, ends.target, ends.size * is_near)
    return is_near & (mismatches <= settings.END_MISMATCHES)

"""Turns a chain of hits into aligned bases.

    hit ━━━━━━──────────▶━━━━━━────▶      ◀────━━━━━━───▶
                 closed             score dropped

Each hit is extended to the right, by dynamic programming in a band. If the next hit is colinear, it
is that extension's goal. Where the score drops too far on the way, or where the chain jumps, the
next hit is extended to the left. The alignments on both sides of an unaligned stretch, its flanks,
take part as hits of no length.
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.aligning import LEFT, RIGHT, Starts, extend
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Runs
from fragchain.aligner.seeds.hits import Hits
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Ints2D


def close_chain(
    pair: Pair, stretches: Stretches, chained: Hits, scores: Ints2D, threads: int
) -> Runs:
    """Return the alignment of the stretches along their chained hits, in query order.

    `scores` has a row for each stretch.
    """
    # The anchors are the flanks and the hits, which lose their less certain ends.
    trim = np.minimum(settings.HIT_TRIM, (chained.size - 1) // 2)
    trimmed = Runs(chained.query + trim, chained.target + trim, chained.size - 2 * trim)
    anchors = Runs.merged([stretches.flanks(), trimmed])
    stretch = stretches.locate(anchors.query)
    query_end, target_end = anchors.query + anchors.size, anchors.target + anchors.size
    strand = pair.strand_of(anchors.target)
    has_next = np.diff(stretch, append=NONE) == 0
    next_query, next_target = np.roll(anchors.query, -1), np.roll(anchors.target, -1)
    has_goal = has_next & (np.roll(strand, -1) == strand) & (next_target >= target_end)

    # Each anchor extends to the right, at most up to the next one.
    query_room = np.where(has_next, next_query, stretches.end[stretch]) - query_end
    target_room = np.where(has_goal, next_target, pair.strand_end[strand]) - target_end
    starts = Starts(query_end, target_end, query_room, target_room)
    right = extend(pair.codes, starts, RIGHT, scores[stretch], threads, has_goal)

    # Each anchor extends to the left over what the one before it did not take.
    has_previous, was_goal = np.roll(has_next, 1), np.roll(has_goal, 1)
    query_untaken = np.roll(query_room - right.query_taken, 1)
    target_untaken = np.roll(target_room - right.target_taken, 1)
    query_room = np.where(has_previous, query_untaken, anchors.query - stretches.start[stretch])
    target_room = np.where(was_goal, target_untaken, anchors.target - pair.strand_start[strand])
    rows = np.flatnonzero((query_room > 0) & (target_room > 0))
    starts = Starts(anchors.query[rows], anchors.target[rows], query_room[rows], target_room[rows])
    left = extend(pair.codes, starts, LEFT, scores[stretch[rows]], threads, was_goal[rows])

    return Runs.merged([anchors.take(anchors.size > 0), right.paths.runs, left.paths.runs]).fused()

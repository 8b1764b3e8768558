"""Lowers the scores where base composition alone would make two sequences look alike.

In sequence of 13% GC, two unrelated bases match 39% of the time, not 25%. Scores that ignore this
rise along any two such sequences. So each pair of bases is charged the log of the mean odds that
unrelated sequence of the local composition would get. That makes those mean odds 1 again.
"""

import math

from fragchain.aligner import settings
from fragchain.aligner.bases.scores import UNITS_PER_NAT, Scores
from fragchain.aligner.pair import Codes
from fragchain.native.intrinsics import WIDTH, count_bits, mask_equal_bytes
from fragchain.native.jit import helper
from fragchain.native.packed import mask_equal_bases
from fragchain.tables.sequences import BASES


@helper
def _count_first(marks: int, size: int) -> int:
    """Return how many of the lowest `size` bits are set. The size may be below 0 or over 64."""
    return count_bits(marks if size >= WIDTH else marks & ((1 << max(size, 0)) - 1))


@helper
def adjust_scores(
    codes: Codes, scores: Scores, origin: tuple[int, int], room: tuple[int, int], direction: int
) -> Scores:
    """Return the scores that suit the bases just ahead of the origin.

    `origin` is a place on the query and one on the target. `room` says how many bases each has
    ahead of it, to the right if `direction` is 1 and to the left if it is -1.
    """
    (query, target), (query_room, target_room) = origin, room
    query_size = min(query_room, settings.COMPOSITION_WINDOW)
    target_size = min(target_room, settings.COMPOSITION_WINDOW)
    if min(query_size, target_size) < WIDTH:  # So few bases tell nothing of the composition.
        return scores
    query_start = query if direction > 0 else query - query_size
    target_start = target if direction > 0 else target - target_size

    # Work out how much more often than usual a random query base equals a random target base.
    equal_pairs = 0
    for base in range(BASES):
        in_query = in_target = 0
        for done in range(0, max(query_size, target_size), WIDTH):
            marks = mask_equal_bytes(codes.query, query_start + done, base)
            in_query += _count_first(marks, query_size - done)
            marks = mask_equal_bases(codes.target, target_start + done, base)
            in_target += _count_first(marks, target_size - done)
        equal_pairs += in_query * in_target
    extra_matches = max(equal_pairs / (query_size * target_size) - 1 / BASES, 0.0)
    match_odds = math.exp(scores.match / UNITS_PER_NAT)
    mismatch_odds = math.exp(scores.transversion / UNITS_PER_NAT)
    mean_odds = 1 + extra_matches * (match_odds - mismatch_odds)

    # A match keeps half of its score, so that an alignment can still cross a run of one base.
    charge = min(int(UNITS_PER_NAT * math.log(mean_odds)), scores.match // 2)
    return Scores(
        scores.match - charge,
        scores.transition - charge,
        scores.transversion - charge,
        scores.open,
        scores.extend,
        scores.drop,
    )

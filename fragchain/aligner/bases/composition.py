"""Lowers the scores where base composition alone would make two sequences look alike.

In sequence of 13% GC, two unrelated bases match 39% of the time, not 25%. Scores that ignore this
rise along any two such sequences. So each pair of bases is charged the log of the mean odds that
unrelated sequence of the local composition would get. That makes those mean odds 1 again.
"""

import math

from fragchain.aligner import settings
from fragchain.aligner.bases.scores import UNITS_PER_NAT, Scores
from fragchain.aligner.pair import Codes
from fragchain.native.arrays import Bytes
from fragchain.native.intrinsics import WIDTH, count_bits, places_of
from fragchain.native.jit import helper
from fragchain.tables.sequences import BASES


@helper
def _count_base(codes: Bytes, start: int, size: int, base: int) -> int:
    """Return how often a base occurs among the `size` from `start` on."""
    count = 0
    for done in range(0, size, WIDTH):
        wanted = -1 if size - done >= WIDTH else (1 << (size - done)) - 1
        count += count_bits(places_of(codes, start + done, base) & wanted)
    return count


@helper
def adjust_scores(
    codes: Codes, scores: Scores, origin: tuple[int, int], room: tuple[int, int], direction: int
) -> Scores:
    """Return the scores that suit the bases just ahead of the origin, within `room`."""
    query_size = min(room[0], settings.COMPOSITION_WINDOW)
    target_size = min(room[1], settings.COMPOSITION_WINDOW)
    if min(query_size, target_size) < WIDTH:  # too few to judge by
        return scores
    query_start = origin[0] if direction > 0 else origin[0] - query_size
    target_start = origin[1] if direction > 0 else origin[1] - target_size

    equal_pairs = 0
    for base in range(BASES):
        in_query = _count_base(codes.query, query_start, query_size, base)
        equal_pairs += in_query * _count_base(codes.target, target_start, target_size, base)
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

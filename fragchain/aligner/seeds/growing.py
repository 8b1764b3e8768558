"""Grows a seed into a match without gaps, comparing 64 bases at a time.

The filler between sequences matches nothing, so a match stops at the end of its sequence.
"""

import math

from fragchain.aligner.pair import Codes
from fragchain.native.intrinsics import WIDTH, leading_zeros, trailing_zeros
from fragchain.native.jit import helper
from fragchain.native.packed import compare_bases

#: These are the values of `is_forward`.
FORWARD, BACKWARD = True, False
#: No count of bases, copies or hits reaches this limit.
NO_LIMIT = 2**62


def estimate_chance_score(starts: int) -> float:
    """Return the best score that unrelated bases reach, given so many pairs to start from.

    Each further point makes a match three times as rare.
    """
    return math.log(starts, 3) - 1


@helper
def grow(
    codes: Codes, query: int, target: int, room: int, drop: int, is_forward: bool
) -> tuple[int, int]:
    """Return the size and score of the best gapless match that starts at these two places.

    Unless it `is_forward`, the match ends at them instead. An equal pair scores 1 and a mismatch
    -1. The search takes at most `room` bases, and gives up once the score has fallen more than
    `drop` below its best. So with a `drop` of 0 it finds an exact match.
    """
    best_size = best = done = mismatches = 0
    while True:
        # Compare the next 64 pairs. Each set bit of `marks` is a mismatch.
        step = done if is_forward else -done - WIDTH
        marks = compare_bases(codes.query, query + step, codes.target, target + step)
        while marks:
            # The score peaks just before each mismatch.
            if is_forward:
                at = trailing_zeros(marks)
                marks &= marks - 1
            else:
                at = leading_zeros(marks)
                marks ^= 1 << (WIDTH - 1 - at)
            size = min(done + at, room)
            score = size - 2 * mismatches
            best_size, best = (size, score) if score > best else (best_size, best)
            mismatches += 1
            if size == room or score - 1 < best - drop:
                return best_size, best
        done += WIDTH
        if done >= room:
            score = room - 2 * mismatches
            return (room, score) if score > best else (best_size, best)

"""Grows a seed along its diagonal, 64 bases at a step. Filler at a sequence's end stops it."""

import math

from fragchain.aligner.pair import Codes
from fragchain.native.intrinsics import WIDTH, differences, leading_zeros, trailing_zeros
from fragchain.native.jit import helper


def chance_score(starts: int) -> float:
    """Return the best score that unrelated bases reach, given so many pairs to start from.

    Each further point makes a match three times as rare.
    """
    return math.log(starts, 3) - 1


@helper
def grow(
    codes: Codes, query: int, target: int, room: int, drop: int, is_forward: bool
) -> tuple[int, int]:
    """Return the size and score of the best gapless match that starts, or ends, at two places.

    A match scores 1 and a mismatch -1. It takes at most `room` bases, and gives up once the score
    has fallen more than `drop`.
    """
    best_size = best = done = mismatches = 0
    while True:
        step = done if is_forward else -done - WIDTH
        marks = differences(codes.query, query + step, codes.target, target + step)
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

"""Grows a seed along its diagonal, 64 bases at a step. Filler at a sequence's end stops it."""

from fragchain.aligner.pair import Codes
from fragchain.native.intrinsics import WIDTH, differences, leading_zeros, trailing_zeros
from fragchain.native.jit import helper


@helper
def grow(codes: Codes, q: int, t: int, room: int, drop: int, is_forward: bool) -> tuple[int, int]:
    """The best size and score of at most `room` bases from there on, or before there.

    A match scores 1 and a mismatch -1. It stops once the score has fallen more than `drop`.
    """
    size = best = done = misses = 0
    while True:
        step = done if is_forward else -done - WIDTH
        marks = differences(codes.query, q + step, codes.target, t + step)
        while marks:
            if is_forward:
                at = trailing_zeros(marks)
                marks &= marks - 1
            else:
                at = leading_zeros(marks)
                marks ^= 1 << (WIDTH - 1 - at)
            reach = min(done + at, room)
            score = reach - 2 * misses
            size, best = (reach, score) if score > best else (size, best)
            misses += 1
            if reach == room or score - 1 < best - drop:
                return size, best
        done += WIDTH
        if done >= room:
            return (room, room - 2 * misses) if room - 2 * misses > best else (size, best)

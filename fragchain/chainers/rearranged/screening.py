"""Screens many chains at once for those that may be a better predecessor of a box (anchor).

The screen works out nearly what `link.choose_link` does, but with no branch, so that the compiler
can use vector instructions. Where it simplifies, it makes a link cheaper than it is. So it may pass
a chain in vain, but holds back none that is better by more than a rounding error.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import (
    INDEL,
    LEFT,
    MISMATCH,
    OPEN,
    RIGHT,
    Link,
    case_of,
    colinear_side,
)
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.native.jit import helper


class Ends(NamedTuple):
    """Holds the last box of each of some chains, and the chain's score."""

    xend: Ints
    ystart: Ints
    yend: Ints
    reverse: Bools
    best: Floats


@helper
def _get_least_terms(link: Link, one_case: int, other_case: int) -> tuple[float, float]:
    """Return the lower `open` of two cases, and the least that they charge for a base."""
    one, other = link.terms[one_case], link.terms[other_case]
    least_rate = min(min(one[MISMATCH], one[INDEL]), min(other[MISMATCH], other[INDEL]))
    return min(one[OPEN], other[OPEN]), least_rate


@helper
def screen(
    ends: Ends, first: int, stop: int, link: Link, boxes: Boxes, box: int, to_beat: float
) -> np.uint64:
    """Return a mask of the chains from `first` up to `stop` with which `box` may beat a score."""
    x, ystart, yend, score = boxes.xstart[box], boxes.ystart[box], boxes.yend[box], boxes.score[box]
    is_reverse, strand = boxes.reverse[box], int(boxes.reverse[box])
    span = min(boxes.xend[box] - x, yend - ystart)
    longest_cut, score_per_base = span - 1 if link.overlap else 0, score / span
    # A link is colinear, or steps back on the same strand, or turns from the other strand.
    colinear = link.terms[case_of(strand, colinear_side(strand), strand)]
    mismatch, indel, open_ = colinear[MISMATCH], colinear[INDEL], colinear[OPEN]
    back = case_of(strand, colinear_side(1 - strand), strand)
    back_open, back_rate = _get_least_terms(link, back, back)
    turns = case_of(1 - strand, RIGHT, strand), case_of(1 - strand, LEFT, strand)
    turn_open, turn_rate = _get_least_terms(link, turns[0], turns[1])

    mask = uint64(0)
    for lane in range(stop - first):
        at = uint64(first + lane)
        dx, right, left = x - ends.xend[at], ystart - ends.yend[at], ends.ystart[at] - yend
        to_head, to_tail = left if is_reverse else right, right if is_reverse else left
        is_turn = ends.reverse[at] != is_reverse
        is_colinear = (not is_turn) & (to_tail < 0)

        x_cut = max(-dx, 0)
        cut = max(x_cut, -to_head if is_colinear else 0)
        shorter, longer = max(min(dx, to_head), 0), max(max(dx, 0), max(right, left))
        colinear_cost = open_ + mismatch * shorter + indel * abs(dx - to_head)
        other_open = turn_open if is_turn else back_open
        other_cost = other_open + (turn_rate if is_turn else back_rate) * longer
        cost = colinear_cost if is_colinear else other_cost

        excess = ends.best[at] + score - to_beat
        gains_by_link = (cut <= longest_cut) & (excess > score_per_base * cut + cost)
        gains_by_jump = (x_cut <= longest_cut) & (excess > score_per_base * x_cut + link.jump)
        mask |= uint64(gains_by_link | gains_by_jump) << uint64(lane)
    return mask

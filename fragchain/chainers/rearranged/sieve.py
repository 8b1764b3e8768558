"""Finds the boxes (anchors) that may be in a best glocal chain, so a sweep can skip the rest.

The jumps of a chain cut it into *runs*. In a best chain, each run scores at least as much as a jump
costs, or else the chain would gain by leaving it out. Only a chain that is one run may score less,
but no less than the best box. A chance match is seldom close enough to others to be in such a run.

A pass along x gives an upper bound on the best run that ends in each box, and a pass back one on
the best run that starts there. A box is dropped if the two add up to too little. For the bounds, a
link costs only `rate` for each base that it skips on either sequence, which is never more than its
true cost. So a run offers later boxes a *cone*, which is highest at the run's end:

        y │     1
          │     2 1            A run that scores 3 ends at *. With a rate of 1, a link from it can
          │ ────* 2 1          bring a box at most the numbers shown.
          │     2 1
          └──────────── x

The test asks only whether a run reaches the cost of a jump. So a cone's height is capped at that
cost, which limits its width. If a run has got that far, no link inside it costs more than a jump
would, so the capped bounds of its boxes still add up to enough.

The y axis is cut into bands of equal width. All cones fall equally fast along x, so each band has
to remember only the highest one over it. A box reads one band on each side, and writes to at most
`_BANDS_PER_CONE`, so k boxes take O(k) time. Every box of every best chain is kept, so a sweep has
the same ties to settle as it would with all boxes.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.passes import Spans, read_blocks
from fragchain.chainers.rearranged.groups import AxisGroups
from fragchain.chainers.rearranged.link import LEFT, Link, boxes_of, find_least_rate
from fragchain.native.arrays import Bools, Floats, Floats2D, Ints2D
from fragchain.native.jit import kernel

#: The highest cone covers at most this many bands on each side. Narrower bands would take longer
#: to write, and wider ones would let more chance matches pass.
_BANDS_PER_CONE = 64
#: There is room for this many bands. Bands share the places, which can only raise a bound.
_BANDS = 1 << 15
#: A cone that is wider than this many bases drops nothing, as no sequence is so long.
_WIDEST_CONE = 2.0**60
#: A bound may fall short by this share of a jump's cost, which is far more than it is rounded by.
_ROUNDING_ALLOWANCE = 1e-6


class _Cones(NamedTuple):
    """Holds the highest cone over each band, for each side. For the left side, y is negated."""

    rate: float
    jump: float
    #: A band is 2 to the power of this wide.
    band_bits: int
    #: The cone starts at `x[side, band % _BANDS]`, where it has this `height` at the band's bottom.
    x: Ints2D
    height: Floats2D


def can_sift(batch: AxisGroups, link: Link) -> bool:
    """Return True if the batch is one large group, and the costs limit how far a run can reach."""
    has_limits = not link.overlap and link.jump < _find_rate(link) * _WIDEST_CONE
    return batch.is_one_large_group() and has_limits


def sift(group: AxisGroups, link: Link) -> Bools:
    """Return a mask of the boxes of one sorted group that includes all those of its best chains."""
    copy_boxes = partial(boxes_of, link=link)
    brought, best_score = np.empty(len(group)), -math.inf
    cones = _allocate(link)
    for block, spans in read_blocks(group, copy_boxes, is_backward=False):
        _bound_runs(cones, spans, brought[block])
        best_score = max(best_score, spans.score.max())

    least_run = min(link.jump, best_score) - _ROUNDING_ALLOWANCE * link.jump
    is_kept = np.empty(len(group), np.bool_)
    cones = _allocate(link)
    for block, spans in read_blocks(group, copy_boxes, is_backward=True):
        to_come = np.empty(len(spans.score))
        _bound_runs(cones, spans, to_come)
        is_kept[::-1][block] = brought[::-1][block] + spans.score + to_come >= least_run
    return is_kept


def _find_rate(link: Link) -> float:
    """Return the least that a link pays for each base that it skips, counting both sequences.

    The longer side of a link has half of those bases or more.
    """
    return find_least_rate(link) / 2


def _allocate(link: Link) -> _Cones:
    """Return bands that fit the costs, with no cone over any of them."""
    rate = _find_rate(link)
    band_bits = int(link.jump / rate / _BANDS_PER_CONE).bit_length()
    x, height = np.zeros((2, _BANDS), np.int64), np.full((2, _BANDS), -math.inf)
    return _Cones(rate, link.jump, band_bits, x, height)


@kernel
def _bound_runs(cones: _Cones, spans: Spans, brought: Floats) -> None:
    """Fill `brought` with the most that the earlier part of a run can bring each box.

    The box's own cone is then added to `cones`.
    """
    xstart, xend, ystart, yend, score = spans
    rate, bits = cones.rate, cones.band_bits
    for box in range(len(score)):
        most = 0.0
        for side in range(2):
            y = -yend[box] if side == LEFT else ystart[box]
            place = uint64((y >> bits) & (_BANDS - 1))
            most = max(
                most, cones.height[side, place] - rate * (xstart[box] - cones.x[side, place])
            )
        brought[box] = most

        for side in range(2):
            y = -ystart[box] if side == LEFT else yend[box]
            band = y >> bits
            # The box's own band starts below it, where the cone is higher than at its tip.
            height = min(most + score[box], cones.jump) + rate * (y - (band << bits))
            while height > 0:
                place = uint64(band & (_BANDS - 1))
                held = cones.height[side, place] - rate * (xend[box] - cones.x[side, place])
                if held < height:
                    cones.x[side, place], cones.height[side, place] = xend[box], height
                elif cones.height[side, place] >= height:
                    break  # The cone that holds this band also covers the rest of the new one.
                band += 1
                height -= rate * (1 << bits)

"""The best chain of a large group is sought only in a corridor, outside which it cannot run.

Most anchors between two genomes are chance matches, far from the best chain. Two quick passes give
each box (anchor) a "bound", which no chain through that box exceeds. The pass along x bounds the
chains that end in a box, and the pass back those that start in it.

    y │ .   .    .  . ::/:         The boxes whose bound reaches a threshold make a corridor. Every
      │   .    .   .::/::  .       chain that scores the threshold or more lies wholly inside it.
      │ .    .   ::/::   .         So if the best chain of the corridor reaches the threshold, it
      │    .  .::/::  .     .      is the best of the group, and all its ties are in the corridor
      │ .   ::/::   .    .         too.
      └────────────────────── x    / is the best chain, : the corridor, and . a dropped box.

The chainer first runs on a narrow corridor. While its chain falls short of the threshold, the
corridor is widened. The threshold never has to fall below the score of a chain that has been found.

A link that skips dx and dy bases costs at least mismatch · min(dx, dy) + indel · |dx - dy|. With
y - x as the "diagonal" of a point, that is the same as

    mismatch · dx  +  indel for each diagonal up  +  (indel - mismatch) for each diagonal down

The first term splits into a part for each end of the link. So the diagonal alone decides which
earlier chain suits a box best, and an `Envelope` over the diagonals bounds that chain in O(1).
The passes ignore the rule that a box must lie above and to the right of its predecessor. More links
can only raise a bound. k boxes take O(k) time.

Where boxes pile up, as in a tandem array, those extra links count each base many times over. So a
bound is also capped. A chain lies in the rectangle from the lower left corner of all boxes to its
last box. It scores on no more bases than that rectangle's shorter side has, and on none of them
more than the densest box does. That rules out the short diagonals in the corners.

The bounds hold for a colinear `--overlap` too. There, a trim keeps a box on its diagonal, and takes
score and bases off it in proportion. They do not hold for jumps, for `--ends global`, or for
glocal's `--overlap`, whose cut can change the diagonal of a link. The caller must rule those out.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.passes import (
    CopyBoxes,
    Spans,
    chain_selected,
    read_blocks,
    read_spans,
)
from fragchain.chainers.batches.trace import Paths, Trace
from fragchain.chainers.structures import envelope
from fragchain.chainers.structures.envelope import Envelope
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import run_both

#: The range of the diagonals and the thresholds are estimated from about this many boxes.
_SAMPLE_SIZE = 1 << 12
#: Corridors with about these shares of the boxes are tried in turn. If all are in vain, they add
#: about a third to the time that the whole group takes.
_TRIAL_SHARES = (1 / 64, 1 / 16, 1 / 4)
#: A trial is left out if equal bounds would make its corridor this many times as large as planned.
_MOST_EXCESS = 2
#: Rounding must never make a bound too low. So each box raises its bound by this share of `indel`
#: times its coordinates. The share is 32 times the relative error of one step of arithmetic.
_ROUNDING_OF_BOX = 2.0**-48
#: A bound may fall short of the threshold by this relative error, as chain scores are rounded too.
_ROUNDING_OF_CHAIN = 1e-6


class LeastCost(NamedTuple):
    """This holds two rates, such that no link costs less than it would with these alone."""

    mismatch: float
    indel: float
    #: If this is set, as in glocal, a link may also run down on y. It pays as if y were negated.
    may_descend: bool


class _Cap(NamedTuple):
    """Holds the corner and the density that cap a chain's score, for the boxes read so far."""

    #: `corner[0]` is the lowest x at which a box starts, and `corner[1]` is the lowest y.
    corner: Ints
    #: `density[0]` is the highest score of a box for each base of its shorter side.
    density: Floats


def can_narrow(batch: Grouping, cost: LeastCost) -> bool:
    """Return True if the batch is one large group, and a move to a lower diagonal is not free."""
    return batch.is_one_large_group() and cost.indel > cost.mismatch


def find_best_chain(
    group: Grouping, cost: LeastCost, copy_boxes: CopyBoxes, chainer: Callable[[Any], Trace]
) -> Paths:
    """Return the chain that `chainer` would find in a sorted group, by running it on corridors."""
    run_pass = partial(_run_pass, group, cost, copy_boxes)
    forward, backward = run_both(partial(run_pass, False), partial(run_pass, True), group.threads)
    upper_bounds = np.add(forward, backward[::-1], out=forward)
    del backward

    def chain_corridor(threshold: float) -> Paths:
        """Return the best chain of the boxes whose bound reaches the threshold."""
        return chain_selected(group, _may_reach(upper_bounds, threshold), chainer)

    sample = upper_bounds[_choose_sample(group)]
    score_found = -math.inf
    for share in _TRIAL_SHARES:
        threshold = float(np.quantile(sample, 1 - share, method="lower"))
        if threshold <= score_found:
            break
        if _may_reach(sample, threshold).mean() > _MOST_EXCESS * share:
            continue
        paths = chain_corridor(threshold)
        score_found = paths.scores[0]
        if score_found >= threshold:
            return paths
    # This corridor holds the chain that was found, or else all boxes, so it is sure to be enough.
    return chain_corridor(score_found)


def _may_reach(upper_bounds: Floats, threshold: float) -> Bools:
    """Return a mask of the bounds that reach the threshold, or miss it only by rounding."""
    return upper_bounds >= threshold - abs(threshold) * _ROUNDING_OF_CHAIN


def _choose_sample(group: Grouping) -> slice:
    """Return a slice that takes about `_SAMPLE_SIZE` evenly spaced boxes of a group."""
    return slice(None, None, len(group) // _SAMPLE_SIZE + 1)


def _run_pass(group: Grouping, cost: LeastCost, copy_boxes: CopyBoxes, is_backward: bool) -> Floats:
    """Return one pass's half of each box's bound, in the order of that pass."""
    sample = read_spans(group, copy_boxes, is_backward, _choose_sample(group))
    slopes = cost.indel, cost.indel - cost.mismatch
    upward = envelope.allocate(*slopes, sample.ystart - sample.xstart)
    downward = (
        envelope.allocate(*slopes, -sample.ystart - sample.xstart) if cost.may_descend else upward
    )
    cap = _Cap(corner=np.full(2, np.iinfo(np.int64).max), density=np.zeros(1))
    halves = np.empty(len(group))
    for block, spans in read_blocks(group, copy_boxes, is_backward):
        _bound_block(cost, upward, downward, cap, spans, halves[block])
    return halves


@helper
def _update_cap(cap: _Cap, cost: LeastCost, spans: Spans, box: int) -> float:
    """Count a box into the cap, and return a score that no chain which ends in the box exceeds."""
    xstart, xend = spans.xstart[box], spans.xend[box]
    ystart, yend = spans.ystart[box], spans.yend[box]
    cap.corner[0], cap.corner[1] = min(cap.corner[0], xstart), min(cap.corner[1], ystart)
    cap.density[0] = max(cap.density[0], spans.score[box] / min(xend - xstart, yend - ystart))
    width, height = xend - cap.corner[0], yend - cap.corner[1]
    # A chain that may descend can use the same bases of y again.
    return cap.density[0] * (width if cost.may_descend else min(width, height))


@kernel
def _bound_block(
    cost: LeastCost, upward: Envelope, downward: Envelope, cap: _Cap, spans: Spans, halves: Floats
) -> None:
    """Fill `halves` with a bound on the chains that end in each box, less half of the box's score.

    The other pass also takes off half, so that the sum of the two counts the box once.

    The envelopes hold the chains so far, for links that run up on y and for those that run down. In
    the second, y is negated, so a box starts at -yend and ends at -ystart. A chain is entered as
    its score plus `mismatch` · xend, and a box that follows it subtracts `mismatch` · xstart.
    """
    for box in range(len(spans.score)):
        xstart, xend = spans.xstart[box], spans.xend[box]
        ystart, yend = spans.ystart[box], spans.yend[box]
        most = envelope.bound_at(upward, ystart - xstart)
        if cost.may_descend:
            most = max(most, envelope.bound_at(downward, -yend - xstart))
        extent = abs(xstart) + abs(xend) + abs(ystart) + abs(yend)
        before = max(most - cost.mismatch * xstart, 0.0) + _ROUNDING_OF_BOX * cost.indel * extent
        score = max(spans.score[box], 0.0)  # A trim can raise a negative score to nearly 0.
        bound = min(before + score, _update_cap(cap, cost, spans, box))
        halves[box] = bound - score / 2

        value = bound + cost.mismatch * xend
        envelope.add(upward, yend - xend, value)
        if cost.may_descend:
            envelope.add(downward, -ystart - xend, value)

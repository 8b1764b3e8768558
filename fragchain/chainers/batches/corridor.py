"""The best chain of a large group is sought only in a corridor, outside which it cannot run.

Most anchors between two genomes are chance matches, far from the best chain. Two quick passes give
each box (anchor) a "bound", which no chain through that box exceeds. The pass along x bounds what
can come before a box, and the pass back bounds what can follow it.

    y │ .   .    .  . ::/:         The boxes whose bound reaches a threshold make a corridor. Every
      │   .    .   .::/::  .       chain that scores the threshold or more lies wholly inside it.
      │ .    .   ::/::   .         So if the best chain of the corridor reaches the threshold, it
      │    .  .::/::  .     .      is the best of the group, and all its ties are in the corridor
      │ .   ::/::   .    .         too.
      └────────────────────── x

The chainer first runs on a narrow corridor. If its chain falls short of the threshold, the score of
that chain becomes the threshold of a second run, which is sure to reach it.

The passes are quick because they bend the rules in a chain's favour. A link may lead to any later
box in order of x end, even one that overlaps its predecessor, and it pays only

    mismatch · dx  +  indel for each diagonal up  +  (indel - mismatch) for each diagonal down

where the diagonal of a point is y - x. For an allowed link, that is the true cost without `open`.
All chains lose alike as x grows, so an `Envelope` over the diagonals can stand for all of them, and
k boxes take O(k) time. Where boxes pile up, as in repeats, the bounds leave few of them out.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.passes import Gather, Spans, chain_selected, read_blocks, read_spans
from fragchain.chainers.batches.trace import Paths, Trace
from fragchain.chainers.structures import envelope
from fragchain.chainers.structures.envelope import Envelope
from fragchain.native.arrays import Floats
from fragchain.native.jit import kernel
from fragchain.native.threads import run_both

#: The range of the diagonals and the first threshold are estimated from about this many boxes.
_SAMPLE_SIZE = 1 << 12
#: The first corridor has about this share of the boxes, so that it costs little if it is in vain.
_FIRST_SHARE = 1 / 64
#: Each box adds this share of the largest numbers that it handles, which is more than they round.
_ROUNDING_OF_BOX = 2.0**-48
#: A bound may fall short of the threshold by this share, as a chain's own score is rounded too.
_ROUNDING_OF_CHAIN = 1e-6


class LeastCost(NamedTuple):
    """No link pays less than it would with these two rates and no other cost."""

    mismatch: float
    indel: float
    #: If this is set, a link may also run down on y, and then pays as if y were negated.
    may_turn: bool


def applies(batch: Grouping, cost: LeastCost) -> bool:
    """Return True if the batch is one large group, and a shift to either side costs something."""
    return batch.is_one_large_group() and cost.indel > cost.mismatch


def find_best_chain(
    group: Grouping, cost: LeastCost, gather: Gather, chainer: Callable[[Any], Trace]
) -> Paths:
    """Return the chain that `chainer` would find in a sorted group, by running it on corridors."""
    run_pass = partial(_run_pass, group, cost, gather)
    bounds, backwards = run_both(partial(run_pass, False), partial(run_pass, True), group.threads)
    bounds += backwards[::-1]
    del backwards

    def chain_corridor(threshold: float) -> Paths:
        """Return the best chain of the boxes whose bound reaches the threshold."""
        is_inside = bounds >= threshold - abs(threshold) * _ROUNDING_OF_CHAIN
        return chain_selected(group, is_inside, chainer)

    threshold = float(np.quantile(bounds[_choose_sample(group)], 1 - _FIRST_SHARE, method="lower"))
    paths = chain_corridor(threshold)
    return paths if paths.scores[0] >= threshold else chain_corridor(paths.scores[0])


def _choose_sample(group: Grouping) -> slice:
    """Return a slice that takes about `_SAMPLE_SIZE` evenly spaced boxes of a group."""
    return slice(None, None, len(group) // _SAMPLE_SIZE + 1)


def _run_pass(group: Grouping, cost: LeastCost, gather: Gather, is_backward: bool) -> Floats:
    """Return what one pass adds to each box's bound, in the order of that pass."""
    sample = read_spans(group, gather, is_backward, _choose_sample(group))
    slopes = cost.indel, cost.indel - cost.mismatch
    upward = envelope.allocate(*slopes, sample.ystart - sample.xstart)
    downward = (
        envelope.allocate(*slopes, -sample.ystart - sample.xstart) if cost.may_turn else upward
    )
    shares = np.empty(len(group))
    for block, spans in read_blocks(group, gather, is_backward):
        _bound_block(cost, upward, downward, spans, shares[block])
    return shares


@kernel
def _bound_block(
    cost: LeastCost, upward: Envelope, downward: Envelope, spans: Spans, shares: Floats
) -> None:
    """Fill `shares` with the most that a chain can bring each box, plus half of the box's score.

    The other half comes from the other pass. The envelopes hold the chains so far, for links that
    run up on y and for those that run down. A chain is entered as its score plus `mismatch` · x.
    """
    for box in range(len(spans.score)):
        xstart, xend = spans.xstart[box], spans.xend[box]
        ystart, yend = spans.ystart[box], spans.yend[box]
        most = envelope.bound_at(upward, ystart - xstart)
        if cost.may_turn:
            most = max(most, envelope.bound_at(downward, -yend - xstart))
        extent = abs(xstart) + abs(xend) + abs(ystart) + abs(yend)
        brought = max(most - cost.mismatch * xstart, 0.0) + _ROUNDING_OF_BOX * cost.indel * extent
        shares[box] = brought + spans.score[box] / 2

        value = brought + (spans.score[box] + cost.mismatch * xend)
        envelope.add(upward, yend - xend, value)
        if cost.may_turn:
            envelope.add(downward, -ystart - xend, value)

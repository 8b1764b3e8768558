r"""An envelope bounds from above what some chains can bring a box (anchor) at each position.

A chain that ends at a position, called its key, is worth less the further a link has to move from
there. It loses `rise` for each step up, and `fall` for each step down. That makes a tent, and the
envelope lies on or above all tents:

    value │          /\
          │    /\   /  \            Three tents. The keys are cut into lanes of equal width. Seen
          │   /  \ /    \  /\       from a higher lane, only a tent's right side counts, and from
          │  /    '      \/  \      a lower lane only its left side.
          └──────┼──────┼──────┼─── key

The right sides of all tents are parallel, so the highest one among some lanes serves for all of
them, and so does the highest left side. That is exact for the tents of other lanes. The tents in
the key's own lane are replaced by one that covers them all, which is why this is only a bound.

Each side has a tree of fixed height over the lanes. A cell holds the highest value under its
earlier siblings. So adding a tent is one vector instruction on each level, and a search reads one
cell on each level. Both take O(1) time, without a branch.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numpy import uint64

from fragchain.native.arrays import Floats, Ints, aligned_words
from fragchain.native.intrinsics import address, load, spread
from fragchain.native.jit import helper, intrinsic

#: Eight siblings fill one cache line.
_SIBLING_BITS = 3
_SIBLINGS = 1 << _SIBLING_BITS
#: This many levels give 32,768 lanes. Between two bacteria a lane is then about 500 bases wide, so
#: that a tent of a chance match has seldom to share it with another.
_LEVELS = 5
_LANES = _SIBLINGS**_LEVELS
#: In a tree, a lane's cell has the index `_LANES + lane`, and a cell's parent has an eighth of its
#: index. The highest value within the lane itself is at `_OWN + lane`.
_OWN = 2 * _LANES
_RUN = ir.VectorType(ir.DoubleType(), _SIBLINGS)


class Envelope(NamedTuple):
    """This holds the tents."""

    rise: float
    fall: float
    #: Lane 0 starts at this key, and a lane is 2 to the power of `lane_bits` wide.
    lowest_key: int
    lane_bits: int
    #: This tree holds the right sides, each as its value at the key 0.
    right_sides: Floats
    #: This tree holds the left sides likewise, with the lanes in reverse order.
    left_sides: Floats


def allocate(rise: float, fall: float, sample: Ints) -> Envelope:
    """Return an envelope without tents, whose lanes span a sample of the keys."""
    trees = aligned_words(2 * (_OWN + _LANES)).view(np.float64).reshape(2, -1)
    trees[:] = -math.inf
    lane_bits = (int(np.ptp(sample)) // _LANES).bit_length()
    return Envelope(rise, fall, int(sample.min()), lane_bits, trees[0], trees[1])


@helper
def add(envelope: Envelope, key: int, value: float) -> None:
    """Add a tent whose top has this key and this value."""
    lane = _find_lane(envelope, key)
    _insert(envelope.right_sides, lane, value + envelope.rise * key)
    _insert(envelope.left_sides, _LANES - 1 - lane, value - envelope.fall * key)


@helper
def bound_at(envelope: Envelope, key: int) -> float:
    """Return a value that no tent exceeds at this key. It is -inf if there is no tent."""
    lane = _find_lane(envelope, key)
    mirrored_lane = _LANES - 1 - lane
    rise_cost, fall_cost = envelope.rise * key, -envelope.fall * key
    from_lower = _find_highest_before(envelope.right_sides, lane) - rise_cost
    from_higher = _find_highest_before(envelope.left_sides, mirrored_lane) - fall_cost
    from_own = min(
        envelope.right_sides[uint64(_OWN + lane)] - rise_cost,
        envelope.left_sides[uint64(_OWN + mirrored_lane)] - fall_cost,
    )
    return max(max(from_lower, from_higher), from_own)


@helper
def _find_lane(envelope: Envelope, key: int) -> int:
    """Return the lane of a key. The first and the last lane also take all keys beyond them."""
    return min(max((key - envelope.lowest_key) >> envelope.lane_bits, 0), _LANES - 1)


@helper
def _insert(tree: Floats, lane: int, value: float) -> None:
    """Enter a value for a lane into a tree."""
    tree[uint64(_OWN + lane)] = max(tree[uint64(_OWN + lane)], value)
    for level in range(_LEVELS):
        _raise_later_siblings(tree, (_LANES + lane) >> _SIBLING_BITS * level, value)


@helper
def _find_highest_before(tree: Floats, lane: int) -> float:
    """Return the highest value that a tree has for any lane before this one."""
    highest = tree[uint64(_LANES + lane)]
    for level in range(1, _LEVELS):
        highest = max(highest, tree[uint64((_LANES + lane) >> _SIBLING_BITS * level)])
    return highest


@intrinsic
def _raise_later_siblings(types: Any, tree: Any, cell: Any, value: Any) -> Any:
    """Raise to `value` those siblings of a cell that come after it and are lower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a read of all siblings, a choice for each, and a write."""
        array, cell, value = arguments
        first = builder.and_(cell, cell.type(-_SIBLINGS))
        old, new = (
            load(context, builder, tree, array, first, _RUN),
            spread(builder, value, _SIBLINGS),
        )
        places = ir.VectorType(cell.type, _SIBLINGS)(list(range(_SIBLINGS)))
        own_place = spread(builder, builder.sub(cell, first), _SIBLINGS)
        higher = builder.select(builder.fcmp_ordered(">", new, old), new, old)
        raised = builder.select(builder.icmp_signed(">", places, own_place), higher, old)
        builder.store(raised, address(context, builder, tree, array, first, _RUN), align=1)

    return types.void(tree, types.int64, types.float64), generate

r"""An envelope gives an upper bound on the score that any chain has after a link to a diagonal.

A chain ends on some diagonal, which is its key. A link from there costs `up_cost` for each step to
a higher key, and `down_cost` for each step to a lower one. So the score that is left has the shape
of a tent. The envelope lies on or above all tents:

    score │          /\
          │    /\   /  \            Three tents. The keys are cut into bins of equal width. Seen
          │   /  \ /    \  /\       from a higher bin, only a tent's right side counts, and from
          │  /    '      \/  \      a lower bin only its left side.
          └───────┼───────┼───────┼─ key
            bin 0   bin 1   bin 2

The right sides of all tents are parallel, so the highest one among some bins serves for all of
them, and so does the highest left side. That is exact for the tents of other bins. The tents in
the key's own bin are replaced by one that covers them all, which is why this is only a bound.

Each side has a tree of prefix maxima, whose leaves are the bins and whose nodes have eight
children. A node holds the highest value in the subtrees of the siblings to its left. So adding a
tent raises one vector of siblings on each level, and a search reads one node on each level. The
height is fixed, so both take O(1) time, without a branch.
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
#: This many levels give 32,768 bins. Between two bacteria a bin is then about 500 bases wide, so
#: that a tent of a chance match has seldom to share it with another.
_LEVELS = 5
_BINS = _SIBLINGS**_LEVELS
#: In a tree's array, a bin's leaf is at `_BINS + bin`, and a node's parent at an eighth of its
#: index. Behind the tree, at `_OWN + bin`, stands the highest value within each bin itself.
_OWN = 2 * _BINS
#: This is the type of a vector that holds the values of all siblings.
_SIBLING_VECTOR = ir.VectorType(ir.DoubleType(), _SIBLINGS)


class Envelope(NamedTuple):
    """This holds the tents."""

    up_cost: float
    down_cost: float
    #: Bin 0 starts at this key, and a bin is 2 to the power of `bin_bits` wide.
    lowest_key: int
    bin_bits: int
    #: This tree holds the right sides, each as its value at the key 0.
    right_sides: Floats
    #: This tree holds the left sides likewise, with the bins in reverse order.
    left_sides: Floats


def allocate(up_cost: float, down_cost: float, sample: Ints) -> Envelope:
    """Return an envelope without tents, whose bins span a sample of the keys."""
    trees = aligned_words(2 * (_OWN + _BINS)).view(np.float64).reshape(2, -1)
    trees[:] = -math.inf
    bin_bits = (int(np.ptp(sample)) // _BINS).bit_length()
    return Envelope(up_cost, down_cost, int(sample.min()), bin_bits, trees[0], trees[1])


@helper
def add(envelope: Envelope, key: int, value: float) -> None:
    """Add a tent whose top has this key and this value."""
    bin = _find_bin(envelope, key)
    _insert(envelope.right_sides, bin, value + envelope.up_cost * key)
    _insert(envelope.left_sides, _BINS - 1 - bin, value - envelope.down_cost * key)


@helper
def bound_at(envelope: Envelope, key: int) -> float:
    """Return a value that no tent exceeds at this key. It is -inf if there is no tent."""
    bin = _find_bin(envelope, key)
    mirrored_bin = _BINS - 1 - bin
    # The trees hold each side's value at the key 0. These turn that into its value at `key`.
    right_change, left_change = -envelope.up_cost * key, envelope.down_cost * key
    from_lower = _find_highest_before(envelope.right_sides, bin) + right_change
    from_higher = _find_highest_before(envelope.left_sides, mirrored_bin) + left_change
    # The tent that covers the key's own bin has that bin's highest right and highest left side.
    # Like any tent, it follows the lower of its two sides.
    from_own = min(
        envelope.right_sides[uint64(_OWN + bin)] + right_change,
        envelope.left_sides[uint64(_OWN + mirrored_bin)] + left_change,
    )
    return max(max(from_lower, from_higher), from_own)


@helper
def _find_bin(envelope: Envelope, key: int) -> int:
    """Return the bin of a key. The first and the last bin also take all keys beyond them."""
    return min(max((key - envelope.lowest_key) >> envelope.bin_bits, 0), _BINS - 1)


@helper
def _insert(tree: Floats, bin: int, value: float) -> None:
    """Enter a value for a bin into a tree."""
    tree[uint64(_OWN + bin)] = max(tree[uint64(_OWN + bin)], value)
    for level in range(_LEVELS):
        _raise_later_siblings(tree, (_BINS + bin) >> (_SIBLING_BITS * level), value)


@helper
def _find_highest_before(tree: Floats, bin: int) -> float:
    """Return the highest value that a tree has for any bin before this one."""
    highest = tree[uint64(_BINS + bin)]
    for level in range(1, _LEVELS):
        highest = max(highest, tree[uint64((_BINS + bin) >> (_SIBLING_BITS * level))])
    return highest


@intrinsic
def _raise_later_siblings(types: Any, tree: Any, node: Any, value: Any) -> Any:
    """Raise to `value` those siblings of a node that come after it and are lower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a read of all siblings, a choice for each, and a write."""
        array, node, value = arguments
        first = builder.and_(node, node.type(-_SIBLINGS))
        old, new = (
            load(context, builder, tree, array, first, _SIBLING_VECTOR),
            spread(builder, value, _SIBLINGS),
        )
        places = ir.VectorType(node.type, _SIBLINGS)(list(range(_SIBLINGS)))
        own_place = spread(builder, builder.sub(node, first), _SIBLINGS)
        higher = builder.select(builder.fcmp_ordered(">", new, old), new, old)
        raised = builder.select(builder.icmp_signed(">", places, own_place), higher, old)
        builder.store(
            raised, address(context, builder, tree, array, first, _SIBLING_VECTOR), align=1
        )

    return types.void(tree, types.int64, types.float64), generate

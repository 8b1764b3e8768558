"""An ordered set of small integers: a tree of 64-bit words, one bit for each child that has keys.

Key k is bit `base + k` of one array, and word w reports to bit w, so the levels need no table
of offsets. Word 0 is the root. The lowest and highest keys are always present as sentinels, so
`at_most` and `above` always find something. Every operation takes O(log n / 6) steps.
"""

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Ints
from fragchain.native.intrinsics import leading_zeros, trailing_zeros
from fragchain.native.jit import helper


def allocate(highest_key: int) -> Ints:
    """An empty set for the keys 1 to `highest_key`."""
    base = max(64, 1 << (int(highest_key) + 1).bit_length())
    words = np.zeros(base // 32, np.uint64)
    for bit in (base, 2 * base - 1):
        while bit:
            words[bit >> 6] |= np.uint64(1 << (bit & 63))
            bit >>= 6
    return words.view(np.int64)


@helper
def top(words: Ints) -> int:
    """The upper sentinel. The lower one is 0."""
    return len(words) * 32 - 1


@helper
def add(words: Ints, key: int) -> None:
    bit = len(words) * 32 + key
    while words[uint64(bit >> 6)] == 0:
        words[uint64(bit >> 6)] = 1 << (bit & 63)
        bit >>= 6
    words[uint64(bit >> 6)] |= 1 << (bit & 63)


@helper
def remove(words: Ints, key: int) -> None:
    bit = len(words) * 32 + key
    while words[uint64(bit >> 6)] == 1 << (bit & 63):
        words[uint64(bit >> 6)] = 0
        bit >>= 6
    words[uint64(bit >> 6)] &= ~(1 << (bit & 63))


@helper
def at_most(words: Ints, key: int) -> int:
    """The largest key in the set that is at most `key`."""
    base = len(words) * 32
    bit = base + key
    while words[uint64(bit >> 6)] << (63 - (bit & 63)) == 0:
        bit = (bit >> 6) - 1
    bit -= leading_zeros(words[uint64(bit >> 6)] << (63 - (bit & 63)))
    while bit < base:
        bit = (bit << 6) + 63 - leading_zeros(words[uint64(bit)])
    return bit - base


@helper
def above(words: Ints, key: int) -> int:
    """The smallest key in the set that is larger than `key`."""
    base = len(words) * 32
    bit = base + key + 1
    while words[uint64(bit >> 6)] >> (bit & 63) == 0:
        bit = (bit >> 6) + 1
    bit += trailing_zeros(words[uint64(bit >> 6)] >> (bit & 63))
    while bit < base:
        bit = (bit << 6) + trailing_zeros(words[uint64(bit)])
    return bit - base


@helper
def clear(words: Ints) -> None:
    """Takes time in proportion to the keys present."""
    while True:
        key = at_most(words, top(words) - 1)
        if key == 0:
            return
        remove(words, key)

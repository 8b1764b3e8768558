"""A bitset is an ordered set of small integers that can find the neighbours of any key.

It is a tree of 64-bit words, stored in one array. Number the bits of the whole array from 0, so
that bit b is bit `b & 63` of word `b >> 6`. Then:

- The upper half of the array has a bit for each key. Key k is bit `base + k`, where `base` is
  half the number of bits.
- In the lower half, bit w is set exactly when word w is not zero. So `bit >> 6` leads from a bit
  up to its parent, `bit << 6` leads down to the first of its 64 children, and word 0 is the root.

The keys 0 and `top` are always present as sentinels, so every search finds something. An operation
visits one or two words on each level, and 16 million keys need only five levels.
"""

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Ints
from fragchain.native.intrinsics import leading_zeros, trailing_zeros
from fragchain.native.jit import helper

#: Half of the bits are keys, so the number of words times this is `base`.
_KEYS_PER_WORD = 32


def allocate(highest_key: int) -> Ints:
    """Return an empty set that can hold the keys from 1 to `highest_key`."""
    base = max(64, 1 << (int(highest_key) + 1).bit_length())
    words = np.zeros(base // _KEYS_PER_WORD, np.uint64)
    # Set the bits of the two sentinels, and of all their ancestors.
    for bit in (base, 2 * base - 1):
        while bit:
            words[bit >> 6] |= np.uint64(1 << (bit & 63))
            bit >>= 6
    return words.view(np.int64)


@helper
def top(words: Ints) -> int:
    """Return the upper sentinel, which `above` returns when there is no larger key."""
    return len(words) * _KEYS_PER_WORD - 1


@helper
def add(words: Ints, key: int) -> None:
    """Put a key into the set."""
    bit = len(words) * _KEYS_PER_WORD + key
    # A word that gets its first bit must be marked in its parent too.
    while words[uint64(bit >> 6)] == 0:
        words[uint64(bit >> 6)] = 1 << (bit & 63)
        bit >>= 6
    words[uint64(bit >> 6)] |= 1 << (bit & 63)


@helper
def remove(words: Ints, key: int) -> None:
    """Take a key out of the set."""
    bit = len(words) * _KEYS_PER_WORD + key
    # A word that loses its last bit must be unmarked in its parent too.
    while words[uint64(bit >> 6)] == 1 << (bit & 63):
        words[uint64(bit >> 6)] = 0
        bit >>= 6
    words[uint64(bit >> 6)] &= ~(1 << (bit & 63))


@helper
def at_most(words: Ints, key: int) -> int:
    """Return the largest key in the set that is at most `key`, or 0 if there is none."""
    base = len(words) * _KEYS_PER_WORD
    bit = base + key
    # Climb until a word has a bit set at or below ours. The shift drops the bits above ours.
    while words[uint64(bit >> 6)] << (63 - (bit & 63)) == 0:
        bit = (bit >> 6) - 1
    bit -= leading_zeros(words[uint64(bit >> 6)] << (63 - (bit & 63)))
    # Descend to a key, always into the highest child.
    while bit < base:
        bit = (bit << 6) + 63 - leading_zeros(words[uint64(bit)])
    return bit - base


@helper
def above(words: Ints, key: int) -> int:
    """Return the smallest key in the set that is larger than `key`, or `top` if there is none."""
    base = len(words) * _KEYS_PER_WORD
    bit = base + key + 1
    # Climb until a word has a bit set at or above ours. The shift drops the bits below ours.
    while words[uint64(bit >> 6)] >> (bit & 63) == 0:
        bit = (bit >> 6) + 1
    bit += trailing_zeros(words[uint64(bit >> 6)] >> (bit & 63))
    # Descend to a key, always into the lowest child.
    while bit < base:
        bit = (bit << 6) + trailing_zeros(words[uint64(bit)])
    return bit - base


@helper
def clear(words: Ints) -> None:
    """Empty the set, in time proportional to the number of keys that it holds."""
    key = at_most(words, top(words) - 1)
    while key != 0:
        remove(words, key)
        key = at_most(words, key)

"""A staircase finds the best anchor at or below a key, while anchors are being added.

An anchor can never be the answer if a better one has a lower key, so it need not be kept. The
anchors that remain get better as their keys rise, like the steps of a staircase:

    score
      9 │                 r────       Anchor s, with key 5 and score 3, is not kept, because q is
      5 │       q─────────┘           better and has a lower key. The best anchor at or below
      3 │       │   s                 key 6 is on the nearest step to the left, which is q.
      2 │ p─────┘
        └─┬─────┬───┬─────┬─── key
          1     4   5     7

Each of k anchors is added once and removed at most once, so an operation takes O(log k) amortised.
Keys are integers from 1 up, and each has a slot of its own.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy import uint64

from fragchain.chainers.structures import bitset
from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.jit import helper

#: This is whatever the caller needs to compare two anchors, such as an array of their scores.
Context = TypeVar("Context")


class Staircase(NamedTuple):
    """This holds the steps. Key 0 is always a step, and holds NONE."""

    #: This is a bitset of the keys at which there is a step.
    steps: Ints
    #: This is the anchor of the step at each key. The other keys hold leftovers.
    holder: Indexes


def allocate(highest_key: int) -> Staircase:
    """Return an empty staircase for the keys from 1 to `highest_key`."""
    holder = np.empty(highest_key + 1, np.int32)
    holder[0] = NONE
    return Staircase(bitset.allocate(highest_key), holder)


@helper
def best_at_most(stairs: Staircase, key: int) -> int:
    """Return the best anchor whose key is at most `key`, or NONE."""
    return stairs.holder[uint64(bitset.at_most(stairs.steps, key))]


def make_add_helper(
    outranks: Callable[[Context, int, int], bool],
) -> Callable[[Staircase, int, int, Context], None]:
    """Return a helper that adds an anchor to a staircase.

    `outranks(context, new, old)` must return True if the new anchor beats the old one. It is
    compiled into the helper, because a kernel cannot take a function as an argument.
    """

    @helper
    def add(stairs: Staircase, key: int, anchor: int, context: Context) -> None:
        """Make the anchor a step if it beats the step below, and remove the steps that it beats."""
        below = best_at_most(stairs, key)
        if below != NONE and not outranks(context, anchor, below):
            return
        bitset.add(stairs.steps, key)
        stairs.holder[uint64(key)] = anchor
        while True:
            step = bitset.above(stairs.steps, key)
            is_past_last = step == bitset.top(stairs.steps)
            if is_past_last or not outranks(context, anchor, stairs.holder[uint64(step)]):
                return
            bitset.remove(stairs.steps, step)

    return add

"""The best anchor at or below each key, kept as the steps of a rising staircase.

    rank
     |                 ┌── r
     |        ┌── q ───┘            An anchor that some lower step outranks can never be
     |  ┌─ p ─┘     s               the answer, so it is not kept (s).
     └──┴─────────────────── key

Each anchor is added once and removed at most once, so an operation costs O(log k) amortised.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy import uint64

from fragchain.chainers.structures import bitset
from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.jit import helper

Context = TypeVar("Context")


class Staircase(NamedTuple):
    steps: Ints  # a bitset of the keys
    holder: Indexes  # the anchor at each key of `steps`


def allocate(highest_key: int) -> Staircase:
    holder = np.empty(highest_key + 1, np.int32)
    holder[0] = NONE
    return Staircase(bitset.allocate(highest_key), holder)


@helper
def best_at_most(stairs: Staircase, key: int) -> int:
    """The best anchor whose key is at most `key`, or NONE."""
    return stairs.holder[uint64(bitset.at_most(stairs.steps, key))]


def adder(
    outranks: Callable[[Context, int, int], bool],
) -> Callable[[Staircase, int, int, Context], None]:
    """The helper that adds an anchor, given one that says if a new anchor beats an older one."""

    @helper
    def add(stairs: Staircase, key: int, anchor: int, context: Context) -> None:
        below = best_at_most(stairs, key)
        if below != NONE and not outranks(context, anchor, below):
            return
        bitset.add(stairs.steps, key)
        stairs.holder[uint64(key)] = anchor
        while True:
            step = bitset.above(stairs.steps, key)
            if step == bitset.top(stairs.steps):
                return
            if not outranks(context, anchor, stairs.holder[uint64(step)]):
                return
            bitset.remove(stairs.steps, step)

    return add

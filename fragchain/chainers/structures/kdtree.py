"""What every k-d tree here has: its shape, a layout for points of the plane, and a search's stack.

Node 1 is the root and node n has the children 2n and 2n + 1. Leaves fill from the left. What a
node knows, and how that bounds a link, is up to each family.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper

#: The slots of a leaf, for points of the plane.
LEAF = 8
MAX_DEPTH = 64
#: Cells are this much wider than high. Bounds are loosest in the cells that a box's row cuts,
#: and wide cells make those few. 8 did best overall of 1, 8, 16 and 256.
_ASPECT = 8


class Stack(NamedTuple):
    """The nodes that a search has yet to open, each with the most that it may give."""

    node: Ints
    bound: Floats


def new_stack() -> Stack:
    return Stack(np.empty(MAX_DEPTH, np.int64), np.empty(MAX_DEPTH))


@helper
def promising_on_top(stack: Stack, at: int) -> int:
    """Order the two entries from `at` on. Returns the depth after them."""
    if stack.bound[at] > stack.bound[at + 1]:
        stack.node[at], stack.node[at + 1] = stack.node[at + 1], stack.node[at]
        stack.bound[at], stack.bound[at + 1] = stack.bound[at + 1], stack.bound[at]
    return at + 2


@helper
def leaf_count(points: int, leaf: int) -> int:
    """A power of two, which is also the number of the first leaf."""
    leaves = 1
    while leaves * leaf < points:
        leaves *= 2
    return leaves


@helper
def _split(by_x: Indexes, by_y: Indexes, half: int, yend: Ints, on_x: bool, spare: Indexes) -> None:
    """Cut one order after `half` boxes, and partition the other to match, keeping it sorted."""
    pivot = by_x[half] if on_x else by_y[half]
    other = by_y if on_x else by_x
    low = high = 0
    for i in range(len(other)):
        box = other[i]
        is_low = box < pivot  # boxes are numbered in order of x end
        if not on_x:
            is_low = (yend[box] < yend[pivot]) | ((yend[box] == yend[pivot]) & is_low)
        other[low] = spare[high] = box
        low += is_low
        high += not is_low
    for i in range(high):
        other[low + i] = spare[i]


@helper
def lay_out(
    xend: Ints, yend: Ints, first: int, by_x: Indexes, by_y: Indexes, spare: Indexes
) -> None:
    """Fill `by_x` with the points from `first` on, in the order of the leaves. Uses up `by_y`."""
    count = len(by_x)
    for slot in range(count):
        by_x[slot] = first + slot
    half = leaf_count(count, LEAF) * LEAF // 2
    while half >= LEAF:
        low = 0
        while low + half < count:
            high = min(low + 2 * half, count)
            width = xend[by_x[high - 1]] - xend[by_x[low]]
            height = yend[by_y[high - 1]] - yend[by_y[low]]
            on_x = width / _ASPECT > height
            _split(by_x[low:high], by_y[low:high], half, yend, on_x, spare)
            low = high
        half //= 2

"""All k-d trees of the chainers share a shape, a way to lay out points, and a search stack.

A tree is a complete binary tree without pointers. Node 1 is the root, and node n has the children
2n and 2n + 1. The points lie in a row of slots, and each leaf has the same number of slots:

    node                  1
                  2               3
              4       5       6       7         This tree has 4 leaves, and its first leaf is
    slots    0-7     8-15   16-23   24-31       node 4. With 20 points, the slots from 20 are empty.

Each family of chainers decides for itself what a node stores, and how that bounds a link's score.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper

#: A leaf has this many slots, in a tree of points in the plane.
LEAF = 8
#: A search never has more nodes than this waiting, as each level of the tree adds only one.
MAX_DEPTH = 64
#: A node's rectangle is cut so that it stays about this many times as wide as it is high. Bounds
#: are loosest in the rectangles that the y of a search passes through, and wide ones make those
#: few. 8 did best overall of 1, 8, 16 and 256.
_ASPECT_RATIO = 8


class Stack(NamedTuple):
    """This holds the nodes that a depth-first search has yet to open."""

    node: Ints
    #: Nothing under the node can score more than this.
    bound: Floats


def new_stack() -> Stack:
    """Return a stack that is deep enough for any tree."""
    return Stack(np.empty(MAX_DEPTH, np.int64), np.empty(MAX_DEPTH))


@helper
def put_higher_bound_on_top(stack: Stack, at: int) -> int:
    """Order the entries `at` and `at + 1` so that the higher bound is opened first.

    Return the depth of the stack with those two on top.
    """
    if stack.bound[at] > stack.bound[at + 1]:
        stack.node[at], stack.node[at + 1] = stack.node[at + 1], stack.node[at]
        stack.bound[at], stack.bound[at + 1] = stack.bound[at + 1], stack.bound[at]
    return at + 2


@helper
def leaf_count(points: int, leaf: int) -> int:
    """Return how many leaves of `leaf` slots a tree needs for so many points.

    The count is a power of two, and is also the node number of the first leaf.
    """
    leaves = 1
    while leaves * leaf < points:
        leaves *= 2
    return leaves


@helper
def _split_node(
    by_x: Indexes, by_y: Indexes, half: int, yend: Ints, on_x: bool, spare: Indexes
) -> None:
    """Move the `half` points of lowest x, or of lowest y, to the front of both orders.

    `by_x` and `by_y` list the same points. One of them is already split as wanted. The other is
    partitioned to match, and each of its two parts stays sorted.
    """
    pivot = by_x[half] if on_x else by_y[half]
    other = by_y if on_x else by_x
    low = high = 0
    for place in range(len(other)):
        point = other[place]
        # Points are numbered in order of x, and their numbers also settle ties on y.
        is_low = point < pivot
        if not on_x:
            is_low = (yend[point] < yend[pivot]) | ((yend[point] == yend[pivot]) & is_low)
        # To avoid a branch, write the point to both parts, and let only the right one grow.
        other[low] = spare[high] = point
        low += is_low
        high += not is_low
    for place in range(high):
        other[low + place] = spare[place]


@helper
def lay_out(
    xend: Ints, yend: Ints, first: int, by_x: Indexes, by_y: Indexes, spare: Indexes
) -> None:
    """Fill `by_x` with the point of each slot, so that every node holds a compact rectangle.

    The points are (xend, yend) for the `len(by_x)` indexes from `first` on, and must be sorted by
    x. `by_y` lists the same indexes in order of y, and is overwritten, as is `spare`. The tree is
    split level by level from the root, which takes O(k log k) for k points.
    """
    count = len(by_x)
    for slot in range(count):
        by_x[slot] = first + slot
    # The nodes of one level have `2 * half` slots each.
    half = leaf_count(count, LEAF) * LEAF // 2
    while half >= LEAF:
        low = 0
        while low + half < count:
            high = min(low + 2 * half, count)
            width = xend[by_x[high - 1]] - xend[by_x[low]]
            height = yend[by_y[high - 1]] - yend[by_y[low]]
            on_x = width / _ASPECT_RATIO > height
            _split_node(by_x[low:high], by_y[low:high], half, yend, on_x, spare)
            low = high
        half //= 2

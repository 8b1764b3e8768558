"""This is a binary min-heap of (key, item) pairs, which pushes and pops in O(log n).

The least pair is `keys[0]` and `items[0]`. The pair in slot s is no greater than its children in
the slots 2s + 1 and 2s + 2. Pairs with equal keys are ordered by item.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper


class Heap(NamedTuple):
    """This heap has whole numbers as its keys."""

    keys: Ints
    items: Indexes
    #: `size[0]` is the number of pairs. It is an array so that a kernel can change it.
    size: Ints


class ScoreHeap(NamedTuple):
    """This heap is the same as `Heap`, but has real numbers as its keys."""

    keys: Floats
    items: Indexes
    size: Ints


def allocate(capacity: int) -> Heap:
    """Return an empty heap with room for `capacity` pairs."""
    return Heap(np.empty(capacity, np.int64), np.empty(capacity, np.int32), np.zeros(1, np.int64))


@helper
def _precedes(heap: Heap | ScoreHeap, slot: int, key: float, item: int) -> bool:
    """Return True if the pair in `slot` is less than the pair (key, item)."""
    return heap.keys[slot] < key or (heap.keys[slot] == key and heap.items[slot] < item)


@helper
def push(heap: Heap | ScoreHeap, key: float, item: int) -> None:
    """Add a pair to the heap. It starts in the last slot, and rises past greater parents."""
    slot = heap.size[0]
    heap.size[0] += 1
    while slot > 0 and not _precedes(heap, (slot - 1) >> 1, key, item):
        parent = (slot - 1) >> 1
        heap.keys[slot], heap.items[slot] = heap.keys[parent], heap.items[parent]
        slot = parent
    heap.keys[slot], heap.items[slot] = key, item


@helper
def pop(heap: Heap | ScoreHeap) -> None:
    """Remove the least pair. The last pair takes its slot, and sinks past lesser children."""
    heap.size[0] -= 1
    size = heap.size[0]
    key, item = heap.keys[size], heap.items[size]
    slot = 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size:
            # Take the right child if it is the lesser. Adding the flag avoids a branch.
            child += _precedes(heap, child + 1, heap.keys[child], heap.items[child])
        if not _precedes(heap, child, key, item):
            break
        heap.keys[slot], heap.items[slot] = heap.keys[child], heap.items[child]
        slot = child
    heap.keys[slot], heap.items[slot] = key, item

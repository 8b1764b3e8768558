"""A binary min-heap of (key, item) in arrays that the caller allocates."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Floats, Indexes, Ints
from fragchain.native.jit import helper


class Heap(NamedTuple):
    """The least pair is `keys[0]`, `items[0]`. Equal keys go by item."""

    keys: Ints
    items: Indexes
    size: Ints  # one element


class ScoreHeap(NamedTuple):
    keys: Floats
    items: Indexes
    size: Ints


def allocate(capacity: int) -> Heap:
    return Heap(np.empty(capacity, np.int64), np.empty(capacity, np.int32), np.zeros(1, np.int64))


@helper
def _precedes(heap: Heap | ScoreHeap, at: int, key: float, item: int) -> bool:
    return heap.keys[at] < key or (heap.keys[at] == key and heap.items[at] < item)


@helper
def push(heap: Heap | ScoreHeap, key: float, item: int) -> None:
    at = heap.size[0]
    heap.size[0] += 1
    while at > 0 and not _precedes(heap, (at - 1) >> 1, key, item):
        parent = (at - 1) >> 1
        heap.keys[at], heap.items[at] = heap.keys[parent], heap.items[parent]
        at = parent
    heap.keys[at], heap.items[at] = key, item


@helper
def pop(heap: Heap | ScoreHeap) -> None:
    heap.size[0] -= 1
    size = heap.size[0]
    key, item = heap.keys[size], heap.items[size]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size:
            child += _precedes(heap, child + 1, heap.keys[child], heap.items[child])
        if not _precedes(heap, child, key, item):
            break
        heap.keys[at], heap.items[at] = heap.keys[child], heap.items[child]
        at = child
    heap.keys[at], heap.items[at] = key, item

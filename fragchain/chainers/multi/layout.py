"""Puts the ends of K-way boxes in the order of a k-d tree's leaves."""

from fragchain.chainers.structures.kdtree import leaf_count
from fragchain.native.arrays import Indexes, Ints
from fragchain.native.jit import helper

_FAR = 2**62


@helper
def _widest(items: Indexes, end: Ints) -> int:
    """The genome in which a sample of the boxes spreads most."""
    widest = width = 0
    for genome in range(end.shape[1]):
        low, high = _FAR, -_FAR
        for i in range(0, len(items), len(items) // 32 + 1):
            low, high = min(low, end[items[i], genome]), max(high, end[items[i], genome])
        if high - low > width:
            widest, width = genome, high - low
    return widest


@helper
def _select(items: Indexes, half: int, end: Ints, genome: int) -> None:
    """Move the `half` lowest ends to the front. Scattered pivots keep any order of input linear."""
    low, high, seed = 0, len(items) - 1, len(items)
    while low < high:
        seed = (seed * 1103515245 + 12345) & 0x7FFFFFFF
        pivot = end[items[low + (seed * (high - low + 1) >> 31)], genome]
        left, right = low, high
        while left <= right:
            while end[items[left], genome] < pivot:
                left += 1
            while end[items[right], genome] > pivot:
                right -= 1
            if left <= right:
                items[left], items[right] = items[right], items[left]
                left += 1
                right -= 1
        low, high = left if right < half else low, right if half < left else high


@helper
def lay_out(items: Indexes, end: Ints, first: int, leaf: int) -> None:
    """Fill `items` with the boxes from `first` on. Leaves have `leaf` slots."""
    for slot in range(len(items)):
        items[slot] = first + slot
    half = leaf_count(len(items), leaf) * leaf // 2
    while half >= leaf:
        for low in range(0, len(items) - half, 2 * half):
            part = items[low : min(low + 2 * half, len(items))]
            _select(part, half, end, _widest(part, end))
        half //= 2

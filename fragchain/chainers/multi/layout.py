"""Arranges K-way boxes (anchors) in the leaves of a k-d tree, by where they end.

The tree is implicit in an array of slots, each of which holds one box. A leaf is a run of slots,
and a node is the run of its two children. Working down from the root, each node's boxes are split
in the genome in which their ends spread most, and the lower ones go to the left child. That takes
O(k log k) expected time for k boxes.
"""

from fragchain.chainers.structures.kdtree import leaf_count
from fragchain.native.arrays import Indexes, Ints2D
from fragchain.native.jit import helper

#: This is beyond every position.
_FAR = 2**62
#: The spread of a node's boxes is judged from at most this many of them.
_SAMPLE_SIZE = 32
#: These are the constants of the C standard's sample random number generator.
_MULTIPLIER, _INCREMENT, _RANDOM_BITS = 1103515245, 12345, 31


@helper
def _find_widest_genome(boxes: Indexes, end: Ints2D) -> int:
    """Return the genome in which the ends of a sample of these boxes spread most."""
    widest = width = 0
    for genome in range(end.shape[1]):
        low, high = _FAR, -_FAR
        for i in range(0, len(boxes), len(boxes) // _SAMPLE_SIZE + 1):
            low, high = min(low, end[boxes[i], genome]), max(high, end[boxes[i], genome])
        if high - low > width:
            widest, width = genome, high - low
    return widest


@helper
def _select_lowest(boxes: Indexes, count: int, end: Ints2D, genome: int) -> None:
    """Move the `count` boxes that end lowest in this genome to the front of `boxes`.

    This is Hoare's quickselect. The pivots are pseudo-random, so that sorted input takes linear
    time too, and every run gives the same order.
    """
    low, high, random = 0, len(boxes) - 1, len(boxes)
    while low < high:
        random = (random * _MULTIPLIER + _INCREMENT) & ((1 << _RANDOM_BITS) - 1)
        pivot = end[boxes[low + (random * (high - low + 1) >> _RANDOM_BITS)], genome]
        left, right = low, high
        while left <= right:
            while end[boxes[left], genome] < pivot:
                left += 1
            while end[boxes[right], genome] > pivot:
                right -= 1
            if left <= right:
                boxes[left], boxes[right] = boxes[right], boxes[left]
                left += 1
                right -= 1
        # Go on in the part that holds the place `count`.
        low = left if right < count else low
        high = right if count < left else high


@helper
def lay_out(box_at: Indexes, end: Ints2D, first: int, leaf_size: int) -> None:
    """Fill the slots of `box_at` with the boxes from `first` on, in the order of the leaves."""
    for slot in range(len(box_at)):
        box_at[slot] = first + slot
    # Split the nodes one level at a time. A left child has `half` slots.
    half = leaf_count(len(box_at), leaf_size) * leaf_size // 2
    while half >= leaf_size:
        for low in range(0, len(box_at) - half, 2 * half):
            node = box_at[low : min(low + 2 * half, len(box_at))]
            _select_lowest(node, half, end, _find_widest_genome(node, end))
        half //= 2


@helper
def index_slots(box_at: Indexes, end: Ints2D, slot_of: Indexes, end_at: Ints2D) -> None:
    """Fill `slot_of` with the slot of each box, and `end_at` with the end of each slot's box.

    With this copy of the ends, a search reads a leaf from one stretch of memory.
    """
    for slot in range(len(box_at)):
        slot_of[box_at[slot]] = slot
        for genome in range(end.shape[1]):
            end_at[slot, genome] = end[box_at[slot], genome]

"""A shortlist holds some boxes (anchors) of one group, in a form that is quick to sweep again.

`peeling.py` sweeps shortlists many thousands of times. So a shortlist keeps no coordinates, but
only ranks of 32 bits, and it is sorted once: a shorter list inherits its orders from a longer one.
Links cost nothing here, and scores are whole numbers above 0.

The boxes stand in "slots", in order of x end. The distinct y ends are numbered from 1, and called
rows. The box in slot p may precede that in slot a if p < `ended[a]` and `end_row[p]` is at most
`start_row[a]`. A sweep of k boxes takes O(k log k), and all else here takes O(k).
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.borders import order_borders
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.structures import prefix_max
from fragchain.native.arrays import Bools, Indexes, Indexes2D
from fragchain.native.jit import helper
from fragchain.native.ranks import rank_within

#: All shortlists lie side by side in one table, which has a row for each field of a `Shortlist`.
_BOX, _SCORE, _ENDED, _START_ROW, _END_ROW, _BY_START, _BOUND, _FIELDS = range(8)
#: No score reaches this, so a box with this bound passes every threshold.
UNBOUNDED = 2**31 - 1


class Shortlist(NamedTuple):
    """This views one shortlist in the table. Each array has an element for each slot."""

    #: This is the box's number in its batch.
    box: Indexes
    #: The score drops to 0 when the box is used, so that it adds nothing to a chain.
    score: Indexes
    #: This many of the boxes have ended on x where this one starts.
    ended: Indexes
    #: This is the highest row at or below the box's y start, or 0, and the row of its y end.
    start_row: Indexes
    end_row: Indexes
    #: This lists the slots in order of x start.
    by_start: Indexes
    #: After `sweep_forwards` this is the score of the best chain that ends in the box. After
    #: `sweep_backwards` no chain through the box scores more than this.
    bound: Indexes


class Scratch(NamedTuple):
    """This is working memory, in which nothing is kept from one call to the next."""

    tree: Indexes2D
    #: `of_slot` has an element for each slot of the longest shortlist, and `of_row` one for each of
    #: its rows. Both have one to spare.
    of_slot: Indexes
    of_row: Indexes


def list_all_boxes(group: Groups, room: int) -> tuple[Indexes2D, int, Scratch]:
    """Return a table of `room` slots whose first shortlist is a whole group, its rows, and scratch.

    `group` is a sorted batch of one group.
    """
    count = len(group)
    table = np.empty((_FIELDS, room), np.int32)
    whole = get_slots(table, 0, count)
    whole.box[:] = np.arange(count, dtype=np.int32)
    whole.score[:] = group.score()
    whole.by_start[:], ended, _ = order_borders(group.xstart(), group.xend(), group.bounds)
    whole.ended[whole.by_start] = ended
    whole.start_row[:], whole.end_row[:], (rows,) = rank_within(
        group.ystart, group.yend, group.bounds
    )
    whole.bound[:] = UNBOUNDED
    scratch = Scratch(
        tree=prefix_max.allocate(int(rows) + 1),
        of_slot=np.empty(count + 1, np.int32),
        of_row=np.empty(rows + 1, np.int32),
    )
    return table, int(rows), scratch


@helper
def get_slots(table: Indexes2D, first: int, stop: int) -> Shortlist:
    """Return the shortlist that has the table's slots from `first` up to `stop`."""
    return Shortlist(
        table[_BOX, first:stop],
        table[_SCORE, first:stop],
        table[_ENDED, first:stop],
        table[_START_ROW, first:stop],
        table[_END_ROW, first:stop],
        table[_BY_START, first:stop],
        table[_BOUND, first:stop],
    )


@helper
def narrow(
    old: Shortlist, new: Shortlist, threshold: int, is_unused: Bools, scratch: Scratch
) -> int:
    """Copy the unused boxes whose bound reaches `threshold` into `new`, and return their number.

    `new` may lie in the place of `old`. Its rows keep their old numbers, and its bounds are not
    set. To avoid a branch, every box is written, and the next overwrites one that is not kept.
    """
    kept_before, kept = scratch.of_slot, 0
    for slot in range(len(old.box)):
        kept_before[slot], at, box = kept, uint64(kept), old.box[slot]
        new.box[at], new.score[at] = box, old.score[slot]
        new.ended[at] = kept_before[uint64(old.ended[slot])]
        new.start_row[at], new.end_row[at] = old.start_row[slot], old.end_row[slot]
        kept += (old.bound[slot] >= threshold) & is_unused[uint64(box)]
    kept_before[len(old.box)] = kept
    place = 0
    for slot in old.by_start:
        new_slot = kept_before[uint64(slot)]
        new.by_start[uint64(place)] = new_slot
        place += kept_before[uint64(slot + 1)] - new_slot
    return kept


@helper
def drop_empty_rows(boxes: Shortlist, rows: int, scratch: Scratch) -> int:
    """Number anew those of the `rows` rows in which a box ends, and return how many they are."""
    new_row, count = scratch.of_row, 0
    for row in range(rows + 1):
        new_row[row] = 0
    for row in boxes.end_row:
        new_row[uint64(row)] = 1
    for row in range(rows + 1):
        count += new_row[row]
        new_row[row] = count
    for slot in range(len(boxes.box)):
        boxes.start_row[slot] = new_row[uint64(boxes.start_row[slot])]
        boxes.end_row[slot] = new_row[uint64(boxes.end_row[slot])]
    return count


@helper
def sweep_forwards(boxes: Shortlist, rows: int, scratch: Scratch) -> int:
    """Set each bound to the score of the best chain that ends in the box. Return the highest."""
    tree = scratch.tree
    prefix_max.clear(tree, rows + 1)
    ending = highest = 0
    for slot in boxes.by_start:
        at = uint64(slot)
        while ending < boxes.ended[at]:
            prefix_max.insert(tree, boxes.end_row[uint64(ending)], boxes.bound[uint64(ending)])
            ending += 1
        before = prefix_max.find_highest_below(tree, boxes.start_row[at] + 1)
        boxes.bound[at] = best = before + boxes.score[at]
        highest = max(highest, best)
    return highest


@helper
def sweep_backwards(boxes: Shortlist, rows: int, scratch: Scratch) -> int:
    """Add to each bound the score of the best chain that may follow the box.

    Return the score of the best chain of all. The tree holds the rows upside down.
    """
    tree, best_from = scratch.tree, scratch.of_slot
    prefix_max.clear(tree, rows + 1)
    ending, highest = len(boxes.box), 0
    # The line stops at each start, from the last. No box has ended at the first start of all.
    for place in range(len(boxes.box) - 1, -1, -1):
        starting = uint64(boxes.by_start[uint64(place)])
        while ending > boxes.ended[starting]:
            ending -= 1
            at = uint64(ending)
            after = prefix_max.find_highest_below(tree, rows - boxes.end_row[at] + 1)
            boxes.bound[at] += after
            best_from[at] = best = boxes.score[at] + after
            highest = max(highest, best)
        prefix_max.insert(tree, rows - boxes.start_row[starting], best_from[starting])
    return highest


@helper
def take_best_chain(boxes: Shortlist, best: int, is_unused: Bools, members: Indexes) -> int:
    """Write the boxes of the best chain to `members`, mark them as used, and return their number.

    `sweep_forwards` must just have returned `best`. Ties are settled as in every sweep: the chain
    ends in the first box that it can, and of equally good predecessors the later one wins.
    """
    slot = size = 0
    while boxes.bound[uint64(slot)] != best:
        slot += 1
    while True:
        members[size] = boxes.box[slot]
        is_unused[members[size]] = False
        size += 1
        best -= boxes.score[slot]
        boxes.score[slot] = 0
        if best == 0:
            break
        row, slot = boxes.start_row[slot], boxes.ended[slot] - 1
        while boxes.bound[uint64(slot)] != best or boxes.end_row[uint64(slot)] > row:
            slot -= 1
    for place in range(size // 2):
        members[place], members[size - 1 - place] = members[size - 1 - place], members[place]
    return size

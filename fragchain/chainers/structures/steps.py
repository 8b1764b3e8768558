"""This staircase finds the best predecessor at or below a rank, under a linear gap cost.

Each box (an anchor) is added with a rank, an integer key from 1 up. A box is kept only while it
beats all boxes of lower rank, so the kept ones get better as the rank rises, like steps.
`staircase.py` has a picture. This version compares boxes with `planes.outranks`, and stores the
steps in `buckets`, which suits millions of ranks of which few are in use.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from fragchain.chainers.structures import buckets
from fragchain.chainers.structures.buckets import Buckets
from fragchain.chainers.structures.planes import Planes, outranks
from fragchain.native.arrays import NONE, Ints, Layout
from fragchain.native.jit import helper

_STEP = np.dtype([*buckets.LINK_FIELDS, ("box", np.int32)], align=True)
#: This record is the step below all others. It has rank 0 and no box.
_GROUND = 0


class Steps(NamedTuple):
    """This holds a record for each step, in a linked list that is ordered by rank."""

    by_rank: Buckets
    records: Annotated[NDArray[Any], Layout((_STEP,))]
    #: This tracks which of the records are free.
    pool: Ints


def allocate(highest_rank: int) -> Steps:
    """Return an empty staircase for the ranks from 1 to `highest_rank`."""
    records = np.empty(highest_rank + 1, _STEP)
    records["box"][_GROUND] = NONE
    by_rank = buckets.allocate(highest_rank, records, bottom=_GROUND)
    return Steps(by_rank, records, buckets.allocate_pool(reserved=1))


@helper
def best_at_most(steps: Steps, rank: int) -> int:
    """Return the best box whose rank is at most `rank`, or NONE."""
    return steps.records[uint64(buckets.at_most(steps.by_rank, steps.records, rank))]["box"]


@helper
def add(steps: Steps, rank: int, box: int, planes: Planes) -> None:
    """Make the box a step if it outranks the step below, and remove the steps that it outranks."""
    records = steps.records
    step = buckets.at_most(steps.by_rank, records, rank)
    if step != _GROUND and not outranks(planes, box, records[uint64(step)]["box"]):
        return
    # A step of the same rank is taken over. Otherwise the box needs a record of its own.
    if records[uint64(step)]["rank"] < rank:
        step = buckets.insert(steps.by_rank, records, steps.pool, step, rank)
    record = records[uint64(step)]
    record["box"] = box
    while record["higher"] != NONE and outranks(planes, box, records[record["higher"]]["box"]):
        buckets.remove(steps.by_rank, records, steps.pool, record["higher"])


@helper
def clear(steps: Steps) -> None:
    """Remove all steps."""
    while steps.records[_GROUND]["higher"] != NONE:
        buckets.remove(steps.by_rank, steps.records, steps.pool, steps.records[_GROUND]["higher"])

"""A `staircase` of chains that are compared as `planes`, for ranks of which few are in use."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from fragchain.chainers.structures import buckets
from fragchain.chainers.structures.buckets import Buckets
from fragchain.chainers.structures.planes import Planes, outranks
from fragchain.native.arrays import NONE, Ints, Layout
from fragchain.native.jit import helper

_STEP = np.dtype([*buckets.LINKS, ("box", np.int32)], align=True)
_GROUND = 0


class Steps(NamedTuple):
    by_rank: Buckets
    records: Annotated[NDArray[Any], Layout((_STEP,))]
    pool: Ints


def allocate(highest_rank: int) -> Steps:
    records = np.empty(highest_rank + 1, _STEP)
    records["box"][_GROUND] = NONE
    return Steps(buckets.allocate(highest_rank, records, _GROUND), records, buckets.new_pool(1))


@helper
def best_at_most(steps: Steps, rank: int) -> int:
    """The best box whose rank is at most `rank`, or NONE."""
    return steps.records[uint64(buckets.at_most(steps.by_rank, steps.records, rank))]["box"]


@helper
def _remove(steps: Steps, step: int) -> None:
    buckets.remove(steps.by_rank, steps.records, step)
    buckets.give_back(steps.pool, steps.records, step)


@helper
def add(steps: Steps, rank: int, box: int, planes: Planes) -> None:
    records = steps.records
    step = buckets.at_most(steps.by_rank, records, rank)
    if step != _GROUND and not outranks(planes, box, records[uint64(step)]["box"]):
        return
    if records[uint64(step)]["rank"] < rank:
        lower, step = step, buckets.take(steps.pool, records)
        buckets.insert(steps.by_rank, records, lower, step, rank)
    record = records[uint64(step)]
    record["box"] = box
    while record["higher"] != NONE and outranks(planes, box, records[record["higher"]]["box"]):
        _remove(steps, record["higher"])


@helper
def clear(steps: Steps) -> None:
    while steps.records[_GROUND]["higher"] != NONE:
        _remove(steps, steps.records[_GROUND]["higher"])

"""`--top` asks for further chains: each is an optimal chain of the anchors that are still unused.

A chainer's trace gives the best chain that ends in each box (anchor). Taking a chain away spoils
the trace only for the chain's "descendants": the other boxes whose best chain runs through it.
There are two ways to get a true trace again:

- A "repair" finds a new predecessor for each descendant by a search. `repairing.py` does that.
- A "rerun" runs the chainer again on all unused boxes of the group.

One search costs as much as sweeping many boxes, so a repair is the cheaper only while descendants
are few. This module works in rounds. In each round, every group gives up chains until it has no
more or needs a rerun. The groups that need one are then rerun together, as a smaller batch.

Without a gap cost nearly every chain would need a rerun. A large group then first goes through
"peeling", which `colinear/peeling.py` explains.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fragchain.chainers.batches import repairing
from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.repairing import Goal
from fragchain.chainers.batches.trace import Paths, Trace, read_best_chains
from fragchain.native.arrays import NONE, Bools, Floats, Indexes
from fragchain.native.jit import kernel

#: A group is repaired if it has up to this many descendants, plus this share of its boxes.
_REPAIR_COUNT = 256
_REPAIR_SHARE = 1 / 16
#: Peeling takes several sweeps to set up, so it pays only for this many chains.
_LEAST_PEELED_CHAINS = 16

#: Such a function does one round, with repairs. It takes a batch, its trace and the goal. It
#: returns the chains that it took, and a mask of the boxes that are still unused.
TakeChains = Callable[[Any, Trace, Goal], tuple[Paths, Bools]]
#: Such a function takes a batch of one group, the number of chains wanted, their least score and a
#: mask of the unused boxes. It yields the best chains in lots, as far as it can, and marks them.
Peel = Callable[[Any, int, float, Bools], Iterator[Paths]]


def is_worth_peeling(batch: Grouping, wanted: int) -> bool:
    """Return True if the batch is one large group, and enough chains are wanted from it."""
    return batch.is_one_large_group() and wanted >= _LEAST_PEELED_CHAINS


def find_top_chains(
    batch: Grouping,
    trace: Trace,
    chainer: Callable[[Any], Trace],
    closing: Callable[[Any], Floats] | None,
    take_chains: TakeChains,
    top: int,
    least_score: float,
    may_repair: bool,
) -> Iterator[tuple[Grouping, Paths]]:
    """Yield each round's batch and chains, up to `top` chains for each group, best first.

    `trace` is what `chainer` returned for `batch`, and is overwritten. `closing` returns the cost
    of ending a chain in each box. Unless `may_repair` is set, any descendant causes a rerun.
    """
    wanted = np.full(len(batch.bounds) - 1, top)
    while True:
        sizes = np.diff(batch.bounds)
        goal = Goal(
            wanted=wanted,
            least_score=least_score,
            closing_costs=closing(batch) if closing else np.zeros(len(batch)),
            repair_limit=_REPAIR_COUNT + _REPAIR_SHARE * sizes
            if may_repair
            else np.zeros(len(sizes)),
        )
        paths, is_unused = _try_one_each(batch, trace, goal) or take_chains(batch, trace, goal)
        yield batch, paths
        if not wanted.any():
            return
        batch = batch.select(is_unused & np.repeat(wanted > 0, sizes))
        wanted = wanted[wanted > 0]
        del goal, is_unused, paths, trace  # The rerun needs their memory.
        trace = chainer(batch)


def _try_one_each(batch: Grouping, trace: Trace, goal: Goal) -> tuple[Paths, Bools] | None:
    """Do a round without repairs if it can: return each group's best chain, and the unused boxes.

    This works when every group, once it has given that chain, is finished or needs a rerun. That
    is the rule without gap costs, and saves setting up the searches. Otherwise return None.
    """
    paths = read_best_chains(trace.best - goal.closing_costs, trace.prev, batch.bounds)
    is_affected = np.zeros(len(batch), np.bool_)
    is_affected[paths.members] = True
    is_unused = ~is_affected
    _mark_descendants(trace.prev, is_affected)
    descendants = np.add.reduceat(is_affected, batch.bounds[:-1], dtype=np.int64) - paths.sizes
    needs_no_repair = (goal.wanted == 1) | (descendants > goal.repair_limit + 1)
    if not (needs_no_repair & (paths.scores >= goal.least_score)).all():
        return None
    goal.wanted[:] -= 1
    return paths, is_unused


@kernel
def _mark_descendants(prev: Indexes, is_marked: Bools) -> None:
    """Mark every box whose chain runs through a marked box.

    Predecessors come first, so one pass is enough. To avoid a branch, a box without a predecessor
    reads the mark of box 0 and discards it.
    """
    for box in range(len(prev)):
        is_marked[box] |= is_marked[max(prev[box], 0)] & (prev[box] != NONE)


def make_chain_taker(
    family: Any, kdtree: Any, start_alone: Callable[..., None]
) -> Callable[[Any, Any, Trace, Goal], tuple[Paths, Bools]]:
    """Return the function that does one round with repairs for a family of chainers.

    `family` and `kdtree` are the family's modules `link` and `kdtree`. The helper `start_alone`
    enters a box in the trace as a chain of its own.
    """
    take_from_groups = repairing.make_kernel(family, kdtree, start_alone)

    def take_chains(link: Any, batch: Any, trace: Trace, goal: Goal) -> tuple[Paths, Bools]:
        """Return the chains that the groups give before a rerun, and a mask of the unused boxes."""
        count = len(batch)
        state = repairing.allocate(count)
        room = Paths(np.empty(count, np.int32), np.empty(count, np.int64), np.empty(count))
        boxes = family.boxes_of(batch, link)
        tree = kdtree.allocate(boxes)
        chains, members = take_from_groups(link, boxes, trace, goal, state, tree, room)
        paths = Paths(
            room.members[:members], room.sizes[:chains].copy(), room.scores[:chains].copy()
        )
        return paths, state.is_unused

    return take_chains

"""Further chains: each is an optimal chain of the boxes that no earlier one used.

Taking a chain away can only lower scores, and only those of the boxes whose own best chain ran
through it: its descendants in the trace. All others keep their predecessor. So we work out just
the descendants again, each by a search in a k-d tree.

A search costs as much as sweeping many boxes. When the descendants are a large share of their
group, the chainer runs again on what is left of that group instead, which is then the cheaper
way to the same scores.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.trace import Paths, Trace, best_chains
from fragchain.chainers.structures import bitset, heap
from fragchain.chainers.structures.heap import ScoreHeap
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.native.jit import helper, kernel

AnyBatch = TypeVar("AnyBatch", bound=Grouping)

#: We repair up to this many descendants, plus this share of their group.
_REPAIR_COUNT = 256
_REPAIR_SHARE = 1 / 16


class Limits(NamedTuple):
    floor: float  # the least score of a chain
    repair_count: int
    repair_share: float


class State(NamedTuple):
    closing: Floats
    wanted: Ints  # for each group, the chains still to find; 0 once it has no more
    free: Bools  # not in a chain yet
    child: Indexes  # the trace reversed: a box's first successor, and that one's next sibling
    sibling: Indexes
    visit: Indexes  # a queue for finding descendants
    stale: Ints  # a bitset of the descendants, each plus 1
    ends: ScoreHeap  # (-score, box), where a score may be out of date, and then too high


def peel(
    batch: AnyBatch,
    trace: Trace,
    chainer: Callable[[AnyBatch], Trace],
    closing: Callable[[AnyBatch], Floats] | None,
    take_chains: Callable[[AnyBatch, Trace, Limits, State, Paths], tuple[int, int]],
    top: int,
    floor: float,
    repair: bool,
) -> Iterator[tuple[AnyBatch, Paths]]:
    """Up to `top` chains for each group, in order, as members of the batch that comes with them.

    `trace` is the chainer's for `batch`, and is used up. `take_chains` is a `peeler`. Without
    `repair` the chainer runs again after every change.
    """
    limits = Limits(floor, _REPAIR_COUNT * repair, _REPAIR_SHARE * repair)
    wanted = np.full(len(batch.bounds) - 1, top)
    while True:
        cost = closing(batch) if closing else np.zeros(len(batch))
        paths, free = _one_each(batch, trace, cost, limits, wanted) or _with_repairs(
            batch, trace, cost, limits, wanted, take_chains
        )
        yield batch, paths
        if not wanted.any():
            return
        batch = batch.select(free & np.repeat(wanted > 0, np.diff(batch.bounds)))
        wanted = wanted[wanted > 0]
        del cost, free, paths, trace
        trace = chainer(batch)


def _one_each(
    batch: Grouping, trace: Trace, closing: Floats, limits: Limits, wanted: Ints
) -> tuple[Paths, Bools] | None:
    """Each group's best chain and the free boxes, if no group is worth a repair after that.

    That is the rule with no gap cost, and it spares making ready for the search.
    """
    paths = best_chains(trace.best - closing, trace.prev, batch.bounds)
    is_touched = np.zeros(len(batch), np.bool_)
    is_touched[paths.members] = True
    free = ~is_touched
    _mark_descendants(trace.prev, is_touched)
    descendants = np.add.reduceat(is_touched, batch.bounds[:-1], dtype=np.int64) - paths.sizes
    most = limits.repair_count + limits.repair_share * np.diff(batch.bounds)
    if not ((paths.scores >= limits.floor) & ((wanted == 1) | (descendants > most + 1))).all():
        return None
    wanted -= 1
    return paths, free


@kernel
def _mark_descendants(prev: Indexes, is_marked: Bools) -> None:
    for box in range(len(prev)):
        is_marked[box] |= is_marked[max(prev[box], 0)] & (prev[box] != NONE)


def _with_repairs(
    batch: AnyBatch,
    trace: Trace,
    closing: Floats,
    limits: Limits,
    wanted: Ints,
    take_chains: Callable[[AnyBatch, Trace, Limits, State, Paths], tuple[int, int]],
) -> tuple[Paths, Bools]:
    count = len(batch)
    state = State(
        closing=closing,
        wanted=wanted,
        free=np.ones(count, np.bool_),
        child=np.full(count, NONE, np.int32),
        sibling=np.empty(count, np.int32),
        visit=np.empty(count, np.int32),
        stale=bitset.allocate(count),
        ends=ScoreHeap(np.empty(count), *heap.allocate(count)[1:]),
    )
    room = Paths(np.empty(count, np.int32), np.empty(count, np.int64), np.empty(count))
    chains, members = take_chains(batch, trace, limits, state, room)
    sizes, scores = room.sizes[:chains].copy(), room.scores[:chains].copy()
    return Paths(room.members[:members], sizes, scores), state.free


@helper
def _adopt(trace: Trace, state: State, box: int) -> None:
    before = trace.prev[box]
    if before != NONE:
        state.sibling[box] = state.child[before]
        state.child[before] = box


@helper
def _next_end(trace: Trace, state: State, floor: float) -> int:
    """The end of the best chain that is left, or NONE if none reaches `floor`."""
    ends = state.ends
    while ends.size[0] > 0:
        listed, box = -ends.keys[0], ends.items[0]
        heap.pop(ends)
        score = trace.best[box] - state.closing[box]
        if state.free[box] and score >= listed:
            return box
        if state.free[box] and score >= floor:
            heap.push(ends, -score, box)
    return NONE


@helper
def _take(trace: Trace, state: State, end: int, members: Indexes) -> int:
    """Write the chain into `members` and to the head of the `visit` queue. Returns its size."""
    size, box = 0, end
    while box != NONE:
        state.free[box] = False
        state.visit[size] = box
        size += 1
        box = trace.prev[box]
    for i in range(size):
        members[i] = state.visit[size - 1 - i]
    return size


@helper
def _queue_descendants(state: State, size: int, most: float) -> int:
    """Add them to `visit` after the chain's own boxes. Returns its length, or NONE past `most`."""
    done, queued = 0, size
    while done < queued:
        box = state.child[state.visit[done]]
        state.child[state.visit[done]] = NONE
        done += 1
        while box != NONE:
            if state.free[box]:
                if queued - size >= most:
                    return NONE
                state.visit[queued] = box
                queued += 1
            box = state.sibling[box]
    return queued


def peeler(
    family: Any, kdtree: Any, start_alone: Callable[..., None]
) -> Callable[..., tuple[int, int]]:
    """The `take_chains` of a family, given its modules `link` and `kdtree`."""

    @helper
    def repair(link: Any, boxes: Any, trace: Trace, state: State, tree: Any) -> None:
        """Work out the stale boxes in order, so that each finds its predecessors up to date."""
        while True:
            key = bitset.above(state.stale, 0)
            if key == bitset.top(state.stale):
                return
            bitset.remove(state.stale, key)
            box = key - 1
            start_alone(link, boxes, trace, box)
            kdtree.improve(tree, link, boxes, trace, box)
            kdtree.activate(tree, link, box, trace.best[box])
            _adopt(trace, state, box)

    def peel_groups(
        link: Any, boxes: Any, trace: Trace, limits: Limits, state: State, tree: Any, paths: Paths
    ) -> tuple[int, int]:
        """Take chains from each group until it is done or needs the chainer again."""
        chains = members = 0
        for group in range(len(state.wanted)):
            first, stop = boxes.bounds[group], boxes.bounds[group + 1]
            most = limits.repair_count + limits.repair_share * (stop - first)
            state.ends.size[0] = 0
            for box in range(first, stop):
                _adopt(trace, state, box)
                if trace.best[box] - state.closing[box] >= limits.floor:
                    heap.push(state.ends, state.closing[box] - trace.best[box], box)
            has_tree = False
            while True:
                end = _next_end(trace, state, limits.floor)
                if end == NONE:
                    state.wanted[group] = 0
                    break
                size = _take(trace, state, end, paths.members[members:])
                paths.sizes[chains], paths.scores[chains] = (
                    size,
                    trace.best[end] - state.closing[end],
                )
                chains += 1
                members += size
                state.wanted[group] -= 1
                queued = _queue_descendants(state, size, most) if state.wanted[group] else NONE
                if queued == NONE:
                    break
                for i in range(size, queued):
                    bitset.add(state.stale, state.visit[i] + 1)
                if has_tree:
                    for i in range(queued):
                        kdtree.deactivate(tree, link, state.visit[i])
                elif queued > size:
                    has_tree = True
                    kdtree.build(tree, boxes, first, stop)
                    for box in range(stop - 1, first - 1, -1):
                        if state.free[box] and bitset.at_most(state.stale, box + 1) != box + 1:
                            kdtree.activate(tree, link, box, trace.best[box])
                repair(link, boxes, trace, state, tree)
        return chains, members

    run = kernel(peel_groups, link=family.Link, boxes=family.Boxes, tree=kdtree.Tree)

    def take_chains(
        link: Any, batch: Any, trace: Trace, limits: Limits, state: State, paths: Paths
    ) -> tuple[int, int]:
        boxes = family.boxes_of(batch, link)
        return run(link, boxes, trace, limits, state, kdtree.allocate(boxes), paths)

    return take_chains

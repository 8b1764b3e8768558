"""Chains each query with each target, on threads, and ranks the targets."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, pairwise
from typing import cast

import numpy as np

from fragchain.arrays import NONE, Ints
from fragchain.errors import UsageError
from fragchain.options import DEFAULT_MIN_SIZE, positive, thread_count
from fragchain.readers.streams import Input
from fragchain.threads import in_order
from fragchain.trees import patterns
from fragchain.trees.chainer import XEND, XSTART, YEND, YSTART, Instance, best_chains
from fragchain.trees.seed_file import read_seeds
from fragchain.trees.seeds import Seed, Seeds, instance_of
from fragchain.trees.table import Trees

#: Small targets are chained together, up to about this many pairs of nodes with the query.
_BATCH_CELLS = 1 << 21


@dataclass(frozen=True, eq=False, slots=True)
class TreeChain:
    query: str
    target: str
    query_index: int
    target_index: int
    score: float
    _ids: Ints = field(repr=False)
    _spell: Callable[[Ints], list[Seed]] = field(repr=False)

    def __len__(self) -> int:
        return len(self._ids)

    def seeds(self) -> list[Seed]:
        """In postorder of their roots."""
        return self._spell(self._ids)


Task = Callable[[], list[TreeChain]]


def chain_trees(
    queries: Trees,
    targets: Trees,
    *,
    seeds: Iterable[Seed] | Input | None = None,
    min_size: int | None = None,
    threads: int | None = None,
) -> Iterator[TreeChain]:
    """The optimal chain of each query with each target: by query, then by falling score.

    A chain is a set of seeds that share no node and together keep order and ancestry. It scores
    their sum, and is empty if no seed scores above 0. `seeds` is a list or a file. Without it the
    seeds are the maximal exact patterns of `min_size` nodes or more.
    """
    workers = thread_count(threads)
    if seeds is None:
        least = positive("min-size", DEFAULT_MIN_SIZE if min_size is None else min_size)
        labels = patterns.shared_labels(queries, targets)
        tasks = partial(_finding_tasks, queries, labels, targets, least)
    elif min_size is not None:
        raise UsageError("--min-size is for the seeds that fragchain finds, not for --seeds")
    elif isinstance(seeds, str | os.PathLike) or hasattr(seeds, "read"):
        seeds_of = read_seeds(cast(Input, seeds), queries, targets)
        tasks = partial(_given_tasks, queries, targets, seeds_of)
    else:
        table = Seeds.of(seeds)
        tasks = partial(_given_tasks, queries, targets, lambda *_: table)
    every_task = (task for query in range(len(queries)) for task in tasks(query))
    results = in_order(lambda task: task(), every_task, workers)
    chains = (chain for result in results for chain in result)
    return (
        chain
        for _ in range(len(queries))
        for chain in sorted(islice(chains, len(targets)), key=lambda chain: -chain.score)
    )


def _given_tasks(
    queries: Trees, targets: Trees, seeds_of: Callable[[int, int], Seeds], query: int
) -> list[Task]:
    def solve(target: int) -> list[TreeChain]:
        seeds = seeds_of(query, target)
        boxes, score, areas = instance_of(seeds, (queries, targets), (query, target))
        whole = [0, queries.size(query), 0, targets.size(target), NONE]
        ids = np.flatnonzero(best_chains(Instance(boxes, score, np.vstack([areas, whole]))))
        ids = ids[np.argsort(boxes[ids, XEND])]
        names = queries.names[query], targets.names[target]
        total = float(score[ids].sum())
        return [TreeChain(*names, query, target, total, ids, lambda ids: [seeds[i] for i in ids])]

    return [partial(solve, target) for target in range(len(targets))]


def _finding_tasks(
    queries: Trees, labels: Ints, targets: Trees, min_size: int, query: int
) -> list[Task]:
    matcher = patterns.matcher(queries, query, labels, targets)
    origin, size = queries.offsets[query], len(matcher.by_label)

    def spell(target: int, rows: Ints) -> list[Seed]:
        seeds = []
        for number, (q, t, score) in enumerate(rows.tolist(), 1):
            pairs = patterns.pairs_of(matcher, q, t) - (origin, targets.offsets[target])
            seeds.append(Seed(str(number), float(score), list(map(tuple, pairs.tolist()))))
        return seeds

    def solve(first: int, stop: int) -> list[TreeChain]:
        offsets = targets.offsets[first : stop + 1]
        found = patterns.find(matcher, offsets[0], offsets[-1], min_size)
        if found is None:
            raise UsageError(
                f"query {queries.names[query]} and target {targets.names[stop - 1]} share more "
                f"than {patterns.MAX_SEEDS:,} seeds, the limit; raise --min-size from {min_size}"
            )
        chosen = best_chains(_side_by_side(found, origin, size, offsets))
        rows = np.column_stack([found.boxes[chosen][:, [XEND, YEND]] - 1, found.score[chosen]])
        cuts = np.searchsorted(rows[:, 1], offsets)
        totals = np.diff(np.append(0.0, np.cumsum(rows[:, 2]))[cuts]).tolist()
        parts = (rows[low:high] for low, high in pairwise(cuts.tolist()))
        name = queries.names[query]
        return [
            TreeChain(name, targets.names[index], query, index, total, part, partial(spell, index))
            for index, total, part in zip(range(first, stop), totals, parts, strict=True)
        ]

    is_cut = np.diff(targets.offsets * size // _BATCH_CELLS, prepend=-1) > 0
    is_cut[:-1] |= np.diff(targets.offsets) * size >= _BATCH_CELLS
    is_cut[-1] = True
    return [partial(solve, *ends) for ends in pairwise(np.flatnonzero(is_cut).tolist())]


def _side_by_side(found: patterns.Patterns, origin: int, size: int, offsets: Ints) -> Instance:
    """One instance for several targets, in which each has its own copy of the query."""

    def moved(rows: Ints) -> Ints:
        copy = np.searchsorted(offsets, rows[:, YSTART], "right") - 1
        rows = rows.copy()
        rows[:, [XSTART, XEND]] += (copy * size - origin)[:, None]
        rows[:, [YSTART, YEND]] -= offsets[0]
        return rows

    wholes = np.broadcast_arrays(origin, origin + size, offsets[:-1], offsets[1:], NONE)
    areas = np.vstack([found.areas, np.column_stack(wholes)])
    return Instance(moved(found.boxes), found.score.astype(np.float64), moved(areas))

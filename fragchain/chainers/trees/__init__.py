"""Chains of seeds between ordered trees. A task chains one query with some of the targets."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from fragchain.chainers.batches.grouping import cut_runs
from fragchain.chainers.trees import patterns
from fragchain.chainers.trees.areas import instance_of
from fragchain.chainers.trees.sweep import XEND, XSTART, YEND, YSTART, Instance, best_chains
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Ints
from fragchain.tables.seeds import Seed, Seeds, TreeChain
from fragchain.tables.trees import Trees

#: Small targets are chained together, up to about this many pairs of nodes with the query.
_BATCH_CELLS = 1 << 21


Task = Callable[[], list[TreeChain]]


def given_tasks(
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
        return [
            TreeChain(
                *names,
                query,
                target,
                total,
                ids,
                lambda ids: [seeds[i] for i in ids],
                (queries, targets),
            )
        ]

    return [partial(solve, target) for target in range(len(targets))]


def finding_tasks(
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
            TreeChain(
                name,
                targets.names[index],
                query,
                index,
                total,
                part,
                partial(spell, index),
                (queries, targets),
            )
            for index, total, part in zip(range(first, stop), totals, parts, strict=True)
        ]

    return [partial(solve, *ends) for ends in cut_runs(targets.offsets * size, _BATCH_CELLS)]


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

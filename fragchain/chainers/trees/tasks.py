"""Cuts the chaining of trees into tasks, which threads can run in any order.

A task chains one query with one target, or with a batch of small ones. The seeds are either given
by the user or found by patterns.py. Both ways lead to a `Problem` of boxes and areas for sweep.py:
a seed's box is the subtrees of its two roots, and its areas are where other seeds fit below it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fragchain.chainers.batches.grouping import cut_runs
from fragchain.chainers.trees.areas import build_problem
from fragchain.chainers.trees.patterns import (
    MAX_ROOT_PAIRS,
    MAX_SEEDS,
    build_matcher,
    count_root_pairs,
    find_patterns,
    list_pairs,
)
from fragchain.chainers.trees.sweep import QEND, QSTART, TEND, TSTART, Problem, choose_seeds
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.tables.seeds import Seed, Seeds, TreeChain
from fragchain.tables.trees import Trees

#: Small targets are chained in one batch, until they and the query have this many pairs of nodes.
_BATCH_CELLS = 1 << 21

#: A task returns the best chain for each of its targets, in the order of the targets.
Task = Callable[[], list[TreeChain]]


def plan_given_seed_tasks(
    queries: Trees, targets: Trees, seeds_of: Callable[[int, int], Seeds], query: int
) -> list[Task]:
    """Return a task for each target, which chains the user's seeds between it and one query.

    `seeds_of` takes the indexes of a query and a target, and returns their seeds.
    """

    def chain_target(target: int) -> list[TreeChain]:
        """Return a list that holds the best chain with this target."""
        seeds = seeds_of(query, target)
        problem = build_problem(seeds, queries, query, targets, target)
        chosen = np.flatnonzero(choose_seeds(problem))
        in_postorder = chosen[np.argsort(problem.boxes[chosen, QEND])]
        # The chain keeps only the seeds' indexes, and looks the seeds up if it is asked for them.
        chain = TreeChain(
            queries.names[query],
            targets.names[target],
            query,
            target,
            float(seeds.score[in_postorder].sum()),
            in_postorder,
            lambda indexes: [seeds[index] for index in indexes],
            (queries, targets),
        )
        return [chain]

    return [partial(chain_target, target) for target in range(len(targets))]


def plan_found_seed_tasks(
    queries: Trees, labels: Ints, targets: Trees, min_size: int, query: int
) -> list[Task]:
    """Return tasks that find and chain the seeds between one query and all targets.

    A seed is an exact pattern of `min_size` nodes or more. `labels` gives the labels of the
    queries' nodes in the targets' codes, as `patterns.translate_labels` returns them.
    """
    matcher = build_matcher(queries, query, labels, targets)
    query_start, query_size = queries.offsets[query], queries.size(query)

    def expand_seeds(target: int, rows: Ints2D) -> list[Seed]:
        """Return the seeds in full, from rows that hold only their two roots and their score.

        A chain keeps such rows, and calls this only if it is asked for its seeds.
        """
        seeds = []
        for number, (query_root, target_root, score) in enumerate(rows.tolist(), 1):
            pairs = list_pairs(matcher, query_root, target_root)
            pairs -= (query_start, targets.offsets[target])
            seeds.append(Seed(str(number), float(score), list(map(tuple, pairs.tolist()))))
        return seeds

    def chain_batch(first: int, stop: int) -> list[TreeChain]:
        """Return the best chain with each of the targets from `first` up to `stop`."""
        offsets = targets.offsets[first : stop + 1]
        # A batch of several targets has too few pairs of nodes to pass a limit, so a batch that is
        # refused is one large target.
        both = f"query {queries.names[query]} and target {targets.names[stop - 1]}"
        if query_size * (offsets[-1] - offsets[0]) > MAX_ROOT_PAIRS:
            root_pairs = count_root_pairs(matcher, offsets[0], offsets[-1], min_size)
            if root_pairs > MAX_ROOT_PAIRS:
                raise UsageError(
                    f"{both} have {root_pairs:,} pairs of nodes with equal labels, and the limit "
                    f"for finding seeds is {MAX_ROOT_PAIRS:,}; name the nodes, or give --seeds"
                )
        found = find_patterns(matcher, offsets[0], offsets[-1], min_size)
        if found is None:
            raise UsageError(
                f"{both} share more than {MAX_SEEDS:,} seeds, the limit; "
                f"raise --min-size from {min_size}"
            )
        is_chosen = choose_seeds(_place_side_by_side(found, query_start, query_size, offsets))

        # A root is the last node of its box. The seeds are in the order of their target roots, so
        # the i-th target of the batch has those from `cuts[i]` up to `cuts[i + 1]`.
        query_roots, target_roots = (found.boxes[is_chosen, end] - 1 for end in (QEND, TEND))
        scores = found.score[is_chosen]
        rows = np.column_stack([query_roots, target_roots, scores.astype(np.int64)])
        cuts = np.searchsorted(target_roots, offsets).tolist()
        totals = np.diff(np.append(0.0, np.cumsum(scores))[cuts]).tolist()
        return [
            TreeChain(
                queries.names[query],
                targets.names[target],
                query,
                target,
                totals[i],
                rows[cuts[i] : cuts[i + 1]],
                partial(expand_seeds, target),
                (queries, targets),
            )
            for i, target in enumerate(range(first, stop))
        ]

    batches = cut_runs(targets.offsets * query_size, _BATCH_CELLS)
    return [partial(chain_batch, first, stop) for first, stop in batches]


def _place_side_by_side(
    found: Problem, query_start: int, query_size: int, offsets: Ints
) -> Problem:
    """Return one problem that asks for the query's best chain with each target of a batch.

    Target i has the nodes from `offsets[i]` up to `offsets[i + 1]`. It gets its own copy of the
    query, so that the targets' problems lie along a diagonal and no sweep passes the seeds of
    another target. For a query of 5 nodes, and targets of 3 and 4 nodes, they take up

        [0, 5) x [0, 3)   and   [5, 10) x [3, 7).
    """

    def move(rows: Ints2D) -> Ints2D:
        """Return boxes or areas moved to their target's copy of the query, and counted from 0."""
        copy = np.searchsorted(offsets, rows[:, TSTART], "right") - 1
        moved = rows.copy()
        moved[:, [QSTART, QEND]] += (copy * query_size - query_start)[:, None]
        moved[:, [TSTART, TEND]] -= offsets[0]
        return moved

    # Each target and the whole query make an area without an owner, which asks for its best chain.
    query_end = query_start + query_size
    whole_trees = np.broadcast_arrays(query_start, query_end, offsets[:-1], offsets[1:], NONE)
    areas = np.vstack([found.areas, np.column_stack(whole_trees)])
    return Problem(move(found.boxes), found.score, move(areas))

"""`fragchain.chain_trees`, which chains seeds between ordered trees."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, cast

from fragchain.chainers.trees import patterns, plan_found_seed_tasks, plan_given_seed_tasks
from fragchain.errors import UsageError
from fragchain.model.options import (
    DECIMAL_MARKS,
    DEFAULT_MIN_SIZE,
    choice,
    positive,
    resolve_threads,
)
from fragchain.native.threads import map_in_order
from fragchain.readers.text.streams import Input
from fragchain.readers.trees.seeds import read_seeds
from fragchain.tables import frames
from fragchain.tables.seeds import Seed, Seeds, TreeChain, tabulate_tree_chains
from fragchain.tables.trees import Trees


class TreeChains(Iterator[TreeChain]):
    """Iterates over the chains of `chain_trees`, which are found as they are asked for."""

    def __init__(self, chains: Iterator[TreeChain]) -> None:
        """Wrap an iterator of chains."""
        self._chains = chains

    def __next__(self) -> TreeChain:
        """Return the next chain."""
        return next(self._chains)

    def to_pandas(self, emit: str = "seeds") -> Any:
        """Return a data frame of the chains that are left, as `--emit seeds` or `chains` does."""
        return frames.to_pandas(tabulate_tree_chains(list(self), emit))


def chain_trees(
    queries: Trees,
    targets: Trees,
    *,
    seeds: Iterable[Seed] | Input | None = None,
    min_size: int | None = None,
    threads: int | None = None,
    decimal_mark: str = "auto",
) -> TreeChains:
    """Return the optimal chain of each query with each target, by query, then by falling score.

    A chain is a set of seeds that share no node and together keep order and ancestry. It scores
    their sum, and is empty if no seed scores above 0. `seeds` is a list or a file. Without it the
    seeds are the maximal exact patterns of `min_size` nodes or more.
    """
    workers = resolve_threads(threads)
    # `tasks_of(query)` returns functions that each chain the query with some of the targets.
    if seeds is None:
        min_size = positive("min-size", DEFAULT_MIN_SIZE if min_size is None else min_size)
        labels = patterns.translate_labels(queries, targets)
        tasks_of = partial(plan_found_seed_tasks, queries, labels, targets, min_size)
    elif min_size is not None:
        raise UsageError("--min-size is for the seeds that fragchain finds, not for --seeds")
    elif isinstance(seeds, str | os.PathLike) or hasattr(seeds, "read"):
        decimal_mark = choice("decimal-mark", decimal_mark, DECIMAL_MARKS)
        seeds_of_pair = read_seeds(cast(Input, seeds), queries, targets, decimal_mark)
        tasks_of = partial(plan_given_seed_tasks, queries, targets, seeds_of_pair)
    else:
        table = Seeds.of(seeds)  # The same seeds serve every pair of trees.
        tasks_of = partial(plan_given_seed_tasks, queries, targets, lambda query, target: table)
    tasks = (task for query in range(len(queries)) for task in tasks_of(query))
    results = map_in_order(lambda task: task(), tasks, workers)
    chains = (chain for result in results for chain in result)
    return TreeChains(_rank_targets(chains, len(queries), len(targets)))


def _rank_targets(chains: Iterator[TreeChain], queries: int, targets: int) -> Iterator[TreeChain]:
    """Yield each query's chains by falling score. They arrive by query, one for each target."""
    for _ in range(queries):
        yield from sorted(islice(chains, targets), key=lambda chain: -chain.score)

"""`fragchain.chain_trees`."""

import os
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import cast

from fragchain.chainers.trees import finding_tasks, given_tasks, patterns
from fragchain.errors import UsageError
from fragchain.model.options import DECIMAL_MARKS, DEFAULT_MIN_SIZE, choice, positive, thread_count
from fragchain.native.threads import in_order
from fragchain.readers.text.streams import Input
from fragchain.readers.trees.seeds import read_seeds
from fragchain.tables.seeds import Seed, Seeds, TreeChains
from fragchain.tables.trees import Trees


def chain_trees(
    queries: Trees,
    targets: Trees,
    *,
    seeds: Iterable[Seed] | Input | None = None,
    min_size: int | None = None,
    threads: int | None = None,
    decimal_mark: str = "auto",
) -> TreeChains:
    """The optimal chain of each query with each target: by query, then by falling score.

    A chain is a set of seeds that share no node and together keep order and ancestry. It scores
    their sum, and is empty if no seed scores above 0. `seeds` is a list or a file. Without it the
    seeds are the maximal exact patterns of `min_size` nodes or more.
    """
    workers = thread_count(threads)
    if seeds is None:
        least = positive("min-size", DEFAULT_MIN_SIZE if min_size is None else min_size)
        labels = patterns.shared_labels(queries, targets)
        tasks = partial(finding_tasks, queries, labels, targets, least)
    elif min_size is not None:
        raise UsageError("--min-size is for the seeds that fragchain finds, not for --seeds")
    elif isinstance(seeds, str | os.PathLike) or hasattr(seeds, "read"):
        seeds_of = read_seeds(
            cast(Input, seeds),
            queries,
            targets,
            choice("decimal-mark", decimal_mark, DECIMAL_MARKS),
        )
        tasks = partial(given_tasks, queries, targets, seeds_of)
    else:
        table = Seeds.of(seeds)
        tasks = partial(given_tasks, queries, targets, lambda *_: table)
    every_task = (task for query in range(len(queries)) for task in tasks(query))
    results = in_order(lambda task: task(), every_task, workers)
    chains = (chain for result in results for chain in result)
    return TreeChains(
        chain
        for _ in range(len(queries))
        for chain in sorted(islice(chains, len(targets)), key=lambda chain: -chain.score)
    )

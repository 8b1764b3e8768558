"""Groups the anchors, runs a chainer on each group and ranks the chains."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragchain import chainers
from fragchain.anchors import Anchors, as_anchors
from fragchain.arrays import NONE, Floats, Ints
from fragchain.chainers.backtrack import Paths, best_chains
from fragchain.groups import Groups
from fragchain.jit import kernel
from fragchain.options import ALGORITHMS, PER, choice, thread_count
from fragchain.ranking import offsets_of, rank
from fragchain.results import Backtrace, Chains, Members


def chain(
    anchors: Anchors | Mapping[str, ArrayLike] | NDArray[Any],
    *,
    algo: str = "auto",
    per: str = "pair",
    backtrace: bool = False,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Chains:
    """Find the optimal chains."""
    algo = choice("algo", algo, ("auto", *ALGORITHMS))
    algo = "hybrid" if algo == "auto" else algo
    per = choice("per", per, PER)
    table = as_anchors(anchors)
    chainer = chainers.load(algo)
    kept = Backtrace(np.empty(len(table)), np.empty(len(table), np.int32)) if backtrace else None

    def solve(batch: Groups) -> Paths:
        batch.sort()
        best, prev = chainer(batch)
        if kept is not None:
            kept.best[batch.rows] = best
            kept.prev[batch.rows] = np.where(prev == NONE, NONE, batch.rows[prev])
        paths = best_chains(best, prev, batch.bounds)
        return paths._replace(members=batch.rows[paths.members])

    paths = rank(table, _solve_all(solve, Groups.of(table), thread_count(threads), progress), per)
    offsets = offsets_of(paths.sizes)
    rows = paths.members
    score = table.score_of(rows)
    total = np.empty_like(score)
    _run_totals(score, offsets, total)
    positions = (column[rows] for column in (table.qstart, table.qend, table.tstart, table.tend))
    members = Members._make([rows, *positions, score, np.zeros_like(score), total])
    return Chains(table, algo, paths.scores, offsets, members, kept)


def _solve_all(
    solve: Callable[[Groups], Paths],
    groups: Groups,
    threads: int,
    progress: Callable[[int, int], None] | None,
) -> Paths:
    """Even one thread is a worker, since only a waiting main thread can see an interrupt."""
    found = [Paths(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0))]
    pool = ThreadPoolExecutor(threads)
    try:
        sizes = {pool.submit(solve, batch): len(batch) for batch in groups.batches(threads)}
        done = 0
        for future in as_completed(sizes):
            found.append(future.result())
            done += sizes[future]
            if progress:
                progress(done, len(groups))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return Paths._make(np.concatenate(columns) for columns in zip(*found, strict=True))


@kernel
def _run_totals(score: Floats, offsets: Ints, total: Floats) -> None:
    for chain in range(len(offsets) - 1):
        running = 0.0
        for i in range(offsets[chain], offsets[chain + 1]):
            running += score[i]
            total[i] = running

"""Groups the anchors, runs a chainer on each group and ranks the chains."""

import logging
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragchain import chainers
from fragchain.anchors import MAX_ANCHORS, Anchors, as_anchors
from fragchain.arrays import NONE
from fragchain.chainers.backtrack import Paths, best_chains
from fragchain.chainers.link import Link, closing_costs, link_of
from fragchain.errors import UsageError
from fragchain.groups import Groups
from fragchain.members import spell_out
from fragchain.model import Model
from fragchain.options import thread_count
from fragchain.ranking import lowest_score, offsets_of, rank
from fragchain.results import Backtrace, Chains
from fragchain.scoring import GapCost

_log = logging.getLogger(__name__)


def chain(
    anchors: Anchors | Mapping[str, ArrayLike] | NDArray[Any],
    *,
    algo: str = "auto",
    gap: GapCost | str | None = None,
    overlap: bool = False,
    max_gap: int | str | None = None,
    ends: str = "local",
    per: str = "pair",
    top: int | str = 1,
    min_score: float | None = None,
    min_anchors: int = 1,
    backtrace: bool = False,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Chains:
    """Find the optimal colinear chains.

    `anchors` is a table from `read_anchors` or `Anchors.from_arrays`; or a mapping, data frame
    or structured array with the columns of `Anchors.from_arrays`; or a plain array with the
    columns qstart, qend, tstart, tend and perhaps score.

    A chain is a list of anchors of one query, target and strand, each of which starts where the
    one before ends or later. It scores its anchors minus its links, and none scores more than
    the one returned. Among equals the choice depends on the anchors alone, not on their order
    or on `threads`.

        target │   / x      / c      a, b, c is a chain, and so is a, x. Nothing here can
               │       / b           follow x, which ends as high on the target as c does.
               │ / a
               └────────────── query

    The keywords mean what the command's options of the same names do. `backtrace` also keeps
    each anchor's best score and predecessor. `progress` is called with the count of anchors done
    and their total. Raises `UsageError` for bad options and `DataError` for bad anchors.
    """
    model = Model.from_options(
        algo=algo,
        gap=gap,
        overlap=overlap,
        max_gap=max_gap,
        ends=ends,
        per=per,
        top=top,
        min_score=min_score,
        min_anchors=min_anchors,
    )
    workers = thread_count(threads)
    table = as_anchors(anchors)
    _check_applies(model, table)
    link = link_of(model)
    kept = Backtrace(np.empty(len(table)), np.empty(len(table), np.int32)) if backtrace else None

    solve = partial(_solve, chainers.load(model.algo), model, link, kept)
    paths = rank(table, _solve_all(solve, Groups.of(table), workers, progress), model)
    if len(table) and not len(paths.sizes):
        _log.warning("no chains, as none reaches --min-score and --min-anchors")
    offsets = offsets_of(paths.sizes)
    members = spell_out(table, paths.members, offsets, link)
    return Chains(table, model.algo, paths.scores, offsets, members, kept)


def _check_applies(model: Model, anchors: Anchors) -> None:
    if anchors.mixed_units and model.link_options:
        raise UsageError(
            f"{' and '.join(model.link_options)} cannot apply to a translated search, which counts "
            "one side in residues and the other in bases; chain it with --algo hybrid"
        )
    if model.global_ends:
        for side, names, codes, lengths in (
            ("query", anchors.query_names, anchors.query, anchors.query_lengths),
            ("target", anchors.target_names, anchors.target, anchors.target_lengths),
        ):
            if len(unknown := codes[(lengths == NONE)[codes]]):
                raise UsageError(
                    f"--ends global needs the length of {side} {names[unknown[0]]}\n"
                    "For example: --ends global --query-seqs query.fa --target-seqs target.fa"
                )
        anchors.validate_lengths()


def _solve(
    chainer: chainers.Chainer, model: Model, link: Link, kept: Backtrace | None, batch: Groups
) -> Paths:
    """The chains of each group of the batch, in the order found, as rows of the table."""
    batch.sort()
    trace = chainer(batch, link)
    final = trace.best - closing_costs(batch, link) if link.global_ends else trace.best
    if kept is not None:
        kept.best[batch.rows] = final / link.scale
        kept.prev[batch.rows] = np.where(trace.prev == NONE, NONE, batch.rows[trace.prev])
    found: Iterable[tuple[Groups, Paths]]
    if model.top == 1:
        found = [(batch, best_chains(final, trace.prev, batch.bounds))]
    else:
        from fragchain.chainers.further import peel

        top, floor = min(model.top or MAX_ANCHORS, MAX_ANCHORS), lowest_score(model) * link.scale
        # As the cross-check, naive takes nothing from the search that repairs a trace.
        found = peel(batch, trace, link, chainer, top, floor, repair=model.algo != "naive")
    return _joined(
        Paths(part.rows[paths.members], paths.sizes, paths.scores / link.scale)
        for part, paths in found
    )


def _solve_all(
    solve: Callable[[Groups], Paths],
    groups: Groups,
    threads: int,
    progress: Callable[[int, int], None] | None,
) -> Paths:
    """Even one thread is a worker, since only a waiting main thread can see an interrupt."""
    found = []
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
    return _joined(found)


def _joined(parts: Iterable[Paths]) -> Paths:
    empty = Paths(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0))
    return Paths._make(np.concatenate(columns) for columns in zip(empty, *parts, strict=True))

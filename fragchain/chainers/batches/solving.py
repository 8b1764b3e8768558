"""This module runs a chainer over all groups of a table, and returns the chains that win.

The groups are cut into batches, and each batch goes through these steps on a thread:

    sort the anchors → run the chainer → read the best chains from its trace → find further chains

A chainer knows an anchor as a "box", numbered within its batch. Its "trace" gives the score and
the predecessor of the best chain that ends in each box. Here boxes become rows of the table again.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.forecast import Forecast, estimate_share_done, suggest_remedy
from fragchain.chainers.batches.further import Peel, TakeChains, find_top_chains, is_worth_peeling
from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.trace import Paths, Trace, read_best_chains
from fragchain.chainers.batches.winners import choose_winners, find_least_score
from fragchain.model import Model
from fragchain.native.arrays import NONE, Floats, Indexes, offsets_of
from fragchain.native.pace import note_if_slow
from fragchain.native.threads import map_in_order
from fragchain.tables.anchors import MAX_ANCHORS
from fragchain.tables.chains import Backtrace, ChainColumns

#: A progress function is called after each batch, with the number of anchors done and their total.
Progress = Callable[[int, int], None] | None

_log = logging.getLogger(__name__)


class Method(NamedTuple):
    """A family of chainers describes with this how its batches are chained."""

    #: This takes a sorted batch and returns its trace.
    chainer: Callable[[Any], Trace]
    #: The chainer's scores are this many times the true ones.
    scale: float
    #: This comes from `load_chain_taker`. It is None if the family does not offer `--top`.
    take_chains: TakeChains | None = None
    #: This returns what a chain pays for ending in each box of a batch. None means no cost.
    closing: Callable[[Any], Floats] | None = None
    #: This returns the best chain of each group of a batch in less memory than a trace takes. It
    #: may return None instead, and then the chainer is run.
    shortcut: Callable[[Any], Paths | None] | None = None
    #: This takes many chains out of one large group faster than the usual way, where it can.
    peel: Peel | None = None


def load_chain_taker(family: str, link: object) -> TakeChains:
    """Return the `take_chains` of a `Method`, for the family whose package is named `family`.

    The work is done by that package's module `repair`, under the costs in `link`. The module is
    imported at the first call, because only `--top` needs it.
    """
    return lambda *arguments: import_module(f"{family}.repair").take_chains(link, *arguments)


def solve(
    groups: Grouping,
    method: Method,
    model: Model,
    backtrace: bool,
    threads: int,
    progress: Progress,
) -> tuple[ChainColumns, Indexes]:
    """Return the winning chains in output order, and their members as rows of the table.

    The groups are left sorted. If `backtrace` is set, the result also describes the best chain
    that ends in each anchor.
    """
    count = len(groups)
    table_trace = Backtrace(np.empty(count), np.empty(count, np.int32)) if backtrace else None
    batches = groups.batches(threads)
    forecasts = [Forecast(len(batch), model.top) for batch in batches]
    jobs = zip(batches, forecasts, strict=True)
    work = partial(_solve_batch, method, model, table_trace)
    parts, anchors_done = [], 0
    share_done = partial(estimate_share_done, forecasts)
    remedy = suggest_remedy(model)
    with note_if_slow(f"chaining {count:,} anchors", remedy, share_done):
        for index, paths in enumerate(map_in_order(work, jobs, threads, len(batches))):
            parts.append(paths)
            anchors_done += len(batches[index])
            if progress:
                progress(anchors_done, count)
    winners = choose_winners(groups, _concatenate_paths(parts), model)
    if count and not len(winners.sizes):
        _log.warning("no chains, as none reaches --min-score and --min-anchors")
    chains = ChainColumns(
        algo=model.algo,
        scores=winners.scores,
        offsets=offsets_of(winners.sizes),
        backtrace=table_trace,
    )
    return chains, winners.members


def _solve_batch(
    method: Method, model: Model, table_trace: Backtrace | None, job: tuple[Grouping, Forecast]
) -> Paths:
    """Return the chains of all groups of a batch, with true scores and with rows as members.

    `job` is the batch, and the forecast to which its progress is reported.
    """
    batch, forecast = job
    batch = replace(batch, on_new_trace=forecast.follow_trace)
    batch.sort()
    parts, chain_count, member_count = [], 0, 0
    for source, paths in _find_chains(method, model, table_trace, batch):
        parts.append(Paths(source.rows[paths.members], paths.sizes, paths.scores / method.scale))
        chain_count += len(paths.sizes)
        member_count += len(paths.members)
        forecast.record_chains(chain_count / (len(batch.bounds) - 1), member_count)
    forecast.finish()
    return _concatenate_paths(parts)


def _find_chains(
    method: Method, model: Model, table_trace: Backtrace | None, batch: Grouping
) -> Iterator[tuple[Grouping, Paths]]:
    """Yield the chains of a sorted batch, and fill in its rows of `table_trace` if that is given.

    The chains come in one or more lots. Each lot is paired with the batch in which its members are
    numbered, because later chains are found in ever smaller batches of the anchors that are left.
    """
    wanted = min(model.top or MAX_ANCHORS, MAX_ANCHORS)
    least_score = find_least_score(model) * method.scale
    if table_trace is None:
        if wanted == 1 and method.shortcut and (paths := method.shortcut(batch)):
            yield batch, paths
            return
        if method.peel and is_worth_peeling(batch, wanted):
            is_unused = np.ones(len(batch), np.bool_)
            for paths in method.peel(batch, wanted, least_score, is_unused):
                wanted -= len(paths.sizes)
                yield batch, paths
            batch = batch.select(is_unused)
            if not wanted or not len(batch):
                return

    trace = method.chainer(batch)
    final_scores = trace.best - method.closing(batch) if method.closing else trace.best
    if table_trace is not None:
        table_trace.best[batch.rows] = final_scores / method.scale
        table_trace.prev[batch.rows] = np.where(trace.prev == NONE, NONE, batch.rows[trace.prev])
    if wanted == 1 or method.take_chains is None:
        yield batch, read_best_chains(final_scores, trace.prev, batch.bounds)
        return
    # The naive chainer is the cross-check, so it must not rely on the search of a repair.
    may_repair = model.algo != "naive"
    steps = method.chainer, method.closing, method.take_chains
    lots = find_top_chains(batch, trace, *steps, wanted, least_score, may_repair)
    del trace, final_scores  # A rerun needs their memory.
    yield from lots


def _concatenate_paths(parts: Iterable[Paths]) -> Paths:
    """Return the chains of all parts as one `Paths`, which is empty if there are no parts."""
    empty = Paths(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0))
    return Paths._make(np.concatenate(columns) for columns in zip(empty, *parts, strict=True))

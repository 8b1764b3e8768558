"""Runs a chainer over batches of groups on threads, and ranks the chains that it finds."""

import logging
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from fragchain.chainers.batches.forecast import Forecast, remedy
from fragchain.chainers.batches.further import peel
from fragchain.chainers.batches.grouping import Grouping
from fragchain.chainers.batches.trace import Paths, Trace, best_chains
from fragchain.chainers.batches.winners import lowest_score, rank
from fragchain.model import Model
from fragchain.native.arrays import NONE, Floats, Indexes, offsets_of
from fragchain.native.pace import watched
from fragchain.native.threads import in_order
from fragchain.tables.anchors import MAX_ANCHORS
from fragchain.tables.chains import Backtrace, ChainColumns

#: Called with the count of anchors done, and their total.
Progress = Callable[[int, int], None] | None

_log = logging.getLogger(__name__)


class Method(NamedTuple):
    """How one kind of batch is chained."""

    chainer: Callable[[Any], Trace]
    scale: float  # the chainer's scores are this many times the true ones
    take_chains: Callable[..., tuple[int, int]] | None = None  # for `peel`, if it has `--top`
    closing: Callable[[Any], Floats] | None = None  # what a chain pays after its last box
    #: Each group's best chain in less memory than a trace takes, or None if the batch needs one.
    shortcut: Callable[[Any], Paths | None] | None = None


def repairer(family: str, link: object) -> Callable[..., tuple[int, int]]:
    """Its `repair` is imported on first use, as only `--top` needs it."""
    return lambda *given: import_module(f"{family}.repair").take_chains(link, *given)


def solve(
    groups: Grouping,
    method: Method,
    model: Model,
    backtrace: bool,
    threads: int,
    progress: Progress,
) -> tuple[ChainColumns, Indexes]:
    """The chains, and their members as rows of the table."""
    count = len(groups)
    kept = Backtrace(np.empty(count), np.empty(count, np.int32)) if backtrace else None
    parts, done = [], 0
    batches = groups.batches(threads)
    forecast = Forecast(count, model)
    work = partial(_solve_batch, method, model, kept, forecast)
    with watched(f"chaining {count:,} anchors", remedy(model), forecast.share_done):
        for batch, part in zip(
            batches, in_order(work, batches, threads, len(batches)), strict=True
        ):
            parts.append(part)
            done += len(batch)
            if progress:
                progress(done, count)
    paths = rank(groups, _joined(parts), model)
    if count and not len(paths.sizes):
        _log.warning("no chains, as none reaches --min-score and --min-anchors")
    offsets = offsets_of(paths.sizes)
    found = ChainColumns(algo=model.algo, scores=paths.scores, offsets=offsets, backtrace=kept)
    return found, paths.members


def _solve_batch(
    method: Method, model: Model, kept: Backtrace | None, forecast: Forecast, batch: Grouping
) -> Paths:
    """The chains of each group of the batch, in the order found, as rows of the table."""
    forecast.begin(len(batch))
    batch.sort()
    parts, chains, members = [], 0, 0
    for part, paths in _find(method, model, kept, batch):
        parts.append(Paths(part.rows[paths.members], paths.sizes, paths.scores / method.scale))
        chains, members = chains + len(paths.sizes), members + len(paths.members)
        forecast.peeled(chains / (len(batch.bounds) - 1), members)
    forecast.peeled(0, len(batch))
    return _joined(parts)


def _find(
    method: Method, model: Model, kept: Backtrace | None, batch: Grouping
) -> Iterable[tuple[Grouping, Paths]]:
    """Chains, each time with the batch whose boxes they are made of."""
    is_plain = model.top == 1 and kept is None
    if is_plain and method.shortcut and (paths := method.shortcut(batch)):
        return [(batch, paths)]
    trace = method.chainer(batch)
    final = trace.best - method.closing(batch) if method.closing else trace.best
    if kept is not None:
        kept.best[batch.rows] = final / method.scale
        kept.prev[batch.rows] = np.where(trace.prev == NONE, NONE, batch.rows[trace.prev])
    if model.top == 1 or method.take_chains is None:
        return [(batch, best_chains(final, trace.prev, batch.bounds))]
    return peel(
        batch,
        trace,
        method.chainer,
        method.closing,
        method.take_chains,
        top=min(model.top or MAX_ANCHORS, MAX_ANCHORS),
        floor=lowest_score(model) * method.scale,
        # As the cross-check, naive takes nothing from the search that repairs a trace.
        repair=model.algo != "naive",
    )


def _joined(parts: Iterable[Paths]) -> Paths:
    empty = Paths(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0))
    return Paths._make(np.concatenate(columns) for columns in zip(empty, *parts, strict=True))

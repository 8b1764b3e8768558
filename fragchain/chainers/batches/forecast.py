"""When chaining is slow, the user is told how long it may take, and what would make it faster.

Kernels do not stop to report their progress. Instead each batch of anchors hands over the trace
that its chainer is filling, and another thread looks at how far the links in it have come.
"""

import weakref

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.model import Model
from fragchain.native.arrays import NONE, Indexes

#: Later chains seldom cost as much as the first, so `--top N` counts as at most this many passes.
_MAX_PASSES = 4
#: `--top all` has no known number of chains, and counts as this many passes.
_PASSES_FOR_ALL_CHAINS = 100
#: Only about this many boxes of a trace are looked at, evenly spaced.
_SAMPLE_SIZE = 1 << 16


class Forecast:
    """This tracks one batch's progress. Its worker writes to it, while another thread reads it."""

    def __init__(self, anchors: int, top: int | None) -> None:
        """Start at no progress. `top` is the number of chains wanted, or None for all."""
        self.anchors, self._top = anchors, top
        self._prev: weakref.ref[Indexes] | None = None
        self._share_by_chains: float | None = None

    def follow_trace(self, trace: Trace) -> None:
        """Watch the trace that a chainer is about to fill, without keeping its memory alive."""
        self._prev = weakref.ref(trace.prev)

    def record_chains(self, chains_per_group: float, members: int) -> None:
        """Note how many chains have been found so far, and how many anchors they use in all."""
        share_of_chains = chains_per_group / self._top if self._top else 0
        self._share_by_chains = max(members / self.anchors, share_of_chains)

    def finish(self) -> None:
        """Mark the whole batch as done."""
        self._share_by_chains = 1.0

    def estimate_anchors_done(self) -> float:
        """Return the batch's number of anchors, times the share of its work that is done."""
        if self._share_by_chains is not None:
            return self.anchors * self._share_by_chains
        prev = self._prev() if self._prev else None
        passes = min(self._top, _MAX_PASSES) if self._top else _PASSES_FOR_ALL_CHAINS
        return 0.0 if prev is None else self.anchors * _estimate_share_linked(prev) / passes


def _estimate_share_linked(prev: Indexes) -> float:
    """Return how far into a trace its last box with a predecessor lies, from 0 to 1.

    Every chainer links the boxes roughly in order, so this is the share of its pass that is done.
    """
    sample = prev[:: len(prev) // _SAMPLE_SIZE + 1]
    linked = np.flatnonzero(sample != NONE)
    return float(linked[-1] + 1) / len(sample) if len(linked) else 0.0


def estimate_share_done(forecasts: list[Forecast]) -> float:
    """Return the share of a run's work that is done, given the forecasts of all its batches."""
    anchors = sum(forecast.anchors for forecast in forecasts)
    return sum(forecast.estimate_anchors_done() for forecast in forecasts) / max(anchors, 1)


def suggest_remedy(model: Model) -> str:
    """Return advice for the user, aimed at the likeliest reason why this run would be slow."""
    if model.algo in ("naive", "dp"):
        return f"--algo auto finds the same score much sooner than {model.algo}"
    if model.solver == "multi-k":
        return "repeats multiply in K genomes, so run fragchain filter -r on each input first"
    if model.solver == "glocal":
        return "dense repeats slow glocal down, and so do costs that allow no jump"
    if model.top != 1:
        return "each further chain can take a pass, so give --min-score or a lower --top"
    if model.gap.log or model.max_gap is not None or model.overlap:
        return (
            "log, --max-gap and --overlap search among close anchors; drop them, or short anchors"
        )
    return "give fewer short anchors, or use --shard"

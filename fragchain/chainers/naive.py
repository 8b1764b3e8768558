"""The quadratic recurrence: each box tries every box before it. It is the cross-check."""

from fragchain.arrays import NONE, Ints
from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.grid import unlinked
from fragchain.jit import kernel


def chain(batch: Batch) -> Trace:
    trace = unlinked(batch)
    _try_all_pairs(batch.xstart(), batch.xend(), batch.ystart(), batch.yend(), batch.bounds, trace)
    return trace


@kernel
def _try_all_pairs(
    xstart: Ints, xend: Ints, ystart: Ints, yend: Ints, bounds: Ints, trace: Trace
) -> None:
    for group in range(len(bounds) - 1):
        for box in range(bounds[group], bounds[group + 1]):
            gain, choice = 0.0, NONE
            for before in range(box - 1, bounds[group] - 1, -1):
                fits = xend[before] <= xstart[box] and yend[before] <= ystart[box]
                if fits and trace.best[before] > gain:
                    gain, choice = trace.best[before], before
            trace.best[box] += gain
            trace.prev[box] = choice

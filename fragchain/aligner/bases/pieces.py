"""Keeps the parts of an alignment that chance cannot explain."""

import numpy as np

from fragchain.aligner.bases.band import BAND
from fragchain.aligner.bases.scores import UNITS_PER_NAT
from fragchain.aligner.pair import Codes, Runs, Stretches
from fragchain.native.arrays import Bools, Ints, Ints2D
from fragchain.native.intrinsics import WIDTH, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.tables.columns import differences_in

#: In nats: chance gives such a piece to about one stretch in e to this power.
_MARGIN = 9


def significant(codes: Codes, runs: Runs, stretches: Stretches, scores: Ints2D) -> Runs:
    """A piece is runs with only short gaps between them. It is trimmed to its best part."""
    keep = np.zeros(len(runs.size), np.bool_)
    stretch = np.searchsorted(stretches.start, runs.query, "right") - 1
    places = np.log(len(codes.target) * np.maximum(stretches.end - stretches.start, 1.0))
    least = UNITS_PER_NAT * (places + _MARGIN)
    _keep(codes, runs, stretch, scores, least.astype(np.int64), keep)
    return runs.take(keep)


@helper
def _score(codes: Codes, q: int, t: int, size: int, scores: Ints) -> int:
    total = size * scores[0]
    for done in range(0, size, WIDTH):
        marks = differences_in(codes.query, q + done, codes.target, t + done, size - done)
        while marks:
            at = done + trailing_zeros(marks)
            marks &= marks - 1
            is_transition = codes.query[np.uint64(q + at)] ^ codes.target[np.uint64(t + at)] == 2
            total += (scores[1] if is_transition else scores[2]) - scores[0]
    return total


@kernel
def _keep(codes: Codes, runs: Runs, stretch: Ints, table: Ints2D, bars: Ints, keep: Bools) -> None:
    (query, target, size), at = runs, 0
    while at < len(keep):
        scores, least, total, start = table[stretch[at]], bars[stretch[at]], 0, at
        best = best_start = best_stop = 0
        while True:
            total += _score(codes, query[at], target[at], size[at], scores)
            at += 1
            if total > best:
                best, best_start, best_stop = total, start, at
            if at == len(keep) or stretch[at] != stretch[at - 1]:
                break
            dq, dt = (
                query[at] - query[at - 1] - size[at - 1],
                target[at] - target[at - 1] - size[at - 1],
            )
            if dt < 0 or max(dq, dt) > BAND:
                break
            total -= (int(dq > 0) + int(dt > 0)) * scores[3] + (dq + dt) * scores[4]
            if total <= 0:
                if best >= least:
                    break
                total, start = 0, at
        for run in range(best_start, best_stop if best >= least else best_start):
            keep[run] = True

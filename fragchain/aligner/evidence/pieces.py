r"""Cuts a new alignment into pieces: its best-scoring parts that have no long gap.

score ▲      /\                /\       A piece runs from a low of the running score to the
      │   /\/  \           /\/  \      high that follows. It ends where the score has fallen
      │  /      \   /\    /             back to its start, or by the drop. Runs between the
      └─┴────┴───────────┴─────┴───▶    pieces are left out.
        piece             piece
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.scores import DROP, price_gaps, score_runs
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Paths, Runs, group_runs
from fragchain.native.arrays import Bools, Ints, Ints2D
from fragchain.native.jit import kernel


def cut_pieces(pair: Pair, runs: Runs, scores: Ints2D) -> Paths:
    """Return the pieces of runs that are in query order. `scores` has a row for each query."""
    paths = group_runs(pair, runs, settings.LONGEST_GAP_IN_PIECE)
    by_run = scores[pair.query.locate(runs.query)]
    gains = score_runs(pair.codes, runs, by_run)
    gap_costs = price_gaps(*paths.gaps(), by_run)
    is_kept, starts_piece = np.zeros((2, len(gains)), np.bool_)
    _mark_pieces(paths.offsets, gains, gap_costs, by_run[:, DROP].copy(), is_kept, starts_piece)
    return Paths.starting_at(runs.take(is_kept), starts_piece[is_kept])


@kernel
def _mark_pieces(
    offsets: Ints, gains: Ints, gap_costs: Ints, drops: Ints, is_kept: Bools, starts_piece: Bools
) -> None:
    """Flag the runs that lie in a piece, and those that start one.

    Path i has the runs from `offsets[i]` up to `offsets[i + 1]`. Each run has its score in `gains`,
    the cost of the gap before it in `gap_costs`, and the loss that ends a piece in `drops`.
    """
    for path in range(len(offsets) - 1):
        first = offsets[path]
        while first < offsets[path + 1]:
            total = best = gains[first]
            last = first
            for run in range(first + 1, offsets[path + 1]):
                total -= gap_costs[run]
                if total <= max(0, best - drops[run]):
                    break
                total += gains[run]
                if total > best:
                    best, last = total, run
            if best > 0:
                starts_piece[first] = True
                for run in range(first, last + 1):
                    is_kept[run] = True
            first = last + 1

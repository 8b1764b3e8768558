"""Aligns again, by dynamic programming, wherever differences crowd.

A hit has no gap, so in a tandem repeat it can run on past an indel, shifted by one unit. A narrow
band can lose its way there too. Either leaves a run of mismatches that are not real.

A better alignment of a window cannot stray far from the diagonal, as its gaps alone would cost more
than the present one loses (Ukkonen's bound). The band is made that wide, so the result is the
window's optimum, unless the bound is over `WIDEST_DETOUR`. Two rare kinds of place are left as they
are: a window whose scores would overflow the band's table, and an insertion that fills the whole
window around a seam.

A long window is aligned in tiles, which meet at *seams*. A tile must end where the old alignment
did, so it may take a gap back to the wrong diagonal, and the next tile then takes a gap away from
it. Aligning a short window across each seam removes both gaps.
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.aligning import fits_one_table, realign
from fragchain.aligner.bases.scores import DROP, EXTEND, MATCH, Rates, score_paths
from fragchain.aligner.finishing.crowds import find_crowds
from fragchain.aligner.finishing.gaps import slide_gaps
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Paths, Runs, Spans, group_runs
from fragchain.native.arrays import NONE, Ints, Ints2D, cut_evenly
from fragchain.tables.columns import Columns


def polish(pair: Pair, runs: Runs, rates: Rates, minus_is_backwards: bool, threads: int) -> Runs:
    """Return the runs with their crowded windows realigned.

    If `minus_is_backwards` is set, windows on the minus strand are aligned from their end. Ties
    then fall the same way along the target, whichever strand a query is on.
    """
    scores = rates.scores(settings.LEAST_DIVERGENCE)
    is_close = rates.divergence <= settings.MOST_DIVERGENCE_FOR_FIXED_SCORES
    scores[is_close, :DROP] = settings.FIXED_SCORES

    paths = group_runs(pair, Runs._make(map(np.copy, runs)), settings.LONGEST_POLISHED_GAP)
    # In a perfect repeat, two gaps that cancel may lie far apart. Sliding brings them together.
    slide_gaps(Columns(*pair.codes, paths.offsets, *paths.runs))
    crowd, tile_start, tile_end = cut_evenly(*find_crowds(pair.codes, paths), settings.POLISH_TILE)
    seams = tile_start[1:][np.diff(crowd) == 0]
    across_seams = seams - settings.SEAM_REACH, seams + settings.SEAM_REACH
    for start, end in (tile_start, tile_end), across_seams:
        paths = _realign_windows(pair, paths, start, end, scores, minus_is_backwards, threads)
    return paths.runs


def _realign_windows(
    pair: Pair,
    paths: Paths,
    start: Ints,
    end: Ints,
    scores: Ints2D,
    minus_is_backwards: bool,
    threads: int,
) -> Paths:
    """Return the same paths, aligned again in these intervals of the query."""
    path_start = paths.spans().query_start

    def find_path(query_places: Ints) -> Ints:
        """Return the last path that starts at or before each query place."""
        return np.searchsorted(path_start, query_places, "right") - 1

    windows = paths.cut_out(find_path((start + end) // 2), start, end)
    windows = windows.take(np.diff(windows.offsets) > 0)
    spans = windows.spans()
    scores = scores[pair.query.locate(spans.query_start)]
    current_score = score_paths(pair.codes, windows, scores)
    lowest, highest = _bound_diagonals(windows, current_score, scores)
    is_backwards = (spans.target_start >= pair.half) & minus_is_backwards

    rows = fits_one_table(spans, current_score, scores)
    spans, diagonals = spans.take(rows), (lowest[rows], highest[rows])
    realigned = realign(pair.codes, spans, diagonals, is_backwards[rows], scores[rows], threads)
    runs = Runs.merged([_cut_away(paths.runs, spans), realigned.runs]).fused()
    return Paths.starting_at(runs, np.diff(find_path(runs.query), prepend=NONE) != 0)


def _cut_away(runs: Runs, windows: Spans) -> Runs:
    """Return the parts of the runs that lie in no window."""
    everything = Paths(runs, np.array([0, len(runs.size)]))
    start = np.append(0, windows.query_end)
    end = np.append(windows.query_start, (runs.query + runs.size).max(initial=0))
    return everything.cut_out(np.zeros_like(start), start, end).runs


def _bound_diagonals(windows: Paths, current_score: Ints, scores: Ints2D) -> tuple[Ints, Ints]:
    """Return the lowest and highest diagonal that a better alignment of each window can reach.

    The window starts on diagonal 0.
    """
    spans, runs, first_runs = windows.spans(), windows.runs, windows.offsets[:-1]
    query_size = spans.query_end - spans.query_start
    target_size = spans.target_end - spans.target_start
    end_diagonal = query_size - target_size

    # Each diagonal of a detour takes a base of each sequence out of a pair, and into a gap.
    perfect = np.minimum(query_size, target_size) * scores[:, MATCH]
    loss = perfect - np.abs(end_diagonal) * scores[:, EXTEND] - current_score
    detour = np.minimum(loss // (scores[:, MATCH] + 2 * scores[:, EXTEND]), settings.WIDEST_DETOUR)

    origin = (spans.query_start - spans.target_start)[windows.owners()]
    diagonal = runs.query - runs.target - origin
    lowest = np.minimum(
        np.minimum(end_diagonal, 0) - detour, np.minimum.reduceat(diagonal, first_runs)
    )
    highest = np.maximum(
        np.maximum(end_diagonal, 0) + detour, np.maximum.reduceat(diagonal, first_runs)
    )
    return lowest, highest

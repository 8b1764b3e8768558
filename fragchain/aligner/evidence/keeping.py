"""Decides which pieces of a new alignment are kept.

The further a piece lies from any placed neighbour, the more places there were in which chance could
have made it. That count of places is an *area*: the distance on the query times that on the target.

    target ▲                    / piece
           │          ┌────────┐
           │          │  area  │         Chance reaches about ln(area) nats of evidence there.
           │          └────────┘         A piece must beat that by a margin.
           │ neighbour/
           └─────────────────────────▶ query

So each piece has a largest area over which it can be believed. If that is the whole target against
its whole stretch, it stands alone. Otherwise the nearest flank or kept piece, on either side along
the query, must lie within that area. A match to an old repeat always needs such a neighbour: close
and colinear, or else touching it, as the flanks of an inversion do.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Spans
from fragchain.aligner.stretches import Stretches
from fragchain.native.arrays import NONE, Bools, Floats, Ints
from fragchain.native.jit import helper, kernel


class _Candidates(NamedTuple):
    """The candidates are the pieces and the flanks of their stretches, in query order."""

    stretch: Ints
    spans: Spans
    #: The target span starts and ends at these places on the plus strand.
    plus_start: Ints
    plus_end: Ints
    #: This indexes `Pair.strand_start`, so it tells both the target sequence and its strand.
    strand: Ints
    sequence: Ints
    #: This is the log of the largest area over which the piece is believed.
    log_area: Floats
    is_old_repeat: Bools


def choose_pieces(
    pair: Pair, stretches: Stretches, pieces: Spans, evidence: Floats, is_old_repeat: Bools
) -> Bools:
    """Flag the pieces to keep, given the evidence of each in nats."""
    stretch = stretches.locate(pieces.query_start)
    whole_area = 2 * pair.half * (stretches.end - stretches.start)[stretch].astype(float)
    stands_alone = ~is_old_repeat & (evidence >= np.log(whole_area) + settings.ALONE_MARGIN)

    # The flanks join in as pieces of no length that are kept already.
    flanks = stretches.flanks()
    flank_spans = Spans(flanks.query, flanks.query, flanks.target, flanks.target)
    spans = Spans(*np.concatenate([pieces, flank_spans], axis=1))
    order = np.argsort(spans.query_start + spans.query_end, kind="stable")

    def add_flanks(of_pieces: NDArray[Any], of_flanks: float) -> NDArray[Any]:
        """Return a column of the candidates, given the pieces' values and one for all flanks."""
        return np.append(of_pieces, np.full(len(flanks.size), of_flanks))[order]

    spans = spans.take(order)
    plus_start, plus_end = pair.on_plus_strand(spans.target_start, spans.target_end)
    candidates = _Candidates(
        stretches.locate(spans.query_start),
        spans,
        plus_start,
        plus_end,
        pair.strand_of(spans.target_start),
        pair.target.locate(plus_start),
        add_flanks(evidence - settings.NEIGHBOUR_MARGIN, 0.0),
        add_flanks(is_old_repeat, False),
    )
    is_kept = add_flanks(stands_alone, True)
    _spread_support(candidates, is_kept)
    return is_kept[order < len(stretch)]


@kernel
def _spread_support(candidates: _Candidates, is_kept: Bools) -> None:
    """Keep each piece that the last kept one supports, from left to right, and then back."""
    count = len(is_kept)
    for first, stop, step in (0, count, 1), (count - 1, -1, -1):
        neighbour = NONE
        for piece in range(first, stop, step):
            if not is_kept[piece] and neighbour != NONE:
                is_kept[piece] = _supports(candidates, neighbour, piece)
            if is_kept[piece]:
                neighbour = piece


@helper
def _supports(candidates: _Candidates, neighbour: int, piece: int) -> bool:
    """Tell whether a piece is near enough to a kept neighbour to be believed."""
    if candidates.stretch[neighbour] != candidates.stretch[piece]:
        return False
    if candidates.sequence[neighbour] != candidates.sequence[piece]:
        return False
    spans, left, right = candidates.spans, min(neighbour, piece), max(neighbour, piece)
    on_query = spans.query_start[right] - spans.query_end[left]

    # On the target the piece may lie on any side, as an inversion or a tandem copy does.
    on_target = max(
        candidates.plus_start[right] - candidates.plus_end[left],
        candidates.plus_start[left] - candidates.plus_end[right],
        0,
    )
    if candidates.is_old_repeat[piece]:
        if candidates.strand[left] != candidates.strand[right]:
            reach = settings.INVERTED_REPEAT_REACH
        elif spans.target_start[right] >= spans.target_end[left]:
            reach = settings.OLD_REPEAT_REACH
        else:
            return False
        if on_query + on_target > reach:
            return False

    area = (on_query + settings.END_BLUR) * float(on_target + settings.END_BLUR)
    return math.log(area) <= candidates.log_area[piece]

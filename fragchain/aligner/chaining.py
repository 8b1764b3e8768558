"""Chooses among the hits of each stretch, by the exact glocal chain with overlaps."""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.hits import Hits
from fragchain.aligner.settings import LinkCosts
from fragchain.aligner.stretches import Stretches
from fragchain.chainers.rearranged import chain_along
from fragchain.model import Model
from fragchain.model.gap_costs import GapCost
from fragchain.model.glocal_costs import CASES, GlocalCosts
from fragchain.native.arrays import NONE
from fragchain.tables.anchors import Anchors

#: A flank scores more than any jump costs, so that a stretch's flanks are always in its chain.
_FLANK_SCORE = 10**4


def chain_hits(
    pair: Pair, stretches: Stretches, hits: Hits, links: LinkCosts, threads: int
) -> Hits:
    """Return the hits of each stretch's best chain, with overlaps trimmed, in query order.

    The chain starts and ends at the stretch's flanks, so it favours the hits that lie near them.
    """
    if not len(hits.size):
        return hits
    stretch = stretches.locate(hits.query)
    has_hits = np.bincount(stretch, minlength=len(stretches.start)) > 0
    left = np.flatnonzero(has_hits & (stretches.before != NONE))
    right = np.flatnonzero(has_hits & (stretches.after != NONE))
    # A flank takes part with its one base that is nearest to the stretch.
    flank_count = len(left) + len(right)
    flanks = Hits(
        np.append(stretches.start[left] - 1, stretches.end[right]),
        np.append(stretches.before[left] - 1, stretches.after[right]),
        np.ones(flank_count, np.int64),
        np.full(flank_count, _FLANK_SCORE),
    )
    everything = Hits.joined([hits, flanks])
    stretch = np.concatenate([stretch, left, right])

    # To the chainer, each stretch is a query of its own, which starts at its left flank.
    qstart = everything.query - (stretches.start[stretch] - 1)
    target, tstart, reverse = pair.target_positions(everything.target, everything.size)
    anchors = Anchors.of_matches(
        (stretch, qstart, [""] * len(has_hits), np.full(len(has_hits), NONE)),
        (target, tstart, pair.target.names, pair.target.lengths),
        everything.size,
        reverse,
        everything.score,
    )
    model = Model(algo="glocal", overlap=True)
    members = chain_along(anchors, model, _make_glocal_costs(links), False, threads, None).members

    chosen = everything.take(members.anchor.astype(np.int64))
    cut = members.qstart - qstart[members.anchor]
    score = members.score.astype(np.int64)
    trimmed = Hits(chosen.query + cut, chosen.target + cut, chosen.size - cut, score)
    return trimmed.take(members.anchor < len(hits.size))


def _make_glocal_costs(links: LinkCosts) -> GlocalCosts:
    """Return the glocal chainer's costs for its eight kinds of link and for the jump."""
    colinear = GapCost(open=links.open, mismatch=links.distance, indel=links.shift)
    turn = GapCost(
        open=settings.TURN_SHARE * links.jump,
        mismatch=settings.TURN_DISTANCE,
        indel=settings.TURN_SHIFT,
    )
    step_back = GapCost(
        open=settings.STEP_BACK_SHARE * links.jump, mismatch=turn.mismatch, indel=turn.indel
    )
    same_strand = {"+R+": colinear, "-L-": colinear, "+L+": step_back, "-R-": step_back}
    return GlocalCosts(dict.fromkeys(CASES, turn) | same_strand, links.jump)

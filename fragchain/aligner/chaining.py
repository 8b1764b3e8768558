"""Chooses among the hits of each stretch, by the exact glocal chain with overlaps.

A stretch is a part of a query that is still unaligned, and its flanks are the alignments beside it.
A jump is a link to any place of the target, at a fixed cost.

One chain runs on one thread. So a long stretch is cut into *sections*, at hits that every best
chain must have:

    hits     ━━━━━  ━━━━━━━━━━━━━━━━━━━━━━━━━━ ━━━━━━━
               ━━━━━━━━━├─────── tail ───────┤   ━━━━━━

A hit's *tail* is the part that lies beyond the ends of all earlier hits on the query. The hit is
*sure* if no later hit overlaps it, and its tail scores more than two jumps cost.

A chain without a sure hit would gain by jumping to it and away again. The hit therefore ends the
best chain of all that lies before it, and starts the best chain of all that lies after. It takes
part in both sections, and their chains together are exactly the best chain of the stretch.
"""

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
from fragchain.native.arrays import NONE, Ints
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
    sure = hits.take(_choose_cuts(hits, stretches.start[stretch], links.jump))
    everything = Hits.joined([hits, flanks, sure])
    stretch = np.concatenate([stretch, left, right, stretches.locate(sure.query)])
    earlier_cuts = np.searchsorted(sure.query + sure.size, everything.query, "right")
    section = stretch + earlier_cuts
    section[len(section) - len(sure.size) :] += 1  # The copy of a sure hit opens the next section.

    # To the chainer, each section is a query of its own. It counts from its stretch's left flank.
    count = len(has_hits) + len(sure.size)
    qstart = everything.query - (stretches.start[stretch] - 1)
    target, tstart, reverse = pair.target_positions(everything.target, everything.size)
    anchors = Anchors.of_matches(
        (section, qstart, [""] * count, np.full(count, NONE)),
        (target, tstart, pair.target.names, pair.target.lengths),
        everything.size,
        reverse,
        everything.score,
    )
    model = Model(algo="glocal", overlap=True)
    costs = _make_glocal_costs(links)
    chains = chain_along(anchors, model, costs, backtrace=False, threads=threads, progress=None)
    members = chains.members

    chosen = everything.take(members.anchor.astype(np.int64))
    cut = members.qstart - qstart[members.anchor]
    score = members.score.astype(np.int64)
    trimmed = Hits(chosen.query + cut, chosen.target + cut, chosen.size - cut, score)
    return trimmed.take(members.anchor < len(hits.size))


def _choose_cuts(hits: Hits, stretch_start: Ints, jump: float) -> Ints:
    """Return the rows of the sure hits at which to cut, in query order.

    `stretch_start` has the start of each hit's stretch. From there on, each `SECTION_BASES` have
    at most one cut.
    """
    order = np.argsort(hits.query, kind="stable")
    start, size = hits.query[order], hits.size[order]
    end = start + size
    tail = end - np.maximum(start, np.append(0, np.maximum.accumulate(end)[:-1]))
    tail_score = hits.score[order] * tail / size
    is_sure = np.append(start[1:] >= end[:-1], True) & (tail_score > 2 * jump)
    rows = order[is_sure]
    offset = hits.query[rows] - stretch_start[rows]
    window_start = hits.query[rows] - offset % settings.SECTION_BASES
    return rows[(np.diff(window_start, prepend=NONE) != 0) & (offset >= settings.SECTION_BASES)]


def _make_glocal_costs(links: LinkCosts) -> GlocalCosts:
    """Return the glocal chainer's costs for its eight kinds of link and for the jump.

    A kind is named by the strand before the link, its step on the target, and the strand after it.
    """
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

"""Chains hits glocally, with overlaps, each stretch of a query by itself."""

import numpy as np

from fragchain.aligner.pair import Hits, Pair, Stretches
from fragchain.chainers.rearranged import chain_along
from fragchain.model import Model
from fragchain.model.gap_costs import GapCost
from fragchain.model.glocal_costs import CASES, GlocalCosts
from fragchain.native.arrays import NONE, offsets_of
from fragchain.tables.anchors import Anchors

#: More than any jump costs, so that a stretch's flanks are always in its chain.
_FLANK_SCORE = 10**4


def costs_for(jump: float) -> GlocalCosts:
    """Hits are sparse, so a link pays little for its length."""
    turn = GapCost(open=jump / 4, mismatch=0.01, indel=0.02)
    cases = dict.fromkeys(CASES, turn) | dict.fromkeys(
        ("+L+", "-R-"), GapCost(0.01, 0.02, jump / 2)
    )
    return GlocalCosts(cases | dict.fromkeys(("+R+", "-L-"), GapCost(0.01, 0.05)), jump)


def within(hits: Hits, stretches: Stretches, least_size: int) -> Hits:
    """The parts of hits that lie in the stretches. They score in proportion."""
    first = np.searchsorted(stretches.end, hits.query, "right")
    counts = np.maximum(np.searchsorted(stretches.start, hits.query + hits.size) - first, 0)
    owner = np.arange(len(counts)).repeat(counts)
    stretch = first[owner] + np.arange(len(owner)) - offsets_of(counts)[owner]
    query, target, size, score = hits.take(owner)
    start = np.maximum(query, stretches.start[stretch])
    left = np.minimum(query + size, stretches.end[stretch]) - start
    return Hits(start, target + start - query, left, score * left // size).take(left >= least_size)


def chain_hits(
    pair: Pair, stretches: Stretches, hits: Hits, costs: GlocalCosts, threads: int
) -> Hits:
    """Those of the chains, as cut, in order along the query.

    The last base aligned before a stretch, and the first after it, vouch for what lies near them.
    """
    stretch = np.searchsorted(stretches.start, hits.query, "right") - 1
    is_used = np.bincount(stretch, minlength=len(stretches.start)) > 0
    left, right = (np.flatnonzero(is_used & (flank != NONE)) for flank in stretches[2:])
    stretch, ones = (
        np.concatenate([stretch, left, right]),
        np.ones(len(left) + len(right), np.int64),
    )
    query = np.concatenate([hits.query, stretches.start[left] - 1, stretches.end[right]])
    place = np.concatenate([hits.target, stretches.before[left] - 1, stretches.after[right]])
    size, score = np.append(hits.size, ones), np.append(hits.score, _FLANK_SCORE * ones)
    target, tstart, reverse = pair.on_target(place, size)
    qstart = query - stretches.start[stretch] + 1
    anchors = Anchors.of_matches(
        (stretch, qstart, [""] * len(is_used), np.full(len(is_used), NONE)),
        (target, tstart, pair.target.names, pair.target.lengths),
        size,
        reverse,
        score,
    )
    members = chain_along(
        anchors, Model(algo="glocal", overlap=True), costs, False, threads, None
    ).members
    rows, cut = members.anchor, members.qstart - qstart[members.anchor]
    chained = Hits(
        query[rows] + cut, place[rows] + cut, size[rows] - cut, members.score.astype(np.int64)
    )
    return chained.take(rows < len(hits.size))

"""Gives each block its mapping quality: -10 log10 of the chance that it belongs elsewhere.

A block's *lead* is by how many nats it beats the best other place, and chance. It is added up over
the block's best series of windows, so that a block which is only partly unique is well placed. A
tie has no lead, and nor has a guess in a satellite, where each window has copies that are as good.

A block that its own bases leave in doubt may be held in place by a well placed neighbour. It is
then judged again, against only the copies that would suit that neighbour as well. A block that is
only an old repeat has nothing but that neighbour to go by, and gets at most `OLD_REPEAT_QUALITY`.
"""

import math

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.scores import MATCH, UNITS_PER_NAT, score_paths
from fragchain.aligner.evidence.complexity import measure_evidence
from fragchain.aligner.evidence.copies import Intervals, align_to_copies, cut_windows, find_copies
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Paths, Spans
from fragchain.aligner.seeds.index import Index
from fragchain.native.arrays import NONE, Bools, Floats, Ints, Ints2D
from fragchain.native.jit import kernel

_QUALITY_PER_NAT = 10 / math.log(10)


def rate_blocks(
    pair: Pair, index: Index, blocks: Paths, is_old_repeat: Bools, scores: Ints2D, threads: int
) -> Ints:
    """Return the mapping quality of each block. `scores` has a row for each query."""
    count, spans = blocks.total(), blocks.spans()
    whole_target = Intervals(np.zeros(count, np.int64), np.full(count, pair.half))

    def rate(rows: Bools, within: Intervals, reach: int) -> Ints:
        """Return the quality of the flagged blocks, judged by their first `reach` bases."""
        start = spans.query_start[rows]
        end = np.minimum(spans.query_end[rows], start + reach)
        heads = blocks.cut_out(np.flatnonzero(rows), start, end)
        within = Intervals(within.start[rows], within.end[rows])
        lead = _measure_leads(pair, index, heads, within, scores, threads)
        return np.clip(np.rint(_QUALITY_PER_NAT * lead), 0, settings.HIGHEST_QUALITY).astype(int)

    # Judge the blocks by ever more of their bases, for as long as they stay in doubt.
    quality = np.zeros(count, np.int64)
    everything = len(pair.codes.query)
    judged = 0
    for reach in (*settings.QUALITY_REACHES, everything):
        in_doubt = (quality < settings.HIGHEST_QUALITY) & ~is_old_repeat
        in_doubt &= spans.query_end - spans.query_start > judged
        quality[in_doubt] = rate(in_doubt, whole_target, reach)
        judged = reach

    is_held, surroundings = _find_surroundings(pair, spans, quality == settings.HIGHEST_QUALITY)
    quality[is_held] = np.maximum(quality[is_held], rate(is_held, surroundings, everything))
    return np.where(is_old_repeat, np.minimum(quality, settings.OLD_REPEAT_QUALITY), quality)


def _measure_leads(
    pair: Pair, index: Index, blocks: Paths, within: Intervals, scores: Ints2D, threads: int
) -> Floats:
    """Return each block's lead, in nats, over the other places in its interval of the target."""
    spans = blocks.spans()
    windows, block = cut_windows(blocks)
    scores = scores[pair.query.locate(spans.query_start)][block]

    own = score_paths(pair.codes, windows, scores)
    limits = Intervals(within.start[block], within.end[block])
    copies = find_copies(pair, index, windows.spans(), threads, limits)
    rival = align_to_copies(pair, windows, copies, scores, threads).score.max(axis=1)
    shortfall = windows.add_up(windows.runs.size) * scores[:, MATCH] - own
    luck = settings.LUCKY_LEAD_SHARE * np.minimum(shortfall, rival)  # It is 0 without a rival.
    evidence = measure_evidence(pair, windows, scores, threads)
    leads = np.minimum((own - rival - luck) / UNITS_PER_NAT, evidence)

    best_sums = np.zeros(blocks.total())
    _find_best_sums(block, leads, best_sums)
    # Chance is a rival too. It reaches the log of the count of places that it has, on both strands.
    area = 2.0 * (within.end - within.start) * (spans.query_end - spans.query_start)
    lead_over_chance = np.bincount(block, evidence, len(area)) - np.log(area)
    return np.minimum(best_sums, lead_over_chance)


@kernel
def _find_best_sums(block: Ints, leads: Floats, best_sums: Floats) -> None:
    """Write to `best_sums` each block's highest sum of the leads of consecutive windows.

    `block` gives the block of each window.
    """
    total = 0.0
    for window in range(len(leads)):
        goes_on = window > 0 and block[window] == block[window - 1]
        total = leads[window] + (max(total, 0.0) if goes_on else 0.0)
        best_sums[block[window]] = max(best_sums[block[window]], total)


def _find_surroundings(pair: Pair, spans: Spans, is_placed: Bools) -> tuple[Bools, Intervals]:
    """Flag the blocks in doubt that are colinear with the nearest well placed one on either side.

    Also return each block's surroundings: the part of the plus strand that is about as near to
    that neighbour as the block is.
    """
    count = len(is_placed)
    rows = np.arange(count)
    before = np.maximum.accumulate(np.where(is_placed, rows, NONE))
    after = np.minimum.accumulate(np.where(is_placed, rows, count)[::-1])[::-1]
    query, strand = pair.query.locate(spans.query_start), pair.strand_of(spans.target_start)

    distance = np.full(count, pair.half)
    for left, right in (before, rows), (rows, after):
        is_colinear = (left != NONE) & (right != count)
        left, right = np.maximum(left, 0), np.minimum(right, count - 1)
        on_query = spans.query_start[right] - spans.query_end[left]
        on_target = spans.target_start[right] - spans.target_end[left]
        is_colinear &= (query[left] == query[right]) & (strand[left] == strand[right])
        is_colinear &= (on_target >= 0) & (on_target <= on_query + settings.LONGEST_GAP_IN_BLOCK)
        distance = np.where(is_colinear, np.minimum(distance, on_query + on_target), distance)

    start, end = pair.on_plus_strand(spans.target_start, spans.target_end)
    reach = distance + end - start + settings.SURROUNDINGS
    surroundings = Intervals(np.maximum(start - reach, 0), np.minimum(end + reach, pair.half))
    return ~is_placed & (distance < pair.half), surroundings

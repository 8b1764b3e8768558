"""Moves each breakpoint to where its two sides align best.

Rearrangements often happen between repeats. The query bases at such a junction then align to the
place of either neighbour, and the first to be aligned has taken them all:

    query    ━━━━━━━━━━━━━━━━┥━━━━━━━━━━━━━━
    left     ────────────────────▶              Both sides are extended across the junction.
    right          ◀────────────────────────    It is then cut where the sum of the two
                   └─ contested ─┘              scores is highest.

If several cuts are equally good, the bases between them go to the side whose target bases the query
does not use elsewhere. If that ties too, they go to the plus strand. Both junctions of an inversion
between inverted repeats then agree, and each copy of the repeat is used once.
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.aligning import LEFT, RIGHT, Starts, extend
from fragchain.aligner.bases.scores import get_scores, score_pair
from fragchain.aligner.intervals import count_covered
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.paths import Paths, Runs, group_runs
from fragchain.native.arrays import Bools, Ints, Ints2D
from fragchain.native.jit import helper, kernel


def settle_junctions(pair: Pair, runs: Runs, scores: Ints2D, threads: int) -> Runs:
    """Return the runs with every junction at its best place. `scores` has a row for each query."""
    pieces = group_runs(pair, runs, settings.LONGEST_GAP_IN_PIECE)
    spans = pieces.spans()
    # Junction i lies between the piece left[i] and the next one.
    between = spans.query_start[1:] - spans.query_end[:-1]
    left = np.flatnonzero(between <= settings.MOST_UNRELATED_BASES)
    if not len(left):
        return runs
    scores = scores[pair.query.locate(spans.query_start[left])]

    extended = _extend_across(pair, pieces, left, scores, threads)
    reach = extended.spans()
    contested_end = reach.query_end[left]
    contested_start = np.minimum(reach.query_start[left + 1], contested_end)
    first_cut, last_cut = _find_best_cuts(
        pair.codes, extended, left, contested_start, contested_end, scores
    )
    goes_left = _settle_ties(pair, extended, left, first_cut, last_cut)
    cut = np.where(goes_left, last_cut, first_cut)

    start, end = spans.query_start.copy(), spans.query_end.copy()
    # Cuts must not cross. A piece between two that would is taken over by its neighbours.
    end[left] = start[left + 1] = np.maximum.accumulate(cut)
    return extended.cut_out(np.arange(len(start)), start, end).runs.fused()


def _extend_across(pair: Pair, pieces: Paths, left: Ints, scores: Ints2D, threads: int) -> Paths:
    """Return the pieces, with those at a junction extended over their neighbour's query bases.

    `left` lists the piece before each junction.
    """
    one, other = pieces.spans().take(left), pieces.spans().take(left + 1)
    rightwards = Starts(
        one.query_end,
        one.target_end,
        other.query_end - one.query_end,
        pair.strand_end[pair.strand_of(one.target_start)] - one.target_end,
    )
    leftwards = Starts(
        other.query_start,
        other.target_start,
        other.query_start - one.query_start,
        other.target_start - pair.strand_start[pair.strand_of(other.target_start)],
    )
    tails = extend(pair.codes, rightwards, RIGHT, scores, threads).paths
    heads = extend(pair.codes, leftwards, LEFT, scores, threads).paths
    runs = Runs(*np.concatenate([pieces.runs, tails.runs, heads.runs], axis=1))
    owner = np.concatenate([pieces.owners(), left[tails.owners()], left[heads.owners()] + 1])
    return Paths.from_owners(runs, owner, pieces.total())


def _find_best_cuts(
    codes: Codes, pieces: Paths, left: Ints, start: Ints, end: Ints, scores: Ints2D
) -> tuple[Ints, Ints]:
    """Return the first and the last of the best query places at which to cut each junction.

    Junction i follows the piece `left[i]`, and is contested from `start[i]` up to `end[i]`.
    """
    sides = pieces.cut_out(left, start, end), pieces.cut_out(left + 1, start, end)
    gains = np.empty(int((end - start).max()) + 1, np.int64)
    first_cut, last_cut = start.copy(), start.copy()
    _scan_cuts(codes, sides, end, scores, gains, first_cut, last_cut)
    return first_cut, last_cut


@kernel
def _scan_cuts(
    codes: Codes,
    sides: tuple[Paths, Paths],
    end: Ints,
    table: Ints2D,
    gains: Ints,
    first_cut: Ints,
    last_cut: Ints,
) -> None:
    """Move both cuts, which start at the first contested base, to the first and last best place.

    `sides` are the left and the right alignment of each junction's contested bases, which stop at
    `end`. `table` has a row of scores for each junction, and `gains` is scratch space.
    """
    for junction in range(len(end)):
        start = first_cut[junction]
        # Work out what is gained by giving each contested base to the left side, not the right.
        gain = gains[: end[junction] - start]
        for at in range(len(gain)):
            gain[at] = 0
        for side, sign in enumerate((1, -1)):
            _add_scores(codes, sides[side], junction, table, start, sign, gain)
        # The best cuts lie where the running sum of those gains is highest.
        total = best = 0
        for at in range(len(gain)):
            total += gain[at]
            if total > best:
                best, first_cut[junction] = total, start + at + 1
            if total == best:
                last_cut[junction] = start + at + 1


@helper
def _add_scores(
    codes: Codes, paths: Paths, path: int, table: Ints2D, start: int, sign: int, by_base: Ints
) -> None:
    """Add a path's score, times `sign`, base by base to an array that begins at query `start`."""
    runs, scores = paths.runs, get_scores(table, path)
    for run in range(paths.offsets[path], paths.offsets[path + 1]):
        query, target = runs.query[run], runs.target[run]
        for at in range(runs.size[run]):
            by_base[query + at - start] += sign * score_pair(codes, query + at, target + at, scores)
        if run > paths.offsets[path]:
            last_size = runs.size[run - 1]
            skips = (
                query - runs.query[run - 1] - last_size,
                target - runs.target[run - 1] - last_size,
            )
            for gap in skips:
                if gap:
                    by_base[query - start] -= sign * (scores.open + gap * scores.extend)


def _settle_ties(pair: Pair, pieces: Paths, left: Ints, first_cut: Ints, last_cut: Ints) -> Bools:
    """Flag the junctions at which the bases between the first and last cut go to the left side."""
    spans = pieces.spans()
    query = pair.query.locate(spans.query_start)

    def project_parts(rows: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Return where query intervals of these pieces lie on the target's plus strand.

        Each query's intervals are shifted, so that those of two queries never overlap.
        """
        low, high = pair.on_plus_strand(pieces.to_target(rows, start), pieces.to_target(rows, end))
        return low + query[rows] * pair.half, high + query[rows] * pair.half

    uncontested_start, uncontested_end = spans.query_start.copy(), spans.query_end.copy()
    uncontested_end[left], uncontested_start[left + 1] = first_cut, last_cut
    uncontested_end = np.maximum(uncontested_start, uncontested_end)
    used_start, used_end = project_parts(np.arange(len(query)), uncontested_start, uncontested_end)
    used = np.sort(used_start), np.sort(used_end)
    used_twice_by_left = count_covered(*used, *project_parts(left, first_cut, last_cut))
    used_twice_by_right = count_covered(*used, *project_parts(left + 1, first_cut, last_cut))

    left_is_plus, right_is_plus = (spans.target_start[row] < pair.half for row in (left, left + 1))
    # On one strand, the cut stands leftmost on the target, as gaps do.
    by_strand = np.where(left_is_plus == right_is_plus, ~left_is_plus, left_is_plus)
    is_tie = used_twice_by_left == used_twice_by_right
    return np.where(is_tie, by_strand, used_twice_by_left < used_twice_by_right)

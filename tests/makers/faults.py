"""Counts the faults that a total score hides. Sequences are arrays of 0 to 3, and 4 for N."""

import numpy as np
from Bio.Align import PairwiseAligner

from tests.makers.history import pairs_of

#: A match scores 1, a mismatch -1, and a gap -5 less its length.
GAP_OPEN = 5
_PLAIN = PairwiseAligner(
    match_score=1, mismatch_score=-1, open_gap_score=-GAP_OPEN - 1, extend_gap_score=-1
)
#: In aligned pairs. Windows overlap by half, and only those with a few mismatches are tried.
WINDOW, FEW_MISMATCHES = 600, 8
#: In bases. If both sequences skip this many, the plain scores would pair unrelated bases instead.
MANY_SKIPPED = 100
#: A window is misaligned if it could gain this much, which is ten false SNPs.
CLEAR_GAIN = 20
#: A block claims to be sure from this mapping quality on.
SURE = 30
#: In bases. A block is misplaced if none of its pairs is this near to the truth.
NEAR = 100


def count_misaligned(paf, queries, targets):
    """Return the places inside blocks that Biopython's plain aligner aligns clearly better."""
    count = 0
    for fields, on_query, on_target in pairs_of(paf):
        query, target = queries[fields[0]], targets[fields[5]]
        if fields[4] == "-":
            query, on_query = np.where(query < 4, 3 - query, 4)[::-1], len(query) - 1 - on_query
        was_bad = False
        for first in range(0, len(on_query), WINDOW // 2):
            window = slice(first, first + WINDOW)
            is_bad = _gain(query, target, on_query[window], on_target[window]) >= CLEAR_GAIN
            count += is_bad and not was_bad
            was_bad = is_bad
    return count


def _gain(query, target, on_query, on_target):
    """Return by how much the best alignment between the first and last pair beats these pairs."""
    mismatches = np.count_nonzero(query[on_query] != target[on_target])
    gaps = np.diff([on_query, on_target]) - 1
    fewer, more = sorted(gaps.sum(axis=1))
    if mismatches < FEW_MISMATCHES or fewer >= MANY_SKIPPED or more > 4 * WINDOW:
        return 0
    present = len(on_query) - 2 * mismatches - gaps.sum() - GAP_OPEN * np.count_nonzero(gaps)
    sides = query[on_query[0] : on_query[-1] + 1], target[on_target[0] : on_target[-1] + 1]
    return _PLAIN.score(*(side.astype(np.int32) for side in sides)) - present


def judge_pairs(paf, origins):
    """Return recall, precision, and the share of the sure blocks that are misplaced.

    `origins` has for each query its target's name, and each base's position in that, or -1.
    """
    is_found = {name: np.zeros(len(origin), bool) for name, (_, origin) in origins.items()}
    given = sure = misplaced = 0
    for fields, on_query, on_target in pairs_of(paf):
        target, origin = origins[fields[0]]
        has_origin = (origin[on_query] >= 0) & (fields[5] == target)
        error = np.where(has_origin, np.abs(origin[on_query] - on_target), NEAR + 1)
        is_found[fields[0]][on_query[error == 0]] = True
        given += len(on_query)
        if int(fields[11]) >= SURE:
            sure += 1
            misplaced += error.min() > NEAR
    found = sum(map(np.count_nonzero, is_found.values()))
    true = sum(np.count_nonzero(origin >= 0) for _, origin in origins.values())
    return found / true, found / max(given, 1), misplaced / max(sure, 1)


def count_colinear(paf, slack=50):
    """Return the pairs in one query's heaviest colinear series of blocks, and the pairs outside it.

    Neighbours in the series may overlap by `slack` bases.
    """
    blocks = sorted(
        (fields[5], fields[4], on_target[0], on_target[-1], *on_query[[0, -1]], len(on_query))
        for fields, on_query, on_target in pairs_of(paf)
    )
    target, strand, tstart, tend, qfirst, qlast, size = map(np.array, zip(*blocks, strict=True))
    direction = np.where(strand == "+", 1, -1)
    heaviest = size.copy()
    for block in range(len(size)):
        precedes = (target == target[block]) & (strand == strand[block])
        precedes &= (tend <= tstart[block] + slack) & (direction * (qlast - qfirst[block]) <= slack)
        heaviest[block] += heaviest[:block][precedes[:block]].max(initial=0)
    return heaviest.max(), size.sum() - heaviest.max()

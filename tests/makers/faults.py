"""Counts the faults of an alignment that a total score hides.

Sequences are arrays of 0 to 3, with 4 for an unknown base. Alignments are given as PAF text.
A "block" is one primary record of that text, and a "pair" is a query base aligned to a target base.
"""

from typing import NamedTuple

import numpy as np
from Bio.Align import PairwiseAligner

from tests.makers.history import pairs_of
from tests.makers.simulate import NO_ORIGIN

#: Under the plain scores a match gains 1, a mismatch costs 1, and a gap costs this and its length.
GAP_OPEN = 5
_PLAIN_ALIGNER = PairwiseAligner(
    match_score=1, mismatch_score=-1, open_gap_score=-GAP_OPEN - 1, extend_gap_score=-1
)
#: A block is checked in windows of this many aligned pairs, which overlap by half.
WINDOW = 600
#: A window with fewer mismatches than this has too little to gain, and is not aligned again.
FEW_MISMATCHES = 8
#: If both sequences skip this many bases, the plain scores would pair unrelated bases instead.
MANY_SKIPPED = 100
#: A window in which one sequence skips more bases than this is too slow to align again.
MOST_SKIPPED = 4 * WINDOW
#: A window is misaligned if it could gain this much, which is ten false SNPs.
CLEAR_GAIN = 20
#: A block claims to be sure from this mapping quality on.
SURE = 30
#: A block is misplaced if none of its pairs is within this many bases of the truth.
NEAR = 100


def count_misaligned(paf, queries, targets):
    """Return how many places inside blocks Biopython's plain aligner aligns clearly better."""
    count = 0
    for record, on_query, on_target in pairs_of(paf):
        query, target = queries[record.query], targets[record.target]
        if record.is_reverse:
            query = np.where(query < 4, 3 - query, 4)[::-1]
            on_query = len(query) - 1 - on_query
        was_bad = False
        for first in range(0, len(on_query), WINDOW // 2):
            window = slice(first, first + WINDOW)
            is_bad = _measure_gain(query, target, on_query[window], on_target[window]) >= CLEAR_GAIN
            if is_bad and not was_bad:
                count += 1
            was_bad = is_bad
    return count


def _measure_gain(query, target, on_query, on_target):
    """Return by how much the best alignment between the first and last pair beats these pairs."""
    mismatches = np.count_nonzero(query[on_query] != target[on_target])
    gaps = np.diff([on_query, on_target]) - 1
    fewer_skipped, more_skipped = sorted(gaps.sum(axis=1))
    if mismatches < FEW_MISMATCHES or fewer_skipped >= MANY_SKIPPED or more_skipped > MOST_SKIPPED:
        return 0
    present = len(on_query) - 2 * mismatches - gaps.sum() - GAP_OPEN * np.count_nonzero(gaps)
    sides = query[on_query[0] : on_query[-1] + 1], target[on_target[0] : on_target[-1] + 1]
    return _PLAIN_ALIGNER.score(*(side.astype(np.int32) for side in sides)) - present


def judge_pairs(paf, origins):
    """Return recall, precision, and the share of the sure blocks that are misplaced.

    `origins` maps each query's name to its target's name and to the true position of each base.
    """
    is_found = {name: np.zeros(len(origin), bool) for name, (_, origin) in origins.items()}
    given = sure = misplaced = 0
    for record, on_query, on_target in pairs_of(paf):
        target, origin = origins[record.query]
        has_origin = (origin[on_query] != NO_ORIGIN) & (record.target == target)
        error = np.where(has_origin, np.abs(origin[on_query] - on_target), np.inf)
        is_found[record.query][on_query[error == 0]] = True
        given += len(on_query)
        if record.mapq >= SURE:
            sure += 1
            if error.min() > NEAR:
                misplaced += 1
    found = sum(map(np.count_nonzero, is_found.values()))
    true = sum(np.count_nonzero(origin != NO_ORIGIN) for _, origin in origins.values())
    return found / true, found / max(given, 1), misplaced / max(sure, 1)


class _Block(NamedTuple):
    """A block has its first and last pair, in the target's order, and its count of pairs."""

    target: str
    is_reverse: bool
    tfirst: int
    tlast: int
    qfirst: int
    qlast: int
    size: int


def count_colinear(paf, slack=50):
    """Return the number of pairs in the best colinear chain of blocks, and the number outside it.

    The best chain is the one with the most pairs. If two sequences are truly colinear, the pairs
    outside it are likely to be false. `paf` must have at least one block, and only one query.

    Neighbours in the chain may overlap by `slack` bases. The time is quadratic in the blocks.
    """
    blocks = sorted(
        _Block(record.target, record.is_reverse, *on_t[[0, -1]], *on_q[[0, -1]], len(on_q))
        for record, on_q, on_t in pairs_of(paf)
    )
    columns = _Block(*map(np.array, zip(*blocks, strict=True)))
    heaviest = columns.size.copy()  # This counts the pairs of the best chain ending in each block.
    for index, block in enumerate(blocks):
        is_same_strand = (columns.target == block.target) & (columns.is_reverse == block.is_reverse)
        target_overlap = columns.tlast - block.tfirst
        query_overlap = (columns.qlast - block.qfirst) * (-1 if block.is_reverse else 1)
        precedes = is_same_strand & (target_overlap <= slack) & (query_overlap <= slack)
        heaviest[index] += heaviest[:index][precedes[:index]].max(initial=0)
    return heaviest.max(), columns.size.sum() - heaviest.max()

"""Slides each gap to its best place, and of equal places to the leftmost on the target.

    target   G C A C A C A T            G C A C A C A T
    query    G C A C A - - T     ─▶     G - - C A C A T

Moving a gap by one base moves one pair from the run on one side to the run on the other. Variant
callers expect the leftmost place, and it makes an indel the same in every genome that has it.
"""

from numpy import uint64

from fragchain.aligner import settings
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import base_at
from fragchain.tables.columns import Columns
from fragchain.tables.sequences import is_transition

#: A transition costs less than any other mismatch, in about the ratio of the alignment's scores.
_TRANSITION_COST, _MISMATCH_COST = 3, 4


@kernel
def slide_gaps(columns: Columns) -> None:
    """Move the gaps in place. Each run keeps at least one pair."""
    for block in range(len(columns.offsets) - 1):
        for right in range(columns.offsets[block] + 1, columns.offsets[block + 1]):
            shift = _find_best_shift(columns, right)
            columns.size[right - 1] += shift
            columns.query[right] += shift
            columns.target[right] += shift
            columns.size[right] -= shift


@helper
def _find_best_shift(columns: Columns, right: int) -> int:
    """Return by how many bases the gap before the run `right` should move right, or left if < 0."""
    left_size = columns.size[right - 1]
    left_end = columns.query[right - 1] + left_size, columns.target[right - 1] + left_size
    right_start = columns.query[right], columns.target[right]
    most_loss = settings.GAP_SLIDE_DROP * _MISMATCH_COST
    # Slide right, which moves pairs from the right run to the left one.
    best_gain = best_shift = gain = 0
    for shift in range(1, columns.size[right]):
        gain += _price_pair(columns, right_start, shift - 1) - _price_pair(
            columns, left_end, shift - 1
        )
        if gain > best_gain:
            best_gain, best_shift = gain, shift
        elif gain < best_gain - most_loss:
            break
    # Slide left. Here a tie wins, so that the leftmost of equal places is taken.
    gain = peak = 0
    for shift in range(-1, -left_size, -1):
        gain += _price_pair(columns, left_end, shift) - _price_pair(columns, right_start, shift)
        peak = max(peak, gain)
        if gain >= best_gain:
            best_gain, best_shift = gain, shift
        elif gain < peak - most_loss:
            break
    return best_shift


@helper
def _price_pair(columns: Columns, places: tuple[int, int], offset: int) -> int:
    """Return the cost of pairing the bases that lie `offset` after a query and a target place."""
    query, target = places
    one = columns.query_codes[uint64(query + offset)]
    other = base_at(columns.target_codes, target + offset)
    if one == other:
        return 0
    return _TRANSITION_COST if is_transition(one, other) else _MISMATCH_COST

"""All families of chainers share this arithmetic for scoring a link.

A cost such as 0.05 has no exact binary form, so sums of it would round, and ties would be broken
by chance. Costs and scores are therefore multiplied by a "scale", the power of ten that makes the
costs whole. Results are divided by it at the end.
"""

from fragchain.model import Model
from fragchain.native.jit import helper

#: This stands for the longest gap allowed when there is no `--max-gap`.
UNLIMITED = 2**62
#: Costs with more decimal places than this are left unscaled.
_MAX_DECIMALS = 6


def scale_to_whole_numbers(terms: list[float]) -> tuple[list[float], float]:
    """Return the terms times the least power of ten that makes them all whole, and that power.

    The terms [0.05, 2] give [5, 200] and 100. If no power serves, return them as they are, and 1.
    """
    for decimals in range(_MAX_DECIMALS + 1):
        scale = 10.0**decimals
        scaled = [round(float(term) * scale, 0) for term in terms]
        if [term / scale for term in scaled] == terms:
            return scaled, scale
    return [float(term) for term in terms], 1.0


def scale_gap_costs(model: Model) -> tuple[float, float, float, float, float, int]:
    """Return the scaled costs mismatch, indel, open and log, then the scale and the longest gap."""
    gap = model.gap
    (mismatch, indel, open_), scale = scale_to_whole_numbers([gap.mismatch, gap.indel, gap.open])
    max_gap = UNLIMITED if model.max_gap is None else min(model.max_gap, UNLIMITED)
    return mismatch, indel, open_, float(gap.log) * scale, scale, max_gap


@helper
def trimmed_score(score: float, span: int, trim: int) -> float:
    """Return what is left of an anchor's score when `trim` of its `span` bases are cut off."""
    return score * (span - trim) / span if trim else score

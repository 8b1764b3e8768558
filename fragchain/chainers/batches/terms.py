"""The arithmetic that the links of all families share."""

from fragchain.model import Model
from fragchain.native.jit import helper

UNLIMITED = 2**62
_SCALES = [10.0**decimals for decimals in range(7)]


def whole_terms(terms: list[float]) -> tuple[list[float], float]:
    """The terms times the least power of ten that makes them whole, and that power; or 1."""
    for scale in _SCALES:
        scaled = [round(float(term) * scale, 0) for term in terms]
        if [term / scale for term in scaled] == terms:
            return scaled, scale
    return [float(term) for term in terms], 1.0


def scaled_gap(model: Model) -> tuple[float, float, float, float, float, int]:
    """mismatch, indel, open and log, all times a scale; that scale; and the longest gap."""
    gap = model.gap
    (mismatch, indel, open_), scale = whole_terms([gap.mismatch, gap.indel, gap.open])
    max_gap = UNLIMITED if model.max_gap is None else min(model.max_gap, UNLIMITED)
    return mismatch, indel, open_, float(gap.log) * scale, scale, max_gap


@helper
def trimmed_score(score: float, span: int, trim: int) -> float:
    return score * (span - trim) / span if trim else score

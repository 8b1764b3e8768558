"""Defines the cost of a gap between two chained anchors, and the presets of --gap.

This file holds only the numbers. Each family of chainers applies them in its own `link` module.
"""

from __future__ import annotations

from dataclasses import astuple, dataclass, fields
from numbers import Real

from fragchain.errors import UsageError

#: Every term of a cost must be below this, so that sums of costs stay finite.
MAX_TERM = 1e18


@dataclass(frozen=True)
class GapCost:
    """Prices the link from one anchor of a chain to the next.

    If the link skips Δq bases of the query and Δt of the target, and d = |Δt - Δq|, it costs

    mismatch · min(Δt, Δq) + indel · d + (open if d > 0) + log · log2(1 + d)
    """

    #: This is charged for each base that both sequences skip.
    mismatch: float = 0.0
    #: This is charged for each base that one sequence skips beyond the other.
    indel: float = 0.0
    #: This is charged once if the two sequences skip different lengths.
    open: float = 0.0
    #: This is charged each time that the difference between those lengths doubles.
    log: float = 0.0

    def __post_init__(self) -> None:
        """Raise `UsageError` unless every term is a finite number from 0 up."""
        for term, value in vars(self).items():
            if not isinstance(value, Real) or not 0 <= float(value) < MAX_TERM:
                raise _malformed(f"{term} must be a finite number from 0 up, not {value!r}")

    def __bool__(self) -> bool:
        """Return True if any term is above 0."""
        return any(astuple(self))

    def __str__(self) -> str:
        """Return the cost as text that `parse` and --gap accept."""
        terms = [f"{term}={value:.15g}" for term, value in vars(self).items() if value]
        return ",".join(terms) or "none"

    @classmethod
    def parse(cls, text: str) -> GapCost:
        """Return the cost that `text` gives: "term=value,...", a preset's name, or "none"."""
        text = text.strip().lower()
        if text in PRESETS or text == "none":
            return PRESETS.get(text, cls())
        known = [field.name for field in fields(cls)]
        terms: dict[str, float] = {}
        for part in text.split(","):
            term, equals, value = (word.strip() for word in part.partition("="))
            if not equals:
                raise _malformed(f"{part!r} is neither term=value nor a preset")
            if term not in known:
                raise _malformed(f"{term!r} is not one of the terms {', '.join(known)}")
            if term in terms:
                raise _malformed(f"{term} is given twice")
            try:
                terms[term] = float(value)
            except ValueError:
                raise _malformed(f"{term} must be a number, not {value!r}") from None
        return cls(**terms)


def _malformed(cause: str) -> UsageError:
    """Return the error for a bad value of --gap, with an example of a good one."""
    return UsageError(
        f"--gap: {cause}\n"
        f"For example --gap mismatch=0.05,indel=0.2,open=2, or one of {', '.join(PRESETS)}, none."
    )


#: These costs were chosen with `make bench-presets`, as docs/gap-costs.md describes.
PRESETS = {
    "close": GapCost(mismatch=1, indel=5),
    "distant": GapCost(mismatch=0.05, indel=0.5, open=2),
    "reads": GapCost(mismatch=0.5, indel=1),
}
DEFAULT_PRESET = "distant"

"""Gap costs and their presets. Each family's `link` module holds the function that applies them."""

from __future__ import annotations

from dataclasses import astuple, dataclass, fields
from numbers import Real

from fragchain.errors import UsageError

MAX_TERM = 1e18


@dataclass(frozen=True)
class GapCost:
    """The cost of a link that skips Δq and Δt bases. With d = |Δt - Δq| it is

    mismatch · min(Δt, Δq) + indel · d + (open if d > 0) + log · log2(1 + d)
    """

    mismatch: float = 0.0
    indel: float = 0.0
    open: float = 0.0
    log: float = 0.0

    def __post_init__(self) -> None:
        for term, value in vars(self).items():
            if not isinstance(value, Real) or not 0 <= float(value) < MAX_TERM:
                raise _malformed(f"{term} must be a finite number from 0 up, not {value!r}")

    def __bool__(self) -> bool:
        return any(astuple(self))

    def __str__(self) -> str:
        terms = [f"{term}={value:.15g}" for term, value in vars(self).items() if value]
        return ",".join(terms) or "none"

    @classmethod
    def parse(cls, text: str) -> GapCost:
        """From `term=value,...`, a preset's name, or `none`."""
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
    return UsageError(
        f"--gap: {cause}\n"
        f"For example --gap mismatch=0.05,indel=0.2,open=2, or one of {', '.join(PRESETS)}, none."
    )


#: `make bench-presets` chooses these; docs/gap-costs.md tells how.
PRESETS = {
    "close": GapCost(mismatch=1, indel=5),
    "distant": GapCost(mismatch=0.05, indel=0.5, open=2),
    "reads": GapCost(mismatch=0.5, indel=1),
}
DEFAULT_PRESET = "distant"

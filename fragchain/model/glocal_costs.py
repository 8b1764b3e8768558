"""What glocal charges for each kind of link. Light to import: no numpy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from fragchain.errors import UsageError
from fragchain.model.gap_costs import MAX_TERM, GapCost

#: The strand of the anchor before, the side of it on which the next lies, and that one's strand.
#: As binary digits these give a case's place in the list.
CASES = ("+R+", "+R-", "+L+", "+L-", "-R+", "-R-", "-L+", "-L-")


@dataclass(frozen=True)
class GlocalCosts:
    """A link costs open + mismatch · min(Δx, Δy) + indel · |Δx - Δy| with the terms of its case,
    or `jump` if that is lower. A case that is left out is forbidden, and so is a `jump` of None.
    """

    cases: Mapping[str, GapCost]
    jump: float | None = None

    def __post_init__(self) -> None:
        for case, cost in self.cases.items():
            if case not in CASES:
                raise UsageError(f"{case!r} is not one of the cases {' '.join(CASES)}")
            if not isinstance(cost, GapCost) or cost.log:
                raise UsageError(f"the case {case} takes a GapCost with no log term")
        if self.jump is not None and not (
            isinstance(self.jump, Real) and 0 <= float(self.jump) < MAX_TERM
        ):
            raise UsageError(f"jump must be a finite number from 0 up, not {self.jump!r}")


_COLINEAR = GapCost(mismatch=0.05, indel=0.2)
_INVERSION = GapCost(open=100, mismatch=0.05, indel=0.05)
_TRANSLOCATION = GapCost(open=200, mismatch=0.05, indel=0.05)

#: Alike for the two strands, so that no result depends on which way round a contig was written.
#: docs/gap-costs.md tells how they were checked.
DEFAULT_COSTS = GlocalCosts(
    {
        **dict.fromkeys(("+R+", "-L-"), _COLINEAR),
        **dict.fromkeys(("+R-", "+L-", "-R+", "-L+"), _INVERSION),
        **dict.fromkeys(("+L+", "-R-"), _TRANSLOCATION),
    },
    jump=400,
)

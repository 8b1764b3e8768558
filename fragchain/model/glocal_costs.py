r"""Defines what glocal chaining charges for each kind of link from one anchor to the next.

X is the sequence whose order the chain keeps, and Y is the other. Each anchor follows the one
before it on X, but on Y it may lie on either side and on either strand. The name of a case gives
the strand of the first anchor, the side of it on which the second lies on Y (R for higher
positions, L for lower), and the strand of the second. These are three of the eight cases:

    Y │      /         Y │     \          Y │  /
      │     /            │      \           │ /
      │  /               │  /              │      /
      │ /                │ /               │     /
      └──────── X        └──────── X       └──────── X
      +R+ colinear       +R- inversion     +L+ translocation
"""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from fragchain.errors import UsageError
from fragchain.model.gap_costs import MAX_TERM, GapCost

#: Read as three binary digits, with 1 for "-" and "L", a case's name gives its index here.
CASES = ("+R+", "+R-", "+L+", "+L-", "-R+", "-R-", "-L+", "-L-")


@dataclass(frozen=True)
class GlocalCosts:
    """Prices the links of a glocal chain, which may invert or move along the other sequence.

    A link that skips Δx and Δy bases of the two sequences costs
    open + mismatch · min(Δx, Δy) + indel · |Δx - Δy| with the terms of its case, or `jump` if that
    is lower.
    """

    #: These are the terms for each case, such as "+R-". A case that is left out is forbidden.
    cases: Mapping[str, GapCost]
    #: This is the flat cost of a link to any sequence, strand and position. None forbids jumps.
    jump: float | None = None

    def __post_init__(self) -> None:
        """Raise `UsageError` for an unknown case, a log term, or a bad cost of a jump."""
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

#: The defaults treat both strands alike, so no result depends on the orientation of a contig.
#: docs/gap-costs.md describes how they were checked.
DEFAULT_COSTS = GlocalCosts(
    {
        **dict.fromkeys(("+R+", "-L-"), _COLINEAR),
        **dict.fromkeys(("+R-", "+L-", "-R+", "-L+"), _INVERSION),
        **dict.fromkeys(("+L+", "-R-"), _TRANSLOCATION),
    },
    jump=400,
)

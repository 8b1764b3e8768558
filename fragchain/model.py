"""What a run is to compute, checked, and the algorithm that can compute it.

Light to import, so that the command reports a usage error before it loads numba.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from fragchain.errors import UsageError
from fragchain.options import ALGORITHMS, ENDS, PER, choice, positive
from fragchain.scoring import DEFAULT_PRESET, PRESETS, GapCost

#: The algorithms that honour a gap cost, --overlap and --max-gap.
_PRICE_LINKS = ("gapcost", "naive")
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


@dataclass(frozen=True)
class Model:
    algo: str
    gap: GapCost
    overlap: bool
    max_gap: int | None
    global_ends: bool
    per: str
    top: int | None  # None for all
    min_score: float
    min_anchors: int

    @classmethod
    def from_options(
        cls,
        *,
        algo: str,
        gap: GapCost | str | None,
        overlap: bool,
        max_gap: int | str | None,
        ends: str,
        per: str,
        top: int | str,
        min_score: float | None,
        min_anchors: int,
    ) -> Model:
        algo = choice("algo", algo, ("auto", *ALGORITHMS))
        if gap is None:
            gap = PRESETS[DEFAULT_PRESET] if algo == "gapcost" else GapCost()
        elif not isinstance(gap, GapCost):
            gap = GapCost.parse(str(gap))
        link_options = _link_options(gap, overlap, max_gap)
        if algo == "auto":
            algo = "gapcost" if link_options else "hybrid"
        elif link_options and algo not in _PRICE_LINKS:
            no_cost = "" if gap else " --gap none"
            raise UsageError(
                f"--algo {algo} cannot honour {' or '.join(link_options)}; "
                f"use --algo gapcost{no_cost}, or leave --algo out"
            )
        if min_score is not None and (not isinstance(min_score, Real) or math.isnan(min_score)):
            raise UsageError(f"--min-score takes a number, not {min_score!r}")
        return cls(
            algo=algo,
            gap=gap,
            overlap=bool(overlap),
            max_gap=None if max_gap is None else _length("max-gap", max_gap),
            global_ends=choice("ends", ends, ENDS) == "global",
            per=choice("per", per, PER),
            top=_top(top),
            min_score=-math.inf if min_score is None else float(min_score),
            min_anchors=positive("min-anchors", min_anchors),
        )

    @property
    def link_options(self) -> list[str]:
        """The options in force that measure the distance between anchors."""
        return _link_options(self.gap, self.overlap, self.max_gap)


def _link_options(gap: GapCost, overlap: bool, max_gap: int | str | None) -> list[str]:
    given = {"--gap": bool(gap), "--overlap": overlap, "--max-gap": max_gap is not None}
    return [option for option, is_given in given.items() if is_given]


def _length(option: str, value: int | str) -> int:
    parts = re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)([kmg]?)", str(value).strip().lower())
    length = Decimal(parts[1]) * _UNITS[parts[2]] if parts else None
    if length is None or length != int(length):
        raise UsageError(f"--{option} takes a length such as 500, 2k or 1.5M, not {value!r}")
    return int(length)


def _top(value: int | str) -> int | None:
    text = str(value).strip().lower()
    if not re.fullmatch(r"all|0*[1-9][0-9]*", text):
        raise UsageError(f"--top takes a whole number from 1 up, or all, not {value!r}")
    return None if text == "all" else int(text)

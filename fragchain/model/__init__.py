"""What a run is to compute, checked, and the algorithm that can compute it.

Light to import, so that the command reports a usage error before it loads numpy.
"""

from __future__ import annotations

import math
from numbers import Real

from fragchain.errors import UsageError
from fragchain.model.gap_costs import DEFAULT_PRESET, PRESETS, GapCost
from fragchain.model.options import (
    ALGORITHMS,
    ALONG,
    ENDS,
    ENGINES,
    GAP_MODELS,
    PER,
    choice,
    length_of,
    positive,
    top_count,
)

_LINK_OPTIONS = ("--gap", "--overlap", "--max-gap")
_PLAIN = ("--ends global", "--per", "--top", "--emit support")
#: The options that each algorithm honours, for two sequences and for K. `auto` takes the first
#: that fits, and `naive` stands in for any.
_TWO_WAY = {
    "hybrid": _PLAIN,
    "sweep": _PLAIN,
    "dp": _PLAIN,
    "gapcost": (*_PLAIN, *_LINK_OPTIONS),
    "tile": ("--along", "--overlap", "--emit events"),
    "glocal": ("--along", "--overlap", "--emit events", "--glocal-costs"),
}
_K_WAY = {"multi-k": ("--gap", "--max-gap", "--per", "--top", "--gap-model", "--engine")}
#: Algorithms that do one job. A refusal suggests no other job, unless an option asks for it.
_JOBS = (("hybrid", "sweep", "dp", "gapcost"), ("tile", "glocal"), ("multi-k",))
_ASKS_FOR_A_JOB = ("--along", "--glocal-costs", "--emit events", "--gap-model", "--engine")


class Model:
    def __init__(
        self,
        *,
        k_way: bool | None = False,
        algo: str = "auto",
        gap: GapCost | str | None = None,
        overlap: bool = False,
        max_gap: int | str | None = None,
        ends: str = "local",
        per: str | None = None,
        top: int | str = 1,
        min_score: float | None = None,
        min_anchors: int = 1,
        gap_model: str | None = None,
        engine: str | None = None,
        along: str | None = None,
        glocal_costs: object = None,
        support: bool = False,
        events: bool = False,
    ) -> None:
        """`k_way` tells the kind of anchors, or is None if they are not read yet."""
        algo = choice("algo", algo, ("auto", *ALGORITHMS))
        pricing = choice("gap-model", gap_model or GAP_MODELS[0], GAP_MODELS)
        cost = _gap_cost(gap, algo, pricing)
        in_force = {
            "--gap": bool(cost),
            "--overlap": overlap,
            "--max-gap": max_gap is not None,
            "--ends global": choice("ends", ends, ENDS) == "global",
            "--per": per is not None,
            "--top": top_count(top) != 1,
            "--gap-model": gap_model is not None,
            "--engine": engine is not None,
            "--along": along is not None,
            "--glocal-costs": glocal_costs is not None,
            "--emit support": support,
            "--emit events": events,
        }
        if support and overlap:
            raise UsageError("--emit support cannot honour --overlap; use --emit backtrace")
        given = [option for option, is_given in in_force.items() if is_given]
        solver = _solver(algo, given, k_way)
        engine = choice("engine", engine or ENGINES[0], ENGINES)
        if algo == "naive" and "--engine" in given:
            raise UsageError("--algo naive cannot honour --engine; use --algo multi-k")
        if engine == "cases" and cost.log:
            raise UsageError("--engine cases cannot honour the term log; use --engine tree")
        if min_score is not None and (not isinstance(min_score, Real) or math.isnan(min_score)):
            raise UsageError(f"--min-score takes a number, not {min_score!r}")
        self.algo = solver if algo == "auto" else algo
        #: The algorithm whose model is solved. It differs from `algo` for `naive` alone.
        self.solver = solver
        self.gap = cost
        self.overlap = bool(overlap)
        self.max_gap = None if max_gap is None else length_of("max-gap", max_gap)
        self.global_ends = "--ends global" in given
        self.per = choice("per", per or PER[0], PER)
        self.top = top_count(top)  # None for all
        self.min_score = -math.inf if min_score is None else float(min_score)
        self.min_anchors = positive("min-anchors", min_anchors)
        self.gap_model = pricing
        self.engine = engine
        self.along = choice("along", along or ALONG[0], ALONG)
        #: The options in force that compare distances on the two sides.
        self.link_options = {"tile": (), "glocal": ("--algo glocal",)}.get(
            solver, tuple(option for option in given if option in _LINK_OPTIONS)
        )

    def check_units(self, mixed_units: bool) -> None:
        if mixed_units and self.link_options:
            raise UsageError(
                f"{' and '.join(self.link_options)} cannot apply to a translated search, which "
                "counts one side in residues and the other in bases; charge no gaps, or try tile"
            )


def _gap_cost(gap: GapCost | str | None, algo: str, gap_model: str) -> GapCost:
    if gap is None:
        gap = DEFAULT_PRESET if algo in ("gapcost", "multi-k") else "none"
    cost = gap if isinstance(gap, GapCost) else GapCost.parse(str(gap))
    if gap_model.endswith("-of-pairs"):
        return cost
    is_preset = isinstance(gap, str) and gap.strip().lower() in PRESETS
    if cost != GapCost(indel=cost.indel) and not is_preset:
        raise UsageError(
            f"--gap-model {gap_model} has the term indel only; "
            "give --gap indel=0.03, say, or use --gap-model mean-of-pairs"
        )
    return GapCost(indel=cost.indel)


def _solver(algo: str, given: list[str], k_way: bool | None) -> str:
    """The algorithm that solves the model, which for `naive` is the one that it checks."""
    honours = {**_TWO_WAY, **_K_WAY}
    usable = honours if k_way is None else _K_WAY if k_way else _TWO_WAY
    if algo in honours and algo not in usable:
        raise UsageError(
            f"--algo {algo} chains two sequences; use --algo multi-k for K-way anchors"
            if k_way
            else "multi-k takes K-way anchors: call chain_multi on those of read_multi_anchors"
        )
    fitting = [name for name in honours if set(given) <= set(honours[name])]
    tried = [algo] if algo in honours else list(usable)
    if solver := next((name for name in tried if name in fitting), None):
        return solver
    closest = min(tried, key=lambda name: len(set(given) - set(honours[name])))
    refused = [option for option in given if option not in honours[closest]]
    job = next(job for job in _JOBS if closest in job)
    alike = [name for name in fitting if name in job]
    owners = [name for name in ("glocal", "multi-k") if refused[0] in honours[name]]
    if alike:
        has_default_cost = alike[0] == "gapcost" and "--gap" not in given
        remedy = f"use --algo {alike[0]}{' --gap none' * has_default_cost}"
    elif refused[0] in _ASKS_FOR_A_JOB and owners[0] != closest:
        owner = fitting[0] if fitting and refused[0] == "--along" else owners[0]
        remedy = f"use --algo {owner}" if fitting else f"only --algo {owner} has {refused[0]}"
        remedy += ", on pairwise anchors" * bool(k_way)
    elif refused[0] == "--gap" and "glocal" in job:
        remedy = "the costs of --algo glocal are set with --glocal-costs"
    else:
        remedy = "leave it out"
    raise UsageError(f"--algo {closest} cannot honour {' or '.join(refused)}; {remedy}")

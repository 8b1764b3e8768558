"""Checks and holds the options that decide which chain is the best."""

import math
from numbers import Real

from fragchain.errors import UsageError
from fragchain.model.algorithms import LINK_OPTIONS, choose_solver
from fragchain.model.gap_costs import DEFAULT_PRESET, PRESETS, GapCost
from fragchain.model.options import (
    ALGORITHMS,
    ALONG,
    ENDS,
    ENGINES,
    GAP_MODELS,
    PER,
    choice,
    parse_length,
    parse_top,
    positive,
)


class Model:
    """Describes the chaining problem to solve, and names the algorithm that solves it.

    A link is the step from one anchor of a chain to the next. The model says which links are
    allowed, what they cost, and which chains to report.
    """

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
        """Check the options and fill in their defaults, or raise `UsageError`.

        The keywords are the options of `fragchain chain`, with None for one that was not given.
        `support` and `events` stand for those values of --emit. `k_way` tells whether the anchors
        are K-way rather than pairwise, and is None if they have not been read yet.
        """
        algo = choice("algo", algo, ("auto", *ALGORITHMS))
        #: This says how multi-k combines the gaps in K genomes into the cost of one link.
        self.gap_model = choice("gap-model", gap_model or GAP_MODELS[0], GAP_MODELS)
        self.gap = _resolve_gap_cost(gap, algo, self.gap_model)
        #: If this is true, an anchor may be trimmed to follow one that it overlaps.
        self.overlap = bool(overlap)
        #: If this is true, a chain also pays for the gaps to both ends of the sequences.
        self.global_ends = choice("ends", ends, ENDS) == "global"
        #: This many chains are wanted for each unit that `per` names. None asks for all.
        self.top = parse_top(top)
        if support and overlap:
            raise UsageError("--emit support cannot honour --overlap; use --emit backtrace")

        is_given = {
            "--gap": bool(self.gap),
            "--overlap": self.overlap,
            "--max-gap": max_gap is not None,
            "--ends global": self.global_ends,
            "--per": per is not None,
            "--top": self.top != 1,
            "--gap-model": gap_model is not None,
            "--engine": engine is not None,
            "--along": along is not None,
            "--glocal-costs": glocal_costs is not None,
            "--emit support": support,
            "--emit events": events,
        }
        given = [option for option in is_given if is_given[option]]
        #: This algorithm's problem is solved. It differs from `algo` only if that is "naive".
        self.solver = choose_solver(algo, given, k_way)
        #: This algorithm runs. It is never "auto".
        self.algo = self.solver if algo == "auto" else algo
        self._link_options = [option for option in given if option in LINK_OPTIONS]

        #: This is the search method of multi-k.
        self.engine = choice("engine", engine or ENGINES[0], ENGINES)
        if algo == "naive" and engine is not None:
            raise UsageError("--algo naive cannot honour --engine; use --algo multi-k")
        if self.engine == "cases" and self.gap.log:
            raise UsageError("--engine cases cannot honour the term log; use --engine tree")

        if min_score is not None and (not isinstance(min_score, Real) or math.isnan(min_score)):
            raise UsageError(f"--min-score takes a number, not {min_score!r}")
        self.min_score = -math.inf if min_score is None else float(min_score)
        #: A link may skip at most this many bases of either sequence. None sets no limit.
        self.max_gap = None if max_gap is None else parse_length("max-gap", max_gap)
        #: Chains compete within each pair of sequences, each strand of a pair, or each query.
        self.per = choice("per", per or PER[0], PER)
        self.min_anchors = positive("min-anchors", min_anchors)
        #: The chains of glocal and tile keep the order of this side, "query" or "target".
        self.along = choice("along", along or ALONG[0], ALONG)

    def check_units(self, mixed_units: bool) -> None:
        """Raise `UsageError` if the model would compare residues with bases.

        `mixed_units` is true for the anchors of a translated search, such as blastx. glocal always
        compares distances on the query with distances on the target, and tile never does. The
        other algorithms do so under --gap, --overlap or --max-gap.
        """
        culprits = ["--algo glocal"] if self.solver == "glocal" else self._link_options
        if mixed_units and culprits and self.solver != "tile":
            raise UsageError(
                f"{' and '.join(culprits)} cannot apply to a translated search, which "
                "counts one side in residues and the other in bases; charge no gaps, or try tile"
            )


def _resolve_gap_cost(gap: GapCost | str | None, algo: str, gap_model: str) -> GapCost:
    """Return the cost that --gap asks for, or the algorithm's default cost if `gap` is None.

    The gap models "consensus" and "column" have only an indel term. They take that term from a
    preset, but refuse other terms that the user spelled out.
    """
    if gap is None:
        gap = DEFAULT_PRESET if algo in ("gapcost", "multi-k") else "none"
    cost = gap if isinstance(gap, GapCost) else GapCost.parse(str(gap))
    if gap_model in ("sum-of-pairs", "mean-of-pairs"):
        return cost
    is_preset = isinstance(gap, str) and gap.strip().lower() in PRESETS
    if cost != GapCost(indel=cost.indel) and not is_preset:
        raise UsageError(
            f"--gap-model {gap_model} has the term indel only; "
            "give --gap indel=0.03, say, or use --gap-model mean-of-pairs"
        )
    return GapCost(indel=cost.indel)

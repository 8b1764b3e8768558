"""Says which algorithm honours which options, and chooses the algorithm for a run.

Options are spelled here as on the command line, because they end up in error messages.
"""

from fragchain.errors import UsageError

#: These options make a link between two anchors depend on the distances that it skips.
LINK_OPTIONS = ("--gap", "--overlap", "--max-gap")
_COLINEAR_OPTIONS = ("--ends global", "--per", "--top", "--emit support")

#: These are the options that each algorithm for two sequences honours. `--algo auto` takes the
#: first algorithm that fits. `naive` is not listed, because it can stand in for any of them.
_PAIRWISE = {
    "hybrid": _COLINEAR_OPTIONS,
    "sweep": _COLINEAR_OPTIONS,
    "dp": _COLINEAR_OPTIONS,
    "gapcost": (*_COLINEAR_OPTIONS, *LINK_OPTIONS),
    "tile": ("--along", "--overlap", "--emit events"),
    "glocal": ("--along", "--overlap", "--emit events", "--glocal-costs"),
}
#: This is the same table for K-way anchors, which have a position in each of K genomes.
_K_WAY = {"multi-k": ("--gap", "--max-gap", "--per", "--top", "--gap-model", "--engine")}
_HONOURED = _PAIRWISE | _K_WAY

#: The algorithms of one family find the same kind of chain: colinear, rearranged or K-way.
_FAMILIES = (("hybrid", "sweep", "dp", "gapcost"), ("tile", "glocal"), ("multi-k",))
#: Each of these options shows that the user wants the kind of chain that this algorithm finds.
_ALGORITHM_IMPLIED_BY = {
    "--along": "glocal",
    "--glocal-costs": "glocal",
    "--emit events": "glocal",
    "--gap-model": "multi-k",
    "--engine": "multi-k",
}


def choose_solver(algo: str, given: list[str], k_way: bool | None) -> str:
    """Return the name of the algorithm that honours all the `given` options.

    This "solver" decides which kind of chain the run finds. It is `algo` itself, unless `algo` is
    "auto" or "naive": those get the first algorithm that fits. "auto" then runs the solver, while
    "naive" solves the same problem by trying every pair of anchors.

    `k_way` tells whether the anchors are K-way, and is None if they have not been read yet. If no
    algorithm fits, raise a `UsageError` that suggests a remedy.
    """
    if k_way and algo in _PAIRWISE:
        raise UsageError(
            f"--algo {algo} chains two sequences; use --algo multi-k for K-way anchors"
        )
    if k_way is False and algo in _K_WAY:
        raise UsageError(
            "multi-k takes K-way anchors: call chain_multi on those of read_multi_anchors"
        )
    usable = _HONOURED if k_way is None else _K_WAY if k_way else _PAIRWISE
    candidates = [algo] if algo in usable else list(usable)
    # Among equals `min` takes the first, which is the preferred one.
    closest = min(candidates, key=lambda name: len(_list_refused(name, given)))
    if refused := _list_refused(closest, given):
        remedy = _suggest_remedy(closest, given, k_way)
        raise UsageError(f"--algo {closest} cannot honour {' or '.join(refused)}; {remedy}")
    return closest


def _list_refused(algo: str, given: list[str]) -> list[str]:
    """Return the `given` options that the algorithm cannot honour."""
    return [option for option in given if option not in _HONOURED[algo]]


def _suggest_remedy(algo: str, given: list[str], k_way: bool | None) -> str:
    """Return advice for a user who gave options that `algo` cannot honour.

    An algorithm of another family would answer a different question, so one is suggested only if
    the first refused option implies it.
    """
    option = _list_refused(algo, given)[0]
    family = next(family for family in _FAMILIES if algo in family)
    fitting = [name for name in _HONOURED if not _list_refused(name, given)]
    if relative := next((name for name in fitting if name in family), None):
        # Once it is named, gapcost charges a default cost, which this user did not ask for.
        if relative == "gapcost" and "--gap" not in given:
            return "use --algo gapcost --gap none"
        return f"use --algo {relative}"
    if implied := _ALGORITHM_IMPLIED_BY.get(option):
        condition = ", on pairwise anchors" if k_way else ""
        if not fitting:
            return f"only --algo {implied} has {option}{condition}"
        # Both tile and glocal honour --along, so the first that fits is suggested.
        return f"use --algo {fitting[0] if option == '--along' else implied}{condition}"
    if option == "--gap" and "glocal" in family:
        return "the costs of --algo glocal are set with --glocal-costs"
    return "leave it out"

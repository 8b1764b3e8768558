"""`fragchain.chain`, which chains the anchors between two genomes."""

from collections.abc import Callable
from typing import cast

from fragchain.api.anchor_arrays import AnchorArrays, convert_to_anchors
from fragchain.api.chain_result import Chains
from fragchain.api.read_anchors import Files, is_files, read_anchors
from fragchain.errors import UsageError
from fragchain.model import Model
from fragchain.model.gap_costs import GapCost
from fragchain.model.glocal_costs import GlocalCosts
from fragchain.model.options import resolve_threads
from fragchain.native.arrays import NONE
from fragchain.readers.glocal_costs import load_costs
from fragchain.readers.text.streams import Input
from fragchain.tables.anchors import Anchors


def chain(
    anchors: AnchorArrays | Files,
    *,
    algo: str = "auto",
    gap: GapCost | str | None = None,
    overlap: bool = False,
    max_gap: int | str | None = None,
    ends: str = "local",
    per: str | None = None,
    top: int | str = 1,
    min_score: float | None = None,
    min_anchors: int = 1,
    along: str | None = None,
    glocal_costs: GlocalCosts | Input | None = None,
    backtrace: bool = False,
    support: bool = False,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Chains:
    """Find and return the optimal chains.

    `anchors` is a file; or a table from `read_anchors` or `Anchors.from_arrays`; or a mapping, data
    frame or structured array with the columns of `Anchors.from_arrays`; or a plain array with the
    columns qstart, qend, tstart, tend and perhaps score.

    A chain is a list of anchors of one query, target and strand, each of which starts where the
    one before ends or later. It scores its anchors minus its links, and none scores more than
    the one returned. Among equals the choice depends on the anchors alone, not on their order
    or on `threads`.

        target │   / x      / c      a, b, c is a chain, and so is a, x. Nothing here can
               │       / b           follow x, which ends as high on the target as c does.
               │ / a
               └────────────── query

    With `algo` "glocal" or "tile", a chain keeps only the order of the side that `along` names.

    The keywords mean what the command's options of the same names do. `backtrace` also keeps
    each anchor's best score and predecessor. `support` keeps both, and also how near each anchor
    comes to being in an optimal chain. `progress` is called with the count of anchors done and
    their total. Bad options raise `UsageError`, and bad anchors `DataError`.
    """
    model = Model(
        algo=algo,
        gap=gap,
        overlap=overlap,
        max_gap=max_gap,
        ends=ends,
        per=per,
        top=top,
        min_score=min_score,
        min_anchors=min_anchors,
        along=along,
        glocal_costs=glocal_costs,
        support=support,
    )
    workers = resolve_threads(threads)
    allows_rearrangements = model.solver in ("glocal", "tile")
    if is_files(anchors):  # The events of rearranged chains may lie inside an anchor's alignment.
        anchors = read_anchors(
            cast(Files, anchors), alignments=allows_rearrangements, threads=workers
        )
    table = convert_to_anchors(cast(AnchorArrays, anchors))
    model.check_units(table.mixed_units)
    if model.global_ends:
        _require_lengths(table)
    # Only the family of chainers that runs is imported, which shortens the start.
    if allows_rearrangements:
        from fragchain.chainers.rearranged import chain_along

        found = chain_along(table, model, load_costs(glocal_costs), backtrace, workers, progress)
    else:
        from fragchain.chainers.colinear import chain_colinear

        found = chain_colinear(table, model, backtrace, support, workers, progress)
    return Chains(**vars(found))


def _require_lengths(anchors: Anchors) -> None:
    """Raise an error unless each anchor lies within two sequences whose lengths are known."""
    for side, names, codes, lengths in (
        ("query", anchors.query_names, anchors.query, anchors.query_lengths),
        ("target", anchors.target_names, anchors.target, anchors.target_lengths),
    ):
        if len(unknown := codes[(lengths == NONE)[codes]]):
            raise UsageError(
                f"--ends global needs the length of {side} {names[unknown[0]]}\n"
                "For example: --ends global --query-seqs query.fa --target-seqs target.fa"
            )
    anchors.validate_lengths()

"""`fragchain.chain_multi`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from fragchain.api.read_anchors import Files, is_files, read_multi_anchors
from fragchain.chainers.multi import chain_k_way
from fragchain.errors import UsageError
from fragchain.model import Model
from fragchain.model.gap_costs import GapCost
from fragchain.model.options import thread_count
from fragchain.tables import frames
from fragchain.tables.multi_anchors import MultiAnchors
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.rows.k_way import table_of


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiChains(MultiChainTable):
    """The chains that `chain_multi` found, as a sequence of `MultiChain`s."""

    def to_pandas(self, emit: str = "anchors") -> Any:
        """Return a data frame with the columns of that `--emit`."""
        if emit not in ("anchors", "chains", "backtrace"):
            raise UsageError(f"K-way chains have anchors, chains and backtrace, not {emit!r}")
        return frames.to_pandas(table_of(self, emit))


def chain_multi(
    anchors: MultiAnchors | Files,
    *,
    algo: str = "auto",
    gap: GapCost | str | None = None,
    gap_model: str | None = None,
    engine: str | None = None,
    max_gap: int | str | None = None,
    per: str | None = None,
    top: int | str = 1,
    min_score: float | None = None,
    min_anchors: int = 1,
    backtrace: bool = False,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> MultiChains:
    """Find the optimal chains that are colinear in all K genomes.

    `anchors` is a table from `read_multi_anchors` or `MultiAnchors.from_arrays`. A chain keeps to
    one sequence and strand in each genome. All else is as for `chain`.
    """
    model = Model(
        k_way=True,
        algo=algo,
        gap=gap,
        gap_model=gap_model,
        engine=engine,
        max_gap=max_gap,
        per=per,
        top=top,
        min_score=min_score,
        min_anchors=min_anchors,
    )
    workers = thread_count(threads)
    if is_files(anchors):
        anchors = read_multi_anchors(cast(Files, anchors), threads=workers)
    if not isinstance(anchors, MultiAnchors):
        raise UsageError("chain_multi takes a table from read_multi_anchors or from_arrays")
    anchors.validate()
    model.check_units(anchors.mixed_units)
    return MultiChains(**vars(chain_k_way(anchors, model, backtrace, workers, progress)))

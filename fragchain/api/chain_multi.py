"""`fragchain.chain_multi`, which chains anchors among K genomes, and the chains that it returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, cast

from fragchain.api.chain_result import Source, select_rows_of_chain
from fragchain.api.read_anchors import Files, is_files, read_multi_anchors
from fragchain.chainers.multi import chain_k_way
from fragchain.errors import UsageError
from fragchain.model import Model
from fragchain.model.gap_costs import GapCost
from fragchain.model.options import resolve_threads
from fragchain.tables import frames
from fragchain.tables.multi_anchors import MultiAnchors
from fragchain.tables.multi_chains import MultiChainTable, MultiMembers
from fragchain.writers.rows.k_way import tabulate_k_way


@dataclass(frozen=True, eq=False)
class MultiChain:
    """Holds one chain among K genomes."""

    seqs: tuple[str, ...]  #: This names the chain's sequence in each genome.
    strands: str  #: This has a + or a - for each genome.
    score: float
    members: MultiMembers
    _source: Source | None = field(default=None, repr=False)

    def __len__(self) -> int:
        """Return the number of anchors in the chain."""
        return len(self.members.anchor)

    def to_pandas(self) -> Any:
        """Return a data frame with this chain's rows of `--emit anchors`."""
        return select_rows_of_chain(self._source)


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiChains(MultiChainTable):
    """Holds the chains that `chain_multi` found, as a sequence of `MultiChain`s."""

    def __getitem__(self, index: int) -> MultiChain:
        """Return one chain. A negative index counts from the end."""
        index = range(len(self))[index]
        part = slice(self.offsets[index], self.offsets[index + 1])
        anchors, first_anchor = self.anchors, self.members.anchor[part.start]
        return MultiChain(
            seqs=tuple(anchors.names[code] for code in anchors.seq[first_anchor]),
            strands="".join("-" if reverse else "+" for reverse in anchors.reverse[first_anchor]),
            score=float(self.scores[index]),
            members=MultiMembers._make(column[part] for column in self.members),
            _source=(self, index),
        )

    def __iter__(self) -> Iterator[MultiChain]:
        """Yield the chains in order."""
        return (self[index] for index in range(len(self)))

    def to_pandas(self, emit: str = "anchors") -> Any:
        """Return a data frame with the columns that the command writes for this `--emit`."""
        if emit not in ("anchors", "chains", "backtrace"):
            raise UsageError(f"K-way chains have anchors, chains and backtrace, not {emit!r}")
        return frames.to_pandas(tabulate_k_way(self, emit))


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
    """Find and return the optimal chains that are colinear in all K genomes.

    `anchors` is a table from `read_multi_anchors` or `MultiAnchors.from_arrays`, or the files to
    read one from. A chain keeps to one sequence and strand in each genome. The keywords mean what
    they do for `chain`, or what the command's options of the same names do.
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
    workers = resolve_threads(threads)
    if is_files(anchors):
        anchors = read_multi_anchors(cast(Files, anchors), threads=workers)
    if not isinstance(anchors, MultiAnchors):
        raise UsageError("chain_multi takes a table from read_multi_anchors or from_arrays")
    anchors.validate()
    model.check_units(anchors.mixed_units)
    return MultiChains(**vars(chain_k_way(anchors, model, backtrace, workers, progress)))

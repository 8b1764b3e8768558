"""Defines `fragchain.align_genomes`, and the `Cohort` that it returns."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fragchain.api.alignment_result import GenomeAlignment
from fragchain.api.alignment_run import IndexedTarget
from fragchain.api.cohort_run import CohortRun, Send
from fragchain.differences.cohort.core import Core
from fragchain.differences.cohort.merging import merge_variants
from fragchain.differences.cohort.store import CallStore
from fragchain.differences.variants.views import list_callable
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.readers.sequences.genome_lists import GenomeList, name_genomes
from fragchain.readers.sequences.genomes import Genome
from fragchain.tables.events import Events
from fragchain.tables.genomes import Genomes
from fragchain.tables.stored_sequences import Spool
from fragchain.tables.summary import Summary
from fragchain.tables.variants import CallableStretches, VariantTable


@dataclass(frozen=True, eq=False)
class Cohort:
    """Holds how each of some genomes differs from one target. It has none of their bases."""

    #: These are the names of the genomes, in the order in which they were given.
    names: Sequence[str]
    #: These map the name of each genome to its events, and to where each of its queries lies.
    events: Mapping[str, Events] = field(repr=False)
    summaries: Mapping[str, Summary] = field(repr=False)
    _rows: Genomes = field(repr=False)
    _calls: CallStore = field(repr=False)
    _target_name: str = field(repr=False)
    _threads: int = field(repr=False)

    def __len__(self) -> int:
        """Return the count of genomes."""
        return len(self.names)

    def variants(self) -> VariantTable:
        """Return the records of one VCF for all genomes. Each genotype takes two bytes."""
        return VariantTable.joined(list(merge_variants(self._calls, self._threads)))

    def core(self, share: float | None = None, all_sites: bool = False) -> Core:
        """Return the alignment of the target and the genomes from which a tree can be built.

        Its columns are the variable ones in which at least `share` of the genomes have a base. The
        default is 0.95, not counting genomes that hardly align. With `all_sites`, every base of
        the target is a column.
        """
        return Core(self._calls, self._target_name, options.check_core_share(share), all_sites)

    def callable(self) -> CallableStretches:
        """Return the stretches of the target that have a call, one genome after the other."""
        calls, parts = self._calls, []
        for number, name in enumerate(self.names):
            regions = (calls.load(number, region) for region in calls.regions)
            parts.append(list_callable(regions, name, calls.targets))
        return CallableStretches.joined(parts)

    def genomes(self) -> Genomes:
        """Return a row for each genome, which tells how much aligns and counts its differences."""
        return self._rows

    def to_pandas(self, emit: str = "genomes") -> Any:
        """Return a data frame with the columns that the command writes for this `--emit`."""
        if emit in ("genomes", "variants", "callable"):
            return getattr(self, emit)().to_pandas()
        if emit not in ("events", "summary"):
            raise UsageError(
                f"a cohort has genomes, variants, callable, events and summary, not {emit!r}"
            )
        tables = self.events if emit == "events" else self.summaries
        frames = [tables[name].to_pandas().assign(genome=name) for name in self.names]
        import pandas  # If it were missing, the line above would have said so.

        return pandas.concat([f for f in frames if len(f)] or frames, ignore_index=True)


def align_genomes(
    target: Genome | IndexedTarget,
    genomes: GenomeList,
    *,
    min_event: int = options.MIN_EVENT,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Cohort:
    """Align many genomes to one target, and return how each of them differs from it.

    `genomes` is a list of paths, each of which is named after its file. It may also be a mapping
    from a name to a genome, in any of the forms that `align` accepts. Events of fewer than
    `min_event` bases are left out. `progress` is called with the genomes done and the count of all.

    With more than one thread, small genomes are aligned side by side in forked processes.
    """

    def report(stage: str, done: int, total: int | None) -> None:
        """Pass the count of genomes on to `progress`."""
        if progress and total:
            progress(done, total)

    def send_tables(alignment: GenomeAlignment, send: Send) -> None:
        """Send the events, the summary and the row of one genome."""
        views = alignment.events, alignment.summary, alignment.genomes
        send([view(min_event) for view in views])

    workers = options.resolve_threads(threads)
    options.positive("min-event", min_event)
    run = CohortRun(target, name_genomes(genomes), workers, report, Spool(io.BytesIO()))
    tables: list[Any] = []
    run.align(send_tables, tables.append)
    events, summaries, rows = zip(*tables, strict=True)
    assert run.calls
    return Cohort(
        run.names,
        dict(zip(run.names, events, strict=True)),
        dict(zip(run.names, summaries, strict=True)),
        Genomes.joined(rows),
        run.calls,
        run.target.name,
        workers,
    )

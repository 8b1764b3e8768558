"""The result of `align`: the aligner's table, with the methods that read variants from it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fragchain.api.chain_result import Chains
from fragchain.errors import UsageError
from fragchain.model.options import MIN_EVENT, check_core_share
from fragchain.native.arrays import Ints2D
from fragchain.tables.anchors import Anchors
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.tables.genomes import Genomes
from fragchain.tables.stored_sequences import StoredSequences
from fragchain.tables.variants import CallableStretches, VariantTable

if TYPE_CHECKING:
    from fragchain.aligner.probes import Prober
    from fragchain.differences.cohort.core import Core
    from fragchain.differences.variants.calls import Calls


@dataclass(frozen=True, eq=False, kw_only=True)
class GenomeAlignment(AlignmentTable, Chains):
    """Holds a chain for each query that aligns. Each anchor is a whole block, aligned in full."""

    #: This is internal. It searches the target for other copies of a repeat, for the events.
    prober: Prober | None = field(default=None, repr=False)
    #: This is internal. It has the bases of the queries, for the variants.
    queries: StoredSequences | None = field(default=None, repr=False)
    #: The query genome has this name in the variants and in the table of genomes.
    genome: str = "query"
    #: The target has this name in the core.
    target_genome: str = "target"
    #: This is internal. The variants are called on so many threads.
    threads: int = field(default=1, repr=False)
    #: This is internal. It is set if only some of the queries were aligned.
    is_shard: bool = field(default=False, repr=False)

    def to_pandas(self, emit: str = "anchors", min_event: int = MIN_EVENT) -> Any:
        """Return a data frame with the columns that the command writes for this `--emit`."""
        if emit == "genomes":
            return self.genomes(min_event).to_pandas()
        if emit in ("variants", "callable"):
            return getattr(self, emit)().to_pandas()
        return super().to_pandas(emit, min_event)

    def variants(self) -> VariantTable:
        """Return every SNP, indel and structural change, as the records of a VCF."""
        return VariantTable.joined(list(self.variants_in_parts()))

    def variants_in_parts(self) -> Iterator[VariantTable]:
        """Yield the records of `variants`, a region of the target at a time. This is internal."""
        from fragchain.differences.variants.views import list_variants

        return (list_variants(region, self.genome, self.targets) for region in self.calls)

    def callable(self) -> CallableStretches:
        """Return the stretches of the target that have a call: its own bases, or a variant."""
        from fragchain.differences.variants.views import list_callable

        return list_callable(self.calls, self.genome, self.targets)

    def genomes(self, min_event: int = MIN_EVENT) -> Genomes:
        """Return a row that tells how much of the genome aligns, and counts its differences."""
        from fragchain.differences.variants.views import sum_up_genome

        length = int(self.anchors.query_lengths.sum())
        return sum_up_genome(self.reading(min_event), self.calls, self.genome, length)

    def core(self, share: float | None = None, all_sites: bool = False) -> Core:
        """Return the alignment of the target and the query, as `Cohort.core` does for many."""
        from fragchain.differences.cohort.core import Core
        from fragchain.differences.cohort.store import CallStore

        share, calls = check_core_share(share), self.calls
        store = CallStore([self.genome], self.targets, calls.spool)
        for region in calls:
            store.add(0, region)
        return Core(store, self.target_genome, share, all_sites)

    @cached_property
    def calls(self) -> Calls:
        """Call the variants, once for all their views. This is internal."""
        from fragchain.differences.account import Account
        from fragchain.differences.variants.calling import call_variants

        if self.along != "query":
            raise UsageError("variants put each query base in one place; use --along query")
        if self.is_shard:
            raise UsageError("--shard cannot apply to variants, which need all queries")
        account = self.reading(MIN_EVENT)
        if any(backbone.circle for backbone in account.backbones):
            account = Account(self, MIN_EVENT, self._search, circles=False)
        assert self.queries
        return call_variants(account, self.anchors.mapq, self.targets, self.queries, self.threads)

    def _search(self, probes: Ints2D) -> Anchors:
        """Return the target's matches of the stretches in `probes`, found from the bases."""
        return self.prober.search(probes) if self.prober else self.anchors

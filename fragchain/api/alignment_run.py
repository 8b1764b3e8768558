"""Drives one alignment: reads and indexes the target, and streams the queries past it.

    target ──▶ packed, indexed ────────────┐
    query  ──▶ batch ─▶ batch ─▶ batch ─▶ align ─▶ the caller writes it ─▶ its blocks are kept

One batch is aligned while the next is read. So the memory depends on the target and on the longest
query, and hardly on how many queries there are. `--anchors` and `--along target` need the whole
query at once, which is then a single batch.
"""

import logging
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.genomes import align_along_query, align_along_target
from fragchain.aligner.given import OTHER_SEQUENCES
from fragchain.aligner.memory import check_memory
from fragchain.aligner.probes import Prober
from fragchain.aligner.result import join_results
from fragchain.aligner.target import Target
from fragchain.api.alignment_result import GenomeAlignment
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.native.allocator import release_freed
from fragchain.native.threads import run_both
from fragchain.readers.sequences.genomes import Genome, name_genome, read_batches, read_genome
from fragchain.readers.text.streams import Input
from fragchain.tables.anchors import Anchors
from fragchain.tables.genome_alignment import AlignedBatch, AlignmentTable
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import SequenceList, Sequences
from fragchain.tables.stored_sequences import Spool, StoredSequences

#: This is called with the name of a stage, the query bases that are done, and an estimate of all.
Progress = Callable[[str, int, int | None], None]

#: About this share of a batch's time has passed when each stage starts.
_SHARE_BEFORE = {"searching the gaps": 0.6, "placing the rest": 0.65, "polishing": 0.8}

_log = logging.getLogger(__name__)


class IndexedTarget:
    """Holds a target that has been read and indexed, for `align` to use any number of times.

    A large genome takes about a byte for each base, and a bacterium about 60 MB. Several threads
    may align to it at once.
    """

    def __init__(self, target: Genome, *, threads: int | None = None) -> None:
        """Read and index a genome, which may take any of the forms that `align` accepts."""
        workers = options.resolve_threads(threads)
        #: This is internal. It has the bases and the seeds.
        self.indexed = Target.of(read_target(target), workers).with_dense_seeds(workers)
        #: The genome is named after its file, or else "target".
        self.name = name_genome(target, "target")
        #: These are the names of its sequences, and their lengths.
        self.names = self.indexed.sequences.names
        self.lengths = self.indexed.sequences.lengths


def read_target(source: Genome) -> PackedSequences:
    """Return a target's packed bases, or raise `DataError` as soon as it proves too large."""

    def check_batches() -> Iterator[Sequences]:
        """Yield the target's batches, each after a check of the memory."""
        bases = 0
        for batch in read_batches(source, "target", lambda: settings.LEAST_BATCH_BASES):
            bases += len(batch.codes)
            check_memory(bases, 0)
            yield batch
            del batch  # Its memory is free before the next one is read.

    return PackedSequences.of(check_batches())


class AlignmentRun:
    """Aligns one query genome. Call `align`, and then `finish`."""

    def __init__(
        self,
        target: Genome | IndexedTarget,
        query: Genome,
        store: IO[bytes] | None,
        anchors: Anchors | Input | None = None,
        along: str = "query",
        shard: str | None = None,
        threads: int | None = None,
        progress: Progress = lambda stage, done, total: None,
    ) -> None:
        """Check the arguments, most of which are those of `fragchain.align`.

        The queries' bases are written to `store`, for the events and the variants. Without one,
        the result can give neither.
        """
        self._threads = options.resolve_threads(threads)
        self._along = options.choice("along", along, options.ALONG)
        self._shard = None if shard is None else options.parse_shard(shard)
        if self._shard and self._along == "target":
            raise UsageError("--shard cannot apply to --along target, which needs all queries")
        if isinstance(target, IndexedTarget) and self._along == "target":
            raise UsageError("along='target' indexes the query, so give the target's genome itself")
        options.refuse_stdin_twice(
            [genome for genome in (target, query) if isinstance(genome, str)]
        )
        self._source, self._query, self._anchors, self._progress = target, query, anchors, progress
        self._stored = None if store is None else StoredSequences(Spool(store))
        self._parts: list[AlignmentTable] = []
        self._target: Target | None = None
        #: These are the bases in the query's batches so far, and the share of its file read.
        self._bases_done, self._share_read = 0, math.nan

    def align(self, take: Callable[[AlignedBatch], bool]) -> None:
        """Align the queries, and hand each batch to `take`. Stop early if that returns False."""
        self._progress("reading", 0, None)
        if self._along == "target":
            targets, queries = run_both(
                lambda: read_genome(self._source, "target"),
                lambda: read_genome(self._query, "query"),
                self._threads,
            )
            check_memory(len(queries.codes), len(targets.codes))
            anchors, report = self._get_anchors(targets, queries), self._make_reporter(targets)
            take(self._keep(align_along_target(targets, queries, anchors, self._threads, report)))
            return

        # The size of a batch depends on the target, which is being read beside the first batch.
        def choose_batch_size() -> float:
            """Return how many bases the batch in hand should have."""
            if self._anchors is not None:
                return math.inf
            target_bases = self._target.sequences.codes.half if self._target else 0
            return max(settings.LEAST_BATCH_BASES, target_bases / settings.MOST_BATCHES_PER_TARGET)

        batches = read_batches(self._query, "query", choose_batch_size, self._note_reading)
        batch: Sequences | None
        target, batch = self._start(batches)
        while batch is not None:
            # The next batch is read while this one is aligned, or after it on a single thread.
            work = partial(self._align_batch, target, batch, self._make_reporter(batch), take)
            del batch
            goes_on, batch = run_both(work, lambda: next(batches, None), self._threads)
            if not goes_on:
                return

    def _start(self, batches: Iterator[Sequences]) -> tuple[Target, Sequences]:
        """Return the indexed target and the first batch of queries, which are read side by side."""
        if isinstance(self._source, IndexedTarget):
            self._target, first = self._source.indexed, next(batches)
        else:
            packed, first = run_both(
                lambda: read_target(self._source), lambda: next(batches), self._threads
            )
            check_memory(packed.codes.half, len(first.codes))
            self._progress("indexing", 0, None)
            self._target = Target.of(packed, self._threads)
        return self._target, first

    def _align_batch(
        self,
        target: Target,
        queries: Sequences,
        report: Callable[[str], None],
        take: Callable[[AlignedBatch], bool],
    ) -> bool:
        """Align one batch along the query, and return what `take` says to it."""
        if len(queries.codes) >= settings.LEAST_BATCH_BASES:
            release_freed()
        check_memory(target.sequences.codes.half, len(queries.codes))
        share = self._shard or (1, 1)
        wanted = np.flatnonzero([options.is_in_shard(name, *share) for name in queries.names])
        anchors = self._get_anchors(target.sequences, queries)
        batch = align_along_query(target, queries, wanted, anchors, self._threads, report)
        return take(self._keep(batch))

    def _keep(self, batch: AlignedBatch) -> AlignedBatch:
        """Keep what the result needs of a batch, and return the batch."""
        self._parts.append(batch.without_bases())
        if self._stored:
            self._stored.add(batch.queries)
        return batch

    def _note_reading(self, done: int, size: int | None) -> None:
        """Note how many bytes of the query's file have been read."""
        self._share_read = done / size if size else math.nan

    def _make_reporter(self, batch: Sequences) -> Callable[[str], None]:
        """Return a function that reports each stage of a batch which has just been read."""
        before, size = self._bases_done, int(batch.lengths.sum())
        self._bases_done += size
        # The rest of the file is taken to hold as many bases for each byte as the part read.
        total = None if math.isnan(self._share_read) else int(self._bases_done / self._share_read)
        if self._along == "target":
            total = size

        def report(stage: str) -> None:
            """Tell the caller that a stage starts."""
            self._progress(stage, before + int(size * _SHARE_BEFORE.get(stage, 0)), total)

        return report

    def _get_anchors(self, targets: SequenceList, queries: SequenceList) -> Anchors | None:
        """Return the user's anchors, if any. Those in a file are checked against the lengths."""
        if isinstance(self._anchors, Anchors):
            self._anchors.validate()
        if isinstance(self._anchors, Anchors | None):
            return self._anchors
        # Most runs are given no anchors, and need not import the readers.
        from fragchain.api.read_anchors import read_any, require_pairwise
        from fragchain.readers.collecting.read_options import LengthSources

        anchors = read_any(
            self._anchors,
            join=False,
            length_sources=LengthSources("QUERY", "TARGET", hint=f"; {OTHER_SEQUENCES}"),
            target_seqs=dict(zip(targets.names, targets.lengths.tolist(), strict=True)),
            query_seqs=dict(zip(queries.names, queries.lengths.tolist(), strict=True)),
            score="length",
            alignments=True,
            threads=self._threads,
        )
        return require_pairwise(anchors)

    def finish(self, name: str | None = None) -> GenomeAlignment:
        """Return the alignment of all batches. `name` is that of the query genome."""
        table = join_results(self._parts)
        self._parts = []
        if not len(table.anchors):
            why = "the sequences share nothing beyond chance and old repeats"
            had_queries = bool(table.anchors.unanchored)
            _log.warning(
                "no alignments, as %s", why if had_queries else "no query is left to align"
            )
        prober = None
        if self._stored:
            target = self._target or table.targets
            prober = Prober(target, self._stored, table.was_turned, self._threads)
        source = self._source
        target_name = (
            source.name if isinstance(source, IndexedTarget) else name_genome(source, "target")
        )
        return GenomeAlignment(
            **vars(table),
            prober=prober,
            queries=self._stored,
            genome=name_genome(self._query) if name is None else name,
            target_genome=target_name,
            threads=self._threads,
            is_shard=self._shard is not None,
        )

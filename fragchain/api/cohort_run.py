"""Aligns many genomes to one target, side by side.

    check every file ─┬─▶ process 1: the next genome ─┬─▶ messages, in the
    index the target ─┴─▶ process 2: the next genome ─┘   order of the genomes

The caller says what to make of each genome's alignment, and only that is sent back. Each genome is
aligned just as in a run of its own, so neither the others nor the count of threads change it.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from fragchain.aligner import settings as aligner_settings
from fragchain.api.alignment_result import GenomeAlignment
from fragchain.api.alignment_run import AlignmentRun, IndexedTarget
from fragchain.differences import settings
from fragchain.differences.cohort.store import CallStore
from fragchain.differences.variants.calls import Region
from fragchain.native.processes import run_tasks
from fragchain.native.threads import run_both
from fragchain.readers.sequences.genome_lists import check_genomes
from fragchain.readers.sequences.genomes import Genome
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.stored_sequences import Spool, open_store

#: This passes a message from the work on one genome to the caller of `CohortRun.align`.
Send = Callable[[Any], None]
#: This is called with the name of a stage, the genomes that are done, and the count of all.
Progress = Callable[[str, int, int | None], None]

_log = logging.getLogger(__name__)


class _Called(NamedTuple):
    """Carries the calls of one genome in one region."""

    genome: int
    region: Region


class _Finished(NamedTuple):
    """Says that a genome is done, and carries what was logged meanwhile, as level and text."""

    genome: int
    log: list[tuple[int, str]]


class CohortRun:
    """Aligns some genomes, and keeps their calls if asked to."""

    def __init__(
        self,
        target: Genome | IndexedTarget,
        genomes: Mapping[str, Genome],
        threads: int,
        progress: Progress,
        call_spool: Spool | None,
    ) -> None:
        """Check all the genomes, and read and index the target.

        If there is a `call_spool`, the variants of each genome are called and kept in it.
        """

        def index_target() -> IndexedTarget:
            """Return the target with its index."""
            if isinstance(target, IndexedTarget):
                return target
            return IndexedTarget(target, threads=threads)

        progress("checking the files", 0, None)
        _, self.target = run_both(lambda: check_genomes(genomes, threads), index_target, threads)
        self.names = list(genomes)
        sequences = self.target.indexed.sequences
        self.calls = CallStore(self.names, sequences, call_spool) if call_spool else None
        self._genomes, self._progress = genomes, progress
        # One large genome keeps all threads busy, and several at once would take too much memory.
        is_large = self.target.lengths.sum() > aligner_settings.MOST_BASES_SIDE_BY_SIDE
        self._processes = 1 if is_large else min(threads, len(genomes))
        self._threads_each = threads // self._processes

    def align(
        self,
        take_alignment: Callable[[GenomeAlignment, Send], None],
        receive: Send,
        take_batch: Callable[[AlignedBatch, str, Send], None] | None = None,
        shard: str | None = None,
    ) -> None:
        """Align each genome, and hand it to `take_alignment`, which may run in another process.

        `take_batch` gets each batch before that, with its bases and the name of the genome. What
        these two send reaches `receive` in this process, in the order of the genomes.
        """

        def work(number: int, send: Send) -> None:
            """Align one genome, and send what is wanted of it."""
            name = self.names[number]

            def pass_batch_on(batch: AlignedBatch) -> bool:
                """Hand a batch to the caller, and ask for the next."""
                if take_batch:
                    take_batch(batch, name, send)
                return True

            with _holding_log() as log, open_store() as store:
                genome, threads = self._genomes[name], self._threads_each
                run = AlignmentRun(self.target, genome, store, shard=shard, threads=threads)
                run.align(pass_batch_on)
                alignment = run.finish(name)
                _warn_if_hardly_aligned(alignment)
                for region in alignment.calls if self.calls else ():
                    send(_Called(number, region))
                take_alignment(alignment, send)
            send(_Finished(number, log))

        def sort_out(message: Any) -> None:
            """Act on a message of this class's own, or else pass it on."""
            if isinstance(message, _Called) and self.calls:
                self.calls.add(*message)
            elif isinstance(message, _Finished):
                for level, text in message.log:
                    _log.log(level, "%s: %s", self.names[message.genome], text)
                self._progress("aligning", message.genome + 1, len(self.names))
            else:
                receive(message)

        self._progress("aligning", 0, len(self.names))
        run_tasks(work, len(self.names), sort_out, self._processes)
        if self.calls:
            _warn_of_few_calls(self.calls)


def _warn_if_hardly_aligned(alignment: GenomeAlignment) -> None:
    """Warn if a genome has some blocks, but they hold little of it. With none, it has a warning."""
    blocks = alignment.anchors
    aligned = (blocks.qend - blocks.qstart).sum()
    share = aligned / blocks.query_lengths.sum()
    if 0 < share < settings.HARDLY_ALIGNED_SHARE and not alignment.is_shard:
        _log.warning("only %.1f%% of it aligns; is it of another species?", 100 * share)


def _warn_of_few_calls(calls: CallStore) -> None:
    """Warn of each genome that has a call for much less of the target than the others have."""
    typical, total = calls.find_typical_bases(), calls.targets.lengths.sum()
    for genome in np.flatnonzero(calls.called_bases < settings.FEW_CALLS_SHARE * typical).tolist():
        _log.warning(
            "%s: it has a call for only %.1f%% of the target, where a typical genome has %.1f%%",
            calls.genomes[genome],
            100 * calls.called_bases[genome] / total,
            100 * typical / total,
        )


@contextmanager
def _holding_log() -> Iterator[list[tuple[int, str]]]:
    """Hold the package's log back during the block, and yield the list that collects it."""
    held: list[tuple[int, str]] = []

    class Holder(logging.Handler):
        """Adds each message to the list."""

        def emit(self, record: logging.LogRecord) -> None:
            """Keep the level and the text of one message."""
            held.append((record.levelno, record.getMessage()))

    logger = logging.getLogger("fragchain")
    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [Holder()], False
    try:
        yield held
    finally:
        logger.handlers, logger.propagate = before

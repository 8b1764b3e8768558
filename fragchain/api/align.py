"""Defines `fragchain.align` and `fragchain.find_anchors`, which start from two genomes."""

import io
from collections.abc import Callable

from fragchain.aligner.exact import find_exact_anchors
from fragchain.api.alignment_run import AlignmentRun, IndexedTarget, read_target
from fragchain.api.results import GenomeAlignment
from fragchain.model import options
from fragchain.native.threads import run_both
from fragchain.readers.sequences.genomes import Genome, read_genome
from fragchain.readers.text.streams import Input
from fragchain.tables.anchors import Anchors


def align(
    target: Genome | IndexedTarget,
    query: Genome,
    *,
    anchors: Anchors | Input | None = None,
    along: str = "query",
    shard: str | None = None,
    threads: int | None = None,
    progress: Callable[[str], None] | None = None,
    name: str | None = None,
) -> GenomeAlignment:
    """Align two genomes base by base, through their rearrangements, and return the alignment.

    A genome may be a path or a binary stream of FASTA or GenBank, its bases as a string or a
    Biopython `Seq`, or a `SeqRecord`. It may also be a list of those, or a mapping from a name to
    one of those. To align several genomes to one target, make an `IndexedTarget` of it first.

    Each base of the side that `along` names, "query" or "target", is in at most one block of the
    alignment. `anchors`, a table or a file from another program, take the place of the first
    seeds. `shard="I/N"` aligns only the I-th of N shares of the queries. `progress` is called with
    the name of each stage. `name` is what the variants call the query genome. By default that is
    the name of its file, without the folder and suffixes.
    """

    def report(stage: str, done: int, total: int | None) -> None:
        """Pass the name of a stage on to `progress`."""
        if progress:
            progress(stage)

    run = AlignmentRun(target, query, anchors, along, shard, threads, report, io.BytesIO())
    run.align(lambda batch: True)
    return run.finish(name)


def find_anchors(
    target: Genome,
    query: Genome,
    *,
    min_length: int | None = None,
    max_copies: int | None = None,
    threads: int | None = None,
) -> Anchors:
    """Return the maximal exact matches between two genomes, on both strands.

    With `min_length`, return all matches of at least that many bases. Without it, return a sample.
    `max_copies` leaves out a match if its first bases, up to 31, occur more than that many times
    in the target. The genomes may take any of the forms that `align` accepts.
    """
    workers = options.resolve_threads(threads)
    for name, value in ("min-length", min_length), ("max-copies", max_copies):
        if value is not None:
            options.positive(name, value)
    options.refuse_stdin_twice([source for source in (target, query) if isinstance(source, str)])
    targets, queries = run_both(
        lambda: read_target(target), lambda: read_genome(query, "query"), workers
    )
    return find_exact_anchors(targets, queries, min_length, max_copies, workers)

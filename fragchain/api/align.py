"""`fragchain.align` and `fragchain.find_anchors`."""

from collections.abc import Callable

import numpy as np

from fragchain.aligner.exact import find_exact_anchors
from fragchain.aligner.genomes import align_genomes
from fragchain.aligner.given import OTHER_SEQUENCES
from fragchain.api.results import GenomeAlignment
from fragchain.errors import DataError, UsageError
from fragchain.model import options
from fragchain.native.threads import in_order
from fragchain.readers.sequences.genomes import Genome, read_genome
from fragchain.readers.text.streams import Input
from fragchain.tables.anchors import Anchors
from fragchain.tables.sequences import Sequences


def align(
    target: Genome,
    query: Genome,
    *,
    anchors: Anchors | Input | None = None,
    along: str = "query",
    shard: str | None = None,
    threads: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> GenomeAlignment:
    """Align two genomes base by base, through their rearrangements.

    Each is a path or a binary stream of FASTA or GenBank; or bases, as a string or a Biopython
    `Seq`; or a `SeqRecord`; or a list of those, or a mapping from name to one.

    Each base of the side that `along` names is in at most one block. `anchors`, a table or a file,
    take the place of the first seeds. `progress` is called with the name of each stage.
    """
    workers, side = options.thread_count(threads), options.choice("along", along, options.ALONG)
    share = (1, 1) if shard is None else options.shard_of(shard)
    if shard is not None and side == "target":
        raise UsageError("--shard cannot apply to --along target, which needs all queries")
    report = progress or (lambda _: None)
    report("reading")
    targets, queries = _read(target, query, workers)
    wanted = np.flatnonzero([options.is_in_shard(name, *share) for name in queries.names])
    if isinstance(anchors, Anchors):
        anchors.validate()
    elif anchors is not None:
        anchors = _read_anchors(anchors, targets, queries, workers)
    table, prober = align_genomes(targets, queries, wanted, anchors, side, workers, report)
    return GenomeAlignment(**vars(table), prober=prober)


def find_anchors(
    target: Genome,
    query: Genome,
    *,
    min_length: int | None = None,
    max_copies: int | None = None,
    threads: int | None = None,
) -> Anchors:
    """Maximal exact matches of both strands: all from `min_length` on, or else a sample.

    The genomes are as for `align`. `max_copies` leaves out the matches whose first bases, up to 31,
    occur more often in the target.
    """
    workers = options.thread_count(threads)
    for name, value in ("min-length", min_length), ("max-copies", max_copies):
        if value is not None:
            options.positive(name, value)
    return find_exact_anchors(*_read(target, query, workers), min_length, max_copies, workers)


def _read(target: Genome, query: Genome, threads: int) -> tuple[Sequences, Sequences]:
    options.refuse_stdin_twice([source for source in (target, query) if isinstance(source, str)])
    sides = (target, "target"), (query, "query")
    targets, queries = in_order(lambda side: read_genome(*side), sides, threads)
    return targets, queries


def _read_anchors(file: Input, targets: Sequences, queries: Sequences, threads: int) -> Anchors:
    from fragchain.api.read_anchors import read_anchors

    target_seqs, query_seqs = (
        dict(zip(s.names, s.lengths.tolist(), strict=True)) for s in (targets, queries)
    )
    try:
        return read_anchors(
            file,
            target_seqs=target_seqs,
            query_seqs=query_seqs,
            score="length",
            alignments=True,
            threads=threads,
        )
    except DataError as error:
        if "-seqs" not in error.cause and "past the end" not in error.cause:
            raise
        cause = error.cause.replace("--query-seqs", "QUERY").replace("--target-seqs", "TARGET")
        raise DataError(f"{cause}; {OTHER_SEQUENCES}", error.file, error.line) from None

"""Defines `fragchain.align` and `fragchain.find_anchors`, which start from two genomes."""

from collections.abc import Callable

import numpy as np

from fragchain.aligner.exact import find_exact_anchors
from fragchain.aligner.genomes import align_genomes
from fragchain.aligner.given import OTHER_SEQUENCES
from fragchain.api.results import GenomeAlignment
from fragchain.errors import UsageError
from fragchain.model import options
from fragchain.native.threads import map_in_order
from fragchain.readers.sequences.genomes import Genome, name_genome, read_genome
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
    name: str | None = None,
) -> GenomeAlignment:
    """Align two genomes base by base, through their rearrangements, and return the alignment.

    A genome may be a path or a binary stream of FASTA or GenBank, its bases as a string or a
    Biopython `Seq`, or a `SeqRecord`. It may also be a list of those, or a mapping from a name to
    one of those.

    Each base of the side that `along` names, "query" or "target", is in at most one block of the
    alignment. `anchors`, a table or a file from another program, take the place of the first
    seeds. `shard="I/N"` aligns only the I-th of N shares of the queries. `progress` is called with
    the name of each stage. `name` is what the variants call the query genome. By default that is
    the name of its file, without the folder and suffixes.
    """
    workers = options.resolve_threads(threads)
    side = options.choice("along", along, options.ALONG)
    share = (1, 1) if shard is None else options.parse_shard(shard)
    if shard is not None and side == "target":
        raise UsageError("--shard cannot apply to --along target, which needs all queries")
    report = progress or (lambda _: None)
    report("reading")
    targets, queries = _read_genomes(target, query, workers)
    wanted = np.flatnonzero([options.is_in_shard(name, *share) for name in queries.names])
    if isinstance(anchors, Anchors):
        anchors.validate()
    elif anchors is not None:
        anchors = _read_anchors(anchors, targets, queries, workers)
    table, prober = align_genomes(targets, queries, wanted, anchors, side, workers, report)
    return GenomeAlignment(
        **vars(table),
        prober=prober,
        genome=name_genome(query) if name is None else name,
        threads=workers,
        is_shard=shard is not None,
    )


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
    targets, queries = _read_genomes(target, query, workers)
    return find_exact_anchors(targets, queries, min_length, max_copies, workers)


def _read_genomes(target: Genome, query: Genome, threads: int) -> tuple[Sequences, Sequences]:
    """Return the sequences of the target and of the query, read side by side if threads allow."""
    options.refuse_stdin_twice([source for source in (target, query) if isinstance(source, str)])
    sides = (target, "target"), (query, "query")
    targets, queries = map_in_order(lambda side: read_genome(*side), sides, threads)
    return targets, queries


def _read_anchors(file: Input, targets: Sequences, queries: Sequences, threads: int) -> Anchors:
    """Return the anchors in a file, checked against the lengths of the genomes' sequences."""
    # Most runs are given no anchors, and need not import the readers.
    from fragchain.api.read_anchors import read_any, require_pairwise
    from fragchain.readers.collecting.read_options import LengthSources

    anchors = read_any(
        file,
        join=False,
        length_sources=LengthSources(query="QUERY", target="TARGET", hint=f"; {OTHER_SEQUENCES}"),
        target_seqs=dict(zip(targets.names, targets.lengths.tolist(), strict=True)),
        query_seqs=dict(zip(queries.names, queries.lengths.tolist(), strict=True)),
        score="length",
        alignments=True,
        threads=threads,
    )
    return require_pairwise(anchors)

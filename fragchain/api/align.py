"""Defines `fragchain.align`, which aligns two genomes."""

import io
from collections.abc import Callable

from fragchain.api.alignment_result import GenomeAlignment
from fragchain.api.alignment_run import AlignmentRun, IndexedTarget
from fragchain.readers.sequences.genomes import Genome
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
    one of those. To align several genomes to one target, make an `IndexedTarget` of it first, or
    use `align_genomes`.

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

    run = AlignmentRun(target, query, io.BytesIO(), anchors, along, shard, threads, report)
    run.align(lambda batch: True)
    return run.finish(name)

"""Defines `fragchain.find_anchors` and `find_multi_anchors`, which list exact matches."""

from fragchain.aligner.exact import find_exact_anchors
from fragchain.api.alignment_run import read_target
from fragchain.model import options
from fragchain.native.threads import run_both
from fragchain.readers.sequences.genome_lists import GenomeList, check_genomes, name_genomes
from fragchain.readers.sequences.genomes import Genome, read_genome
from fragchain.tables.anchors import Anchors
from fragchain.tables.multi_anchors import MultiAnchors, check_genome_count

_FEWER_REPEATS = "use --max-copies 1, a longer --min-length, or fewer genomes."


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
    _check_limits(min_length, max_copies)
    options.refuse_stdin_twice([source for source in (target, query) if isinstance(source, str)])
    targets, queries = run_both(
        lambda: read_target(target), lambda: read_genome(query, "query"), workers
    )
    return find_exact_anchors(targets, queries, min_length, max_copies, workers)


def find_multi_anchors(
    target: Genome,
    genomes: GenomeList,
    *,
    min_length: int | None = None,
    max_copies: int | None = None,
    threads: int | None = None,
) -> MultiAnchors:
    """Return the stretches of the target that every genome matches exactly, for `chain_multi`.

    The target is genome 1, and `genomes` follow in their order. They are given as for
    `align_genomes`. Each is matched with the target as by `find_anchors`, and the matches are then
    cut to what all have in common. A repeat would give every combination of its copies, so
    `max_copies` is 1 if neither limit is given.
    """
    from fragchain.chainers.multi.join import join

    workers = options.resolve_threads(threads)
    _check_limits(min_length, max_copies)
    if min_length is None and max_copies is None:
        max_copies = 1
    named = name_genomes(genomes)
    check_genome_count(len(named) + 1)
    check_genomes(named, workers)
    targets = read_target(target)
    tables = [
        find_exact_anchors(targets, read_genome(genome, "query"), min_length, max_copies, workers)
        for genome in named.values()
    ]
    return join(tables, list(named), workers, _FEWER_REPEATS)


def _check_limits(min_length: int | None, max_copies: int | None) -> None:
    """Raise `UsageError` if either limit is given, but is no whole number from 1 up."""
    for name, value in ("min-length", min_length), ("max-copies", max_copies):
        if value is not None:
            options.positive(name, value)

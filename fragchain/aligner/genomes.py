"""Aligns a batch of queries to the target, from their sequences to the result."""

from collections.abc import Callable

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.evidence.quality import rate_blocks
from fragchain.aligner.evidence.repeats import find_repeats, find_young
from fragchain.aligner.finishing.ends import reach_ends
from fragchain.aligner.finishing.junctions import settle_junctions
from fragchain.aligner.finishing.polishing import polish
from fragchain.aligner.given import convert_anchors
from fragchain.aligner.orientation import orient
from fragchain.aligner.pair import Pair
from fragchain.aligner.records import Records, make_blocks, make_records
from fragchain.aligner.result import make_result
from fragchain.aligner.rounds import Placement
from fragchain.aligner.target import Target
from fragchain.native.arrays import Bools, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import Sequences

#: This is called with the name of each stage.
Progress = Callable[[str], None]


def align_along_query(
    target: Target,
    queries: Sequences,
    wanted: Ints,
    anchors: Anchors | None,
    threads: int,
    progress: Progress,
) -> AlignedBatch:
    """Return the alignment of the queries whose indexes are `wanted`. Each base is used once.

    A query's alignment does not depend on the others in its batch.
    """
    oriented, was_turned = orient(queries)
    pair = Pair(target.sequences, oriented)
    records = _align(pair, target, wanted, anchors, "query", was_turned, threads, progress)
    del pair, oriented  # The result needs the memory of this copy of the queries.
    return make_result(records, target.sequences, queries, "query", wanted, was_turned)


def align_along_target(
    targets: Sequences,
    queries: Sequences,
    anchors: Anchors | None,
    threads: int,
    progress: Progress,
) -> AlignedBatch:
    """Return the alignment in which each base of the target is used once.

    The two genomes swap roles for that, so it is the user's query that gets the index.
    """
    oriented, was_turned = orient(queries)
    progress("indexing")
    indexed = Target.of(PackedSequences.of([oriented]), threads)
    del oriented
    pair, every_target = Pair(indexed.sequences, targets), np.arange(len(targets))
    records = _align(pair, indexed, every_target, anchors, "target", was_turned, threads, progress)
    del pair, indexed
    packed, every_query = PackedSequences.of([targets]), np.arange(len(queries))
    return make_result(records, packed, queries, "target", every_query, was_turned)


def _align(
    pair: Pair,
    indexed: Target,
    chosen: Ints,
    anchors: Anchors | None,
    along: str,
    was_turned: Bools,
    threads: int,
    progress: Progress,
) -> Records:
    """Return the records of the `chosen` sequences of the pair's query.

    `along` is "query" if the pair's query is the user's query, and "target" if the genomes have
    swapped roles. `was_turned` flags the user's queries that `orient` reverse complemented. If
    `anchors` are given, only the sequences that have one are aligned.
    """
    given = None
    if anchors is not None:
        given = convert_anchors(pair, anchors, along, was_turned)
        owner = pair.query.locate(given.query)
        chosen = np.intersect1d(chosen, owner)
        given = given.take(np.isin(owner, chosen))
    placement = Placement(pair, indexed, chosen, threads)
    runs = placement.run_rounds(given, progress)
    rates = placement.rates()
    del placement  # It holds all the hits.

    progress("polishing")
    scores = rates.scores(settings.LEAST_DIVERGENCE)
    runs = settle_junctions(pair, runs, scores, threads)
    runs = polish(pair, runs, rates, along == "query", threads)
    blocks = make_blocks(pair, reach_ends(pair, runs))
    is_young = find_young(pair, blocks, rates.divergence)
    is_old_repeat = find_repeats(pair, indexed.seeds, blocks, ~is_young, scores, threads)
    quality = rate_blocks(pair, indexed.seeds, blocks, is_old_repeat, scores, threads)
    return make_records(pair, blocks, quality, along, was_turned)

"""Two genomes to their alignment. docs/align.md tells which steps are exact.

sequences ─ seeds ─ hits ─ glocal chain ─ closed gaps and ends ─ records
              └──────── again, on what is still bare ────┘
"""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fragchain.aligner.pair import Pair
from fragchain.aligner.records import records_of
from fragchain.aligner.result import result_of
from fragchain.aligner.rounds import align_runs, whole
from fragchain.native.arrays import Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.genome_alignment import GenomeAlignment
from fragchain.tables.sequences import Sequences

_log = logging.getLogger(__name__)


def align_sequences(
    targets: Sequences,
    queries: Sequences,
    wanted: Ints,
    anchors: Anchors | None,
    along: str,
    threads: int,
    progress: Callable[[str], None],
) -> GenomeAlignment:
    """Of the `wanted` queries. With `anchors`, only sequences that have some are aligned."""
    pair = Pair(targets, queries) if along == "query" else Pair(queries, targets)
    chosen, given = wanted if along == "query" else np.arange(len(targets)), None
    if anchors is not None:
        from fragchain.aligner.given import hits_of

        given = hits_of(pair, anchors, along)
        owner = pair.query.locate(given.query)
        chosen = np.intersect1d(chosen, owner)
        given = given.take(np.isin(owner, chosen))
    records = records_of(pair, *align_runs(pair, chosen, given, threads, progress))
    del pair
    if not len(records.reverse):
        why = "the sequences share nothing" if len(chosen) else "no query is left to align"
        _log.warning("no alignments, as %s", why)
    return result_of(records, targets, queries, along, wanted)


def exact_matches(
    targets: Sequences,
    queries: Sequences,
    min_length: int | None,
    max_copies: int | None,
    threads: int,
) -> Anchors:
    from fragchain.aligner.seeds.matches import find_matches

    pair = Pair(targets, queries)
    runs = find_matches(pair, whole(pair, np.arange(len(queries))), min_length, max_copies, threads)
    query, (target, tstart, reverse) = (
        queries.locate(runs.query),
        pair.on_target(runs.target, runs.size),
    )
    if not len(query):
        _log.warning("no anchors, as the sequences share no match that is long enough")
    anchors = Anchors.of_matches(
        (query, runs.query - queries.start[query], queries.names, queries.lengths),
        (target, tstart, targets.names, targets.lengths),
        runs.size,
        reverse,
    )
    unused = np.flatnonzero(np.bincount(query, minlength=len(queries)) == 0).tolist()
    unanchored = {queries.names[at]: int(queries.lengths[at]) for at in unused}
    return replace(
        anchors,
        unanchored=unanchored,
        query_unknown=queries.unknown,
        target_unknown=targets.unknown,
    )

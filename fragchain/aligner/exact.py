"""Finds the maximal exact matches of two genomes, and returns them as a table of anchors."""

import logging
from dataclasses import replace

import numpy as np

from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.matches import find_matches
from fragchain.aligner.stretches import Stretches
from fragchain.tables.anchors import Anchors
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import Sequences

_log = logging.getLogger(__name__)


def find_exact_anchors(
    targets: PackedSequences,
    queries: Sequences,
    min_length: int | None,
    max_copies: int | None,
    threads: int,
) -> Anchors:
    """Return the matches of both strands, with the limits that `fragchain.find_anchors` takes."""
    pair = Pair(targets, queries)
    every_query = Stretches.whole(pair, np.arange(len(queries)))
    runs = find_matches(pair, every_query, min_length, max_copies, threads)
    query = queries.locate(runs.query)
    target, tstart, reverse = pair.target_positions(runs.target, runs.size)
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

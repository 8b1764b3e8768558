"""Aligns two genomes, from their sequences to the result."""

import logging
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
from fragchain.aligner.probes import Prober
from fragchain.aligner.records import make_blocks, make_records
from fragchain.aligner.result import make_result
from fragchain.aligner.rounds import Placement
from fragchain.aligner.seeds.anywhere import build_sparse_index
from fragchain.native.arrays import Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.tables.sequences import Sequences

_log = logging.getLogger(__name__)


def align_genomes(
    targets: Sequences,
    queries: Sequences,
    wanted: Ints,
    anchors: Anchors | None,
    along: str,
    threads: int,
    progress: Callable[[str], None],
) -> tuple[AlignmentTable, Prober]:
    """Return the alignment of the queries whose indexes are `wanted`, and a prober of the target.

    `along` names the side whose bases are each aligned at most once. If that is the target, all
    queries must be wanted. With `anchors`, only the sequences that have one are aligned.
    """
    oriented, was_turned = orient(queries)
    if along == "query":
        pair, chosen = Pair(targets, oriented), wanted
    else:
        pair, chosen = Pair(oriented, targets), np.arange(len(targets))
    given = None
    if anchors is not None:
        given = convert_anchors(pair, anchors, along, was_turned)
        owner = pair.query.locate(given.query)
        chosen = np.intersect1d(chosen, owner)
        given = given.take(np.isin(owner, chosen))

    progress("indexing")
    index = build_sparse_index(pair, threads)
    placement = Placement(pair, index, chosen, threads)
    runs = placement.run_rounds(given, progress)

    progress("polishing")
    rates = placement.rates()
    scores = rates.scores(settings.LEAST_DIVERGENCE)
    runs = settle_junctions(pair, runs, scores, threads)
    runs = polish(pair, runs, rates, along == "query", threads)
    blocks = make_blocks(pair, reach_ends(pair, runs))
    is_young = find_young(pair, blocks, rates.divergence)
    is_old_repeat = find_repeats(pair, index, blocks, ~is_young, scores, threads)
    quality = rate_blocks(pair, index, blocks, is_old_repeat, scores, threads)
    records = make_records(pair, blocks, quality, along, was_turned)
    if not blocks.total():
        why = "the sequences share nothing beyond chance and old repeats"
        _log.warning("no alignments, as %s", why if len(wanted) else "no query is left to align")

    # Along the target, the index holds the user's queries, so the prober cannot use it.
    indexed = (pair, index) if along == "query" else None
    prober = Prober(targets, oriented, was_turned, indexed, threads)
    return make_result(records, targets, queries, along, wanted), prober

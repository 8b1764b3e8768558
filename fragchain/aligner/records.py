"""Turns the aligner's runs into blocks, and blocks into records on the user's own sequences."""

from typing import NamedTuple

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.intervals import mirror_starts
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Paths, Runs, group_runs
from fragchain.native.arrays import Bools, Ints
from fragchain.tables.alignments import Alignments


class Side(NamedTuple):
    """A side says where records lie on one genome, counted from the start of each sequence."""

    sequence: Ints
    start: Ints
    end: Ints


class Records(NamedTuple):
    """Records are blocks as the user sees them, in the order of the genome that `along` names."""

    query: Side
    target: Side
    reverse: Bools
    #: This is each record's mapping quality.
    quality: Ints
    alignments: Alignments


def make_blocks(pair: Pair, runs: Runs) -> Paths:
    """Join the runs into blocks, in which each gap is on one sequence only.

    Where both sequences skip a few bases, as many as they share become pairs.
    """
    blocks = group_runs(pair, runs, settings.LONGEST_GAP_IN_BLOCK)
    shared = np.minimum(*blocks.gaps())
    filled = Runs(runs.query - shared, runs.target - shared, runs.size + shared).fused()
    return group_runs(pair, filled, settings.LONGEST_GAP_IN_BLOCK)


def make_records(
    pair: Pair, blocks: Paths, quality: Ints, along: str, was_turned: Bools
) -> Records:
    """Return the blocks as records. `was_turned` flags the user's queries that `orient` turned."""
    spans, owner = blocks.spans(), blocks.owners()
    sequence = pair.query.locate(spans.query_start)
    origin = pair.query.start[sequence]
    query = Side(sequence, spans.query_start - origin, spans.query_end - origin)
    size = spans.target_end - spans.target_start
    sequence, start, reverse = pair.target_positions(spans.target_start, size)
    target = Side(sequence, start, start + size)
    on_query = blocks.runs.query - spans.query_start[owner]
    on_target = blocks.runs.target - spans.target_start[owner]

    # Along the target, the two genomes had swapped roles, so swap them back. In both cases a
    # record's runs must go forward on the user's target.
    if along == "query":
        alignments = Alignments(blocks.offsets, on_query, on_target, blocks.runs.size)
        alignments = alignments.turned(reverse, query.end - query.start, size)
        lengths = pair.query.lengths
    else:
        alignments = Alignments(blocks.offsets, on_target, on_query, blocks.runs.size)
        query, target, lengths = target, query, pair.target.lengths

    # Turning a query back changes a record's strand and position, but not its runs.
    is_turned, query_size = was_turned[query.sequence], query.end - query.start
    start = mirror_starts(query.start, query_size, lengths[query.sequence], is_turned)
    query = Side(query.sequence, start, start + query_size)
    records = Records(query, target, reverse ^ is_turned, quality, alignments)
    used_once = query if along == "query" else target
    return _reorder(records, np.lexsort((used_once.start, used_once.sequence)))


def _reorder(records: Records, order: Ints) -> Records:
    """Return the records in the given order."""
    old = records.alignments
    paths = Paths(Runs(old.query, old.target, old.size), old.offsets).take(order)
    return Records(
        Side._make(column[order] for column in records.query),
        Side._make(column[order] for column in records.target),
        records.reverse[order],
        records.quality[order],
        Alignments(paths.offsets, *paths.runs),
    )

"""Turns records into the tables that the writers and the events read."""

from dataclasses import replace
from typing import Any

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.finishing.gaps import slide_gaps
from fragchain.aligner.paths import Paths, Runs
from fragchain.aligner.records import Records
from fragchain.native.arrays import NONE, Bools, Ints, offsets_of
from fragchain.native.intrinsics import WIDTH
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import Anchors, Positions, choose_position_type
from fragchain.tables.chains import ChainTable
from fragchain.tables.columns import Columns, count_differences
from fragchain.tables.genome_alignment import AlignedBatch, AlignmentTable
from fragchain.tables.members import Members
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import Sequences, reverse_complement


def make_result(
    records: Records,
    targets: PackedSequences,
    queries: Sequences,
    along: str,
    wanted: Ints,
    was_turned: Bools,
) -> AlignedBatch:
    """Return the alignment, with a chain for each sequence of the side that `along` names.

    `wanted` are the queries that the run was about. Those with no record are listed as unaligned.
    `was_turned` flags the queries that `orient` turned.
    """
    query, target, count = records.query, records.target, len(records.reverse)
    columns = _lay_out_columns(records, targets, queries)
    slide_gaps(columns)

    # Score each block.
    runs = Runs(columns.query, columns.target, columns.size)
    blocks = Paths(runs, columns.offsets)
    pairs = blocks.add_up(runs.size)
    mismatches = blocks.add_up(count_differences(columns.query_codes, columns.target_codes, *runs))
    gap_bases = np.add(*blocks.gaps())
    gap_costs = np.minimum(settings.REPORTED_GAP_OPEN + gap_bases, settings.REPORTED_GAP_MOST)
    gap_costs[gap_bases == 0] = 0
    score = (pairs - 2 * mismatches - blocks.add_up(gap_costs)).astype(np.float64)

    # Each block becomes one anchor, whose alignment counts from the block's first run.
    first_runs = runs.take(blocks.offsets[blocks.owners()])
    spans = query.start, query.end, target.start, target.end
    position_dtype = choose_position_type(max(queries.lengths.max(), targets.lengths.max()))
    unaligned = wanted[np.bincount(query.sequence, minlength=len(queries))[wanted] == 0]
    anchors = Anchors(
        query=query.sequence,
        target=target.sequence,
        reverse=records.reverse,
        positions=Positions._make(column.astype(position_dtype) for column in spans),
        stated_score=score,
        matches=pairs - mismatches,
        columns=pairs + blocks.add_up(gap_bases),
        mapq=records.quality,
        stated_identity=np.full(count, float(NONE)),
        gapless=np.zeros(count, np.bool_),
        query_names=queries.names,
        target_names=targets.names,
        query_lengths=queries.lengths,
        target_lengths=targets.lengths,
        alignments=Alignments(
            blocks.offsets,
            runs.query - first_runs.query,
            runs.target - first_runs.target,
            runs.size,
        ),
        unanchored={queries.names[at]: int(queries.lengths[at]) for at in unaligned.tolist()},
        query_unknown=queries.unknown,
        target_unknown=targets.unknown,
    )

    return AlignedBatch(
        **vars(_make_chains(anchors, along)),
        mismatches=mismatches,
        gaps=np.diff(blocks.offsets) - 1,
        targets=targets,
        was_turned=was_turned,
        columns=columns,
        queries=queries,
    )


def join_results(parts: list[AlignmentTable]) -> AlignmentTable:
    """Return one alignment of all the batches of a genome's queries."""
    if len(parts) == 1:
        return parts[0]
    batches = [part.anchors for part in parts]
    first_query = offsets_of(np.array([len(batch.query_names) for batch in batches]))
    copied = (
        "target reverse stated_score matches columns mapq stated_identity gapless query_lengths"
    )
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(batch, name) for batch in batches]) for name in copied.split()
    }
    anchors = replace(
        batches[0],
        **columns,
        query=np.concatenate([b.query + n for b, n in zip(batches, first_query, strict=False)]),
        positions=Positions._make(np.concatenate([b.positions for b in batches], axis=1)),
        query_names=[name for batch in batches for name in batch.query_names],
        alignments=Alignments.joined([batch.alignments for batch in batches if batch.alignments]),
        unanchored={name: n for batch in batches for name, n in batch.unanchored.items()},
        query_unknown={name: n for batch in batches for name, n in batch.query_unknown.items()},
    )
    return AlignmentTable(
        **vars(_make_chains(anchors, "query")),
        mismatches=np.concatenate([part.mismatches for part in parts]),
        gaps=np.concatenate([part.gaps for part in parts]),
        targets=parts[0].targets,
        was_turned=np.concatenate([part.was_turned for part in parts]),
    )


def _make_chains(blocks: Anchors, along: str) -> ChainTable:
    """Return a chain of the blocks of each sequence that `along` names. Its links cost nothing."""
    count, score = len(blocks), blocks.score
    sequence = blocks.query if along == "query" else blocks.target
    chain_offsets = np.append(np.flatnonzero(np.diff(sequence, prepend=NONE)), count)
    score_before = np.append(0, np.cumsum(score))
    chain_start = chain_offsets[:-1].repeat(np.diff(chain_offsets))
    running_total = score_before[1:] - score_before[chain_start]
    rows = np.arange(count, dtype=np.int32)
    qstart, qend, tstart, tend = blocks.positions.take(rows)
    return ChainTable(
        algo="align",
        scores=np.diff(score_before[chain_offsets]),
        offsets=chain_offsets,
        backtrace=None,
        anchors=blocks,
        members=Members(rows, qstart, qend, tstart, tend, score, np.zeros(count), running_total),
        along=along,
        block_offsets=np.arange(count + 1),
    )


def _lay_out_columns(records: Records, targets: PackedSequences, queries: Sequences) -> Columns:
    """Return the records' runs, placed on the target's codes and on a copy of their query bases.

    The copy of a reverse record is its reverse complement, so that all runs go forward on both.
    """
    query, target, runs = records.query, records.target, records.alignments
    copy_start = offsets_of(query.end - query.start)
    query_codes = np.empty(copy_start[-1] + WIDTH, np.uint8)
    source_start = queries.start[query.sequence] + query.start
    for record, is_reverse in enumerate(records.reverse.tolist()):
        copy = query_codes[copy_start[record] : copy_start[record + 1]]
        source = queries.codes[source_start[record] : source_start[record] + len(copy)]
        if is_reverse:
            reverse_complement(source, copy)
        else:
            copy[:] = source

    run_counts = np.diff(runs.offsets)
    target_start = targets.start[target.sequence] + target.start
    return Columns(
        query_codes,
        targets.codes,
        runs.offsets,
        runs.query + copy_start[:-1].repeat(run_counts),
        runs.target + target_start.repeat(run_counts),
        runs.size.copy(),
    )

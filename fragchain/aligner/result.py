"""Records to the tables that every writer takes."""

import numpy as np

from fragchain.aligner.records import Records
from fragchain.native.arrays import NONE, Bools, Bytes, Ints, offsets_of
from fragchain.native.intrinsics import WIDTH
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import Anchors, Positions, position_type
from fragchain.tables.columns import Columns, count_differences, shift_gaps_left
from fragchain.tables.genome_alignment import GenomeAlignment
from fragchain.tables.members import Members
from fragchain.tables.sequences import Sequences, reverse_complement

#: A block scores its matches less its mismatches, less this much and its length for each gap, but
#: no more than the most.
_GAP_OPEN, _GAP_MOST = 5, 30


def result_of(
    records: Records, targets: Sequences, queries: Sequences, along: str, wanted: Ints
) -> GenomeAlignment:
    """`wanted` are the queries that the run was about."""
    query, target = records[:2] if along == "query" else records[1::-1]
    blocks, count = records.alignments(along == "query"), len(records.reverse)
    counts, first = np.diff(blocks.offsets), blocks.offsets[:-1]
    room = offsets_of(query.end - query.start)
    origins = (
        room[:-1].repeat(counts),
        (targets.start[target.sequence] + target.start).repeat(counts),
    )
    codes = _turned(queries, queries.start[query.sequence] + query.start, room, records.reverse)
    columns = Columns(
        codes,
        targets.codes,
        blocks.offsets,
        blocks.query + origins[0],
        blocks.target + origins[1],
        blocks.size,
    )
    shift_gaps_left(columns)

    aligned = np.add.reduceat(columns.size, first)
    mismatches = np.add.reduceat(count_differences(*columns[:2], *columns[3:]), first)
    gap = np.diff(columns.query + columns.target, prepend=0) - 2 * np.roll(columns.size, 1)
    cost = np.minimum(_GAP_OPEN + gap, _GAP_MOST)
    cost[first] = 0
    score = (aligned - 2 * mismatches - np.add.reduceat(cost, first)).astype(np.float64)
    spans = query.start, query.end, target.start, target.end
    stored = position_type(max(queries.lengths.max(), targets.lengths.max()))
    unaligned = wanted[np.bincount(query.sequence, minlength=len(queries))[wanted] == 0]
    anchors = Anchors(
        query=query.sequence,
        target=target.sequence,
        reverse=records.reverse,
        positions=Positions._make(column.astype(stored) for column in spans),
        stated_score=score,
        matches=aligned - mismatches,
        columns=np.diff(room) + (target.end - target.start) - aligned,
        mapq=records.quality,
        stated_identity=np.full(count, float(NONE)),
        gapless=np.zeros(count, np.bool_),
        query_names=queries.names,
        target_names=targets.names,
        query_lengths=queries.lengths,
        target_lengths=targets.lengths,
        alignments=Alignments(
            blocks.offsets, columns.query - origins[0], columns.target - origins[1], columns.size
        ),
        unanchored={queries.names[at]: int(queries.lengths[at]) for at in unaligned.tolist()},
        query_unknown=queries.unknown,
        target_unknown=targets.unknown,
    )
    offsets = np.flatnonzero(np.diff(records.x.sequence, prepend=-1, append=-1))
    offsets = offsets if count else np.zeros(1, np.int64)
    before = np.append(0, np.cumsum(score))
    total = before[1:] - before[offsets[:-1]].repeat(np.diff(offsets))
    return GenomeAlignment(
        algo="align",
        scores=np.diff(before[offsets]),
        offsets=offsets,
        backtrace=None,
        anchors=anchors,
        members=Members(np.arange(count, dtype=np.int32), *spans, score, np.zeros(count), total),
        along=along,
        block_offsets=np.arange(count + 1),
        mismatches=mismatches,
        gaps=counts - 1,
        columns=columns,
        queries=queries,
    )


def _turned(queries: Sequences, start: Ints, room: Ints, reverse: Bools) -> Bytes:
    out = np.empty(room[-1] + WIDTH, np.uint8)
    for first, low, high, is_reverse in zip(
        start.tolist(), room.tolist(), room[1:].tolist(), reverse.tolist(), strict=False
    ):
        part = queries.codes[first : first + high - low]
        if is_reverse:
            reverse_complement(part, out[low:high])
        else:
            out[low:high] = part
    return out

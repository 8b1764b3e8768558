"""The rows of chains between two genomes: one for each anchor, each block or each chain."""

import numpy as np

from fragchain.native.arrays import NONE, Bools, Codes, Ints
from fragchain.tables.anchors import NO_MAPQ, Anchors
from fragchain.tables.chains import BlockColumns, ChainTable
from fragchain.tables.events import EVENTS
from fragchain.tables.frames import Column, Place, Table
from fragchain.tables.members import count_matches_and_columns
from fragchain.writers.rows.records import Counts, Records, RowAnchors
from fragchain.writers.rows.values import list_values


def list_rows(chains: ChainTable, emit: str) -> Records:
    """Return the rows of `--emit anchors`, `chains`, `backtrace` or `support`."""
    values = list_values(chains, emit)
    if emit == "chains":
        return _merge_members(chains, chains.offsets, values)
    if emit != "anchors":
        return list_anchors(chains.anchors, values)
    place, anchor = _place_members(chains), chains.members.anchor
    return Records(
        place,
        values,
        lambda: _count_member_bases(chains),
        lambda: RowAnchors(anchor, place, np.arange(len(anchor) + 1)),
    )


def list_anchors(anchors: Anchors, values: Table) -> Records:
    """Return a row for each anchor of the table, untrimmed, with the given values."""
    place, count = place_anchors(anchors), len(anchors)
    return Records(
        place,
        values,
        lambda: Counts(*count_matches_and_columns(anchors, slice(None)), anchors.mapq),
        lambda: RowAnchors(np.arange(count, dtype=np.int32), place, np.arange(count + 1)),
    )


def list_blocks(chains: ChainTable, blocks: BlockColumns, min_block: int = 0) -> Records:
    """Return a row for each block that has `min_block` bases or more on the side `along`."""
    first_block_of_chain = np.searchsorted(blocks.chain, blocks.chain)
    values = {
        "chain": Column(blocks.chain + 1),
        "block": Column(np.arange(len(blocks.chain)) - first_block_of_chain + 1),
        "anchors": Column(np.diff(blocks.offsets)),
        "score": Column(blocks.score),
        "event": Column(blocks.event, EVENTS),
    }
    total = Column(chains.members.total[blocks.offsets[1:] - 1])
    records = _merge_members(chains, blocks.offsets, values)._replace(tags={"total": total})
    place = records.place
    span = place.tend - place.tstart if chains.along == "target" else place.qend - place.qstart
    return records.select(span >= min_block) if min_block else records


def place_anchors(anchors: Anchors) -> Place:
    """Return where each anchor of the table lies, untrimmed."""
    qstart, qend, tstart, tend = anchors.positions
    return Place(anchors.query, qstart, qend, anchors.reverse, anchors.target, tstart, tend)


def measure_gaps(start: Codes, end: Codes, first: Ints) -> Ints:
    """Return the bases between each span and the one before it, whether they rise or fall.

    The gap is 0 for spans that overlap, and for the spans listed in `first`, which each open a
    row. The arrays may also have a column for each genome.
    """
    gaps = np.zeros(start.shape, np.int64)
    gaps[1:] = np.maximum(start[1:] - end[:-1], start[:-1] - end[1:])
    gaps[first] = 0
    return np.maximum(gaps, 0, out=gaps)


def _place_members(chains: ChainTable) -> Place:
    """Return where each member of the chains lies, as trimmed."""
    anchors, members = chains.anchors, chains.members
    return Place(
        anchors.query[members.anchor],
        members.qstart,
        members.qend,
        anchors.reverse[members.anchor],
        anchors.target[members.anchor],
        members.tstart,
        members.tend,
    )


def _count_member_bases(chains: ChainTable) -> Counts:
    """Return the matches, the columns and the mapping quality of each member, as trimmed.

    A trimmed anchor loses matches in proportion, as it does score, and a column for each base.
    """
    anchors, members = chains.anchors, chains.members
    matches, columns = count_matches_and_columns(anchors, members.anchor)
    qstart, qend, tstart, tend = (column[members.anchor] for column in anchors.positions)
    whole = np.minimum(qend - qstart, tend - tstart)
    trimmed_off = whole - np.minimum(members.qend - members.qstart, members.tend - members.tstart)
    matches = matches - np.rint(matches * (trimmed_off / whole)).astype(np.int64)
    columns = np.where(trimmed_off > 0, np.maximum(columns - trimmed_off, matches), columns)
    return Counts(matches, columns, anchors.mapq[members.anchor])


def _merge_members(chains: ChainTable, offsets: Ints, values: Table) -> Records:
    """Return rows of which row i spans the members from `offsets[i]` up to `offsets[i + 1]`."""
    first, members = offsets[:-1], _place_members(chains)

    def count_bases() -> Counts:
        """Add up the members' counts. A gap between two takes the columns of its longer side."""
        matches, columns, _ = _count_member_bases(chains)
        query_gaps = measure_gaps(members.qstart, members.qend, first)
        target_gaps = measure_gaps(members.tstart, members.tend, first)
        return Counts(
            np.add.reduceat(matches, first),
            np.add.reduceat(columns + np.maximum(query_gaps, target_gaps), first),
            np.full(len(first), NO_MAPQ),
        )

    query, qstart, qend = _merge_spans(members.query, members.qstart, members.qend, first)
    target, tstart, tend = _merge_spans(members.target, members.tstart, members.tend, first)
    reverse = _find_shared_value(members.reverse, first)
    return Records(
        Place(query, qstart, qend, reverse, target, tstart, tend),
        values,
        count_bases,
        lambda: RowAnchors(chains.members.anchor, members, offsets),
    )


def _merge_spans(seq: Codes, start: Codes, end: Codes, first: Ints) -> tuple[Codes, Codes, Codes]:
    """Return the sequence, the lowest start and the highest end of each group of spans.

    A group opens at each index in `first`. One that lies on several sequences gets NONE for all.
    """
    shared = _find_shared_value(seq, first)
    start = np.where(shared == NONE, NONE, np.minimum.reduceat(start, first))
    end = np.where(shared == NONE, NONE, np.maximum.reduceat(end, first))
    return shared, start, end


def _find_shared_value(column: Codes | Bools, first: Ints) -> Codes:
    """Return the value that each group shares, or NONE. A group opens at each index in `first`."""
    low, high = np.minimum.reduceat(column, first), np.maximum.reduceat(column, first)
    return np.where(low == high, low.astype(np.int32), NONE)

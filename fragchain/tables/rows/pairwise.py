"""The rows of chains of two sequences."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Bools, Codes, Indexes, Ints, offsets_of
from fragchain.tables.anchors import NO_MAPQ, Anchors
from fragchain.tables.events import EVENTS
from fragchain.tables.frames import Place, Table, arranged, positions
from fragchain.tables.members import OPTIMAL, counts_of

if TYPE_CHECKING:
    from fragchain.tables.chains import BlockColumns, ChainTable
    from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.frames import Column


class Alignment(NamedTuple):
    """Columns 10 to 12 of PAF."""

    matches: Ints
    columns: Ints
    mapq: Codes


class Runs(NamedTuple):
    """Row i is the anchors from `offsets[i]` up to `offsets[i + 1]`, which are colinear."""

    rows: Indexes  # in the table
    shown: Place  # as trimmed
    offsets: Ints


class Records(NamedTuple):
    place: Place
    values: dict[str, Column]  # by TSV column name
    alignment: Callable[[], Alignment]  # worked out only for formats that show it
    runs: Callable[[], Runs] | None = None  # likewise
    tags: Mapping[str, Column] = {}  # further values, which a table has no column for


def table_of(records: Records, anchors: Anchors) -> Table:
    return arranged(
        positions(records.place, anchors.query_names, anchors.target_names), records.values
    )


def select(records: Records, keep: Bools) -> Records:
    def runs() -> Runs:
        assert records.runs
        rows, shown, offsets = records.runs()
        kept, sizes = keep.repeat(np.diff(offsets)), np.diff(offsets)[keep]
        return Runs(rows[kept], Place._make(column[kept] for column in shown), offsets_of(sizes))

    def columns(given: Mapping[str, Column]) -> dict[str, Column]:
        return {name: column._replace(values=column.values[keep]) for name, column in given.items()}

    return Records(
        Place._make(column[keep] for column in records.place),
        columns(records.values),
        lambda: Alignment._make(column[keep] for column in records.alignment()),
        runs,
        columns(records.tags),
    )


def values_of(chains: ChainTable | MultiChainTable, emit: str) -> dict[str, Column]:
    """The columns that hold no position."""
    members = chains.members
    if emit == "anchors":
        return {
            "chain": Column(chains.numbers()),
            "score": Column(members.score),
            "gap": Column(members.gap),
            "total": Column(members.total),
            "anchor": Column(_ordinals(chains, members.anchor)),
        }
    if emit == "chains":
        return {
            "chain": Column(np.arange(1, len(chains) + 1)),
            "anchors": Column(np.diff(chains.offsets)),
            "score": Column(chains.scores),
        }
    if chains.backtrace is None:
        raise UsageError(f"the chains must be found with {emit}=True")
    number = np.zeros(len(chains.anchors), np.int32)
    number[members.anchor] = chains.numbers()
    ordinal = _ordinals(chains, np.arange(len(number), dtype=np.int32))
    values = {
        "anchor": Column(ordinal),
        "score": Column(chains.anchors.score),
        "best": Column(chains.backtrace.best),
        "prev": Column(_ordinals(chains, chains.backtrace.prev), missing=0),
        "chain": Column(number, missing=0),
    }
    if emit == "support":
        if not (support := getattr(chains, "support", None)):
            raise UsageError("the chains must be found with support=True")
        values["slack"], values["optimal"] = Column(support.slack), Column(support.optimal, OPTIMAL)
    return values


def _ordinals(chains: ChainTable | MultiChainTable, rows: Indexes) -> Codes:
    """The anchors' numbers in the input, from 1, and 0 for NONE."""
    ordinal = getattr(chains.anchors, "ordinal", None)
    return rows + 1 if ordinal is None else np.append(ordinal, 0)[rows]


def anchors(chains: ChainTable) -> Records:
    values = values_of(chains, "anchors")
    place, rows = _member_places(chains), chains.members.anchor
    runs = Runs(rows, place, np.arange(len(rows) + 1))
    return Records(place, values, lambda: _member_alignments(chains), lambda: runs)


def chains(chains: ChainTable) -> Records:
    return _merged(chains, chains.offsets, values_of(chains, "chains"))


def blocks(chains: ChainTable, found: BlockColumns, min_block: int = 0) -> Records:
    first_of_chain = np.searchsorted(found.chain, found.chain)
    values = {
        "chain": Column(found.chain + 1),
        "block": Column(np.arange(len(found.chain)) - first_of_chain + 1),
        "anchors": Column(np.diff(found.offsets)),
        "score": Column(found.score),
        "event": Column(found.event, EVENTS),
    }
    total = Column(chains.members.total[found.offsets[1:] - 1])
    rows = _merged(chains, found.offsets, values)._replace(tags={"total": total})
    place = rows.place
    span = place.tend - place.tstart if chains.along == "target" else place.qend - place.qstart
    return select(rows, span >= min_block) if min_block else rows


def _merged(chains: ChainTable, offsets: Ints, values: dict[str, Column]) -> Records:
    """A row for each run of members."""
    first = offsets[:-1]
    parts = _member_places(chains)

    def shared(column: Codes | Bools) -> Codes:
        low, high = (bound.reduceat(column, first) for bound in (np.minimum, np.maximum))
        return np.where(low == high, low.astype(np.int32), NONE)

    def side(seq: Codes, start: Codes, end: Codes) -> list[Codes]:
        seq = shared(seq)
        ends = np.minimum.reduceat(start, first), np.maximum.reduceat(end, first)
        return [seq, *(np.where(seq == NONE, NONE, column) for column in ends)]

    def alignment() -> Alignment:
        """A gap between two anchors takes as many columns as its longer side."""
        matches, columns, _ = _member_alignments(chains)
        gaps = np.zeros_like(columns)
        for start, end in ((parts.qstart, parts.qend), (parts.tstart, parts.tend)):
            gaps[1:] = np.maximum(gaps[1:], np.maximum(start[1:] - end[:-1], start[:-1] - end[1:]))
        gaps[first] = 0
        return Alignment(
            np.add.reduceat(matches, first),
            np.add.reduceat(columns + gaps, first),
            np.full(len(first), NO_MAPQ),
        )

    on_query = side(parts.query, parts.qstart, parts.qend)
    on_target = side(parts.target, parts.tstart, parts.tend)
    place = Place._make([*on_query, shared(parts.reverse), *on_target])
    return Records(place, values, alignment, lambda: Runs(chains.members.anchor, parts, offsets))


def backtrace(chains: ChainTable, emit: str = "backtrace") -> Records:
    return unchained(chains.anchors, values_of(chains, emit))


def unchained(table: Anchors, values: dict[str, Column]) -> Records:
    """A row for each anchor of the table."""
    place = _untrimmed(table)
    return Records(
        place,
        values,
        lambda: Alignment(*counts_of(table, slice(None)), table.mapq),
        lambda: Runs(np.arange(len(table), dtype=np.int32), place, np.arange(len(table) + 1)),
    )


def support(chains: ChainTable) -> Records:
    return backtrace(chains, "support")


def _untrimmed(table: Anchors) -> Place:
    qstart, qend, tstart, tend = table.positions
    return Place(table.query, qstart, qend, table.reverse, table.target, tstart, tend)


def _member_places(chains: ChainTable) -> Place:
    table, members = chains.anchors, chains.members
    row = members.anchor
    return Place(
        table.query[row],
        members.qstart,
        members.qend,
        table.reverse[row],
        table.target[row],
        members.tstart,
        members.tend,
    )


def _member_alignments(chains: ChainTable) -> Alignment:
    table, row = chains.anchors, chains.members.anchor
    whole = Place._make(column[row] for column in _untrimmed(table))
    (matches, columns), mapq = counts_of(table, row), table.mapq[row]
    # A trimmed anchor loses matches in proportion, as it does score, and a column for each base.
    span = np.minimum(whole.qend - whole.qstart, whole.tend - whole.tstart)
    members = chains.members
    trim = span - np.minimum(members.qend - members.qstart, members.tend - members.tstart)
    matches = matches - np.rint(matches * (trim / span)).astype(np.int64)
    return Alignment(
        matches, np.where(trim > 0, np.maximum(columns - trim, matches), columns), mapq
    )

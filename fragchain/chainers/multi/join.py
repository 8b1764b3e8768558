"""Joins pairwise anchor tables on their shared target, which becomes genome 1 of K-way anchors.

A combination is a choice of one anchor from each table. Each combination whose target spans
intersect gives one K-way anchor, which is cut to that intersection:

    target    0    5    10   15   20   25
    table 1   ├─────────┤    ├─────────┤      0-10 and 15-25
    table 2        ├──────────────┤           5-20
    joined         ├────┤    ├────┤           5-10 and 15-20

One sweep along the target keeps each table's open anchors, which are those that it is inside. A
combination is met exactly once, where the last of its anchors starts. Repeats multiply the
combinations, so the sweep runs twice: first to count them, and then to list them. After sorting,
it takes O(K) time for each anchor that goes in or comes out.
"""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Indexes2D, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import map_in_order
from fragchain.tables.alignments import cut_query
from fragchain.tables.anchors import Anchors
from fragchain.tables.multi_anchors import MultiAnchors, check_genome_count

#: The number of joined anchors times K may not exceed this. A run takes about 100 bytes for each.
MAX_CELLS = 10**8
#: Joined anchors are cut in blocks of this many, which stay in the processor's cache.
_BLOCK = 1 << 14
_FEWER_REPEATS = "use mummer -mum or a longer -l, or run fragchain filter -r on each input."

_log = logging.getLogger(__name__)


class _Sweep(NamedTuple):
    """Holds the state of the sweep. The n anchors of all tables are numbered in one sequence."""

    #: The events stand in order along the target. Event i ends anchor i, and event n + i starts it.
    events: Ints
    #: Each anchor has the number of its table here.
    table: Indexes
    #: Each table has the number of its first anchor here.
    first: Ints
    #: Table t has `open_count[t]` open anchors, which stand in `open` from `first[t]` on.
    open: Indexes
    open_count: Ints
    #: Each open anchor has its index in `open` here.
    place: Indexes
    #: These count through the open anchors of each table, like the wheels of an odometer.
    wheel: Ints


def join(
    tables: Sequence[Anchors], files: Sequence[str], threads: int = 1, remedy: str = _FEWER_REPEATS
) -> MultiAnchors:
    """Return the K-way anchors of K - 1 pairwise tables, in order along the target.

    A single table keeps its own order. `files` names the tables in error messages, and `remedy`
    tells the user how to get fewer matches if there are too many.
    """
    check_genome_count(len(tables) + 1)
    names, lengths, targets = _merge_targets(tables, files)
    if len(tables) > 1:
        picks = _find_combinations(tables, targets, remedy)
    else:
        picks = np.arange(len(tables[0]), dtype=np.int32)[None, :]

    # The joined table lists the names of the targets first, and then each table's queries.
    first_names = np.cumsum([len(names), *(len(table.query_names) for table in tables)]).tolist()
    count = picks.shape[1]
    shape = count, len(tables) + 1
    joined = MultiAnchors(
        seq=np.empty(shape, np.int32),
        start=np.empty(shape, np.int64),
        end=np.empty(shape, np.int64),
        reverse=np.zeros(shape, np.bool_),
        score=np.empty(count),
        matches=np.empty(count, np.int64),
        names=[*names, *(name for table in tables for name in table.query_names)],
        lengths=np.concatenate([np.array(lengths, np.int64), *(t.query_lengths for t in tables)]),
        mixed_units=any(table.mixed_units for table in tables),
    )
    is_kept = np.empty(count, np.bool_)

    def fill_block(first: int) -> None:
        """Fill in one block of the joined anchors, from the row `first` on."""
        block = slice(first, first + _BLOCK)
        part = _select_rows(joined, block)
        part.seq[:, 0] = targets[0][picks[0, block]]
        is_kept[block] = _cut_anchors(tables, picks[:, block].astype(np.intp), first_names, part)

    list(map_in_order(fill_block, range(0, count, _BLOCK), threads if count > _BLOCK else 1))
    if lost := count - np.count_nonzero(is_kept):
        _log.warning("the join left out %d anchors that hold no base of some genome", lost)
    if not count and len(tables) > 1:
        _log.warning("no anchors, as no base of the target is matched in every input")
    skipped = sum((Counter(t.skipped) for t in tables), Counter({"empty-after-join": int(lost)}))
    return replace(_select_rows(joined, is_kept) if lost else joined, skipped=skipped)


def _select_rows(anchors: MultiAnchors, rows: slice | Bools) -> MultiAnchors:
    """Return a table of some of the rows. For a slice, it shares its memory with `anchors`."""
    columns = "seq", "start", "end", "reverse", "score", "matches"
    return replace(anchors, **{name: getattr(anchors, name)[rows] for name in columns})


def _cut_anchors(
    tables: Sequence[Anchors], picks: Ints, first_names: list[int], out: MultiAnchors
) -> Bools:
    """Cut each combination to the target span that its anchors share, and write it into `out`.

    `picks[t, i]` is the row of table t in combination i, and `first_names[t]` is where that table's
    queries start among the joined names. A joined anchor gets the lowest score, and the fewest
    matches, of its cut anchors. Return a mask of those that keep a base in every genome; a cut
    that falls inside a deletion keeps none.
    """
    positions = [table.positions.take(rows) for table, rows in zip(tables, picks, strict=True)]
    low = out.start[:, 0] = reduce(np.maximum, (tstart for _, _, tstart, _ in positions))
    high = out.end[:, 0] = reduce(np.minimum, (tend for _, _, _, tend in positions))
    score, matches = np.full((2, len(low)), np.inf)
    shared = shortest = high - low
    for genome, (table, rows) in enumerate(zip(tables, picks, strict=True), 1):
        qstart, qend, tstart, tend = positions[genome - 1]
        query_span, target_span = qend - qstart, tend - tstart
        reverse = out.reverse[:, genome] = table.reverse[rows]
        out.seq[:, genome] = table.query[rows].astype(np.int32) + first_names[genome - 1]

        # The part of the query to keep is measured from where the alignment begins, and on the
        # minus strand that is the query's end.
        part_start, part_end = cut_query(
            table.alignments, rows, (query_span, target_span), low - tstart, high - tstart
        )
        start = out.start[:, genome] = np.where(reverse, qend - part_end, qstart + part_start)
        out.end[:, genome] = start + (part_end - part_start)
        shortest = np.minimum(shortest, part_end - part_start)

        # Where the input gives no count of matches, the shorter span stands in for it.
        stated = table.matches[rows]
        stated = np.where(stated == NONE, np.minimum(query_span, target_span), stated)
        score = np.minimum(score, _prorate(table.score_of(rows), shared, target_span))
        matches = np.minimum(matches, _prorate(stated.astype(np.float64), shared, target_span))
    out.score[:] = score
    out.matches[:] = np.minimum(np.rint(matches).astype(np.int64), shortest)
    return shortest > 0


def _prorate(amount: Floats, part: Ints, span: Ints) -> Floats:
    """Return the share of each amount that falls to `part` bases of `span`, exactly if uncut."""
    return np.where(part == span, amount, amount * part / span)


def _merge_targets(
    tables: Sequence[Anchors], files: Sequence[str]
) -> tuple[list[str], list[int], list[Indexes]]:
    """Merge the tables' lists of target sequences into one.

    Return its names, its lengths (NONE where unknown), and for each table an array with each
    anchor's target as an index into the list. Raise `DataError` if the tables have no target in
    common, or disagree about a length. Empty tables are passed over.
    """
    lengths: dict[str, int] = {}
    shared: set[str] | None = None
    for table, file in zip(tables, files, strict=False):
        if not len(table):
            continue
        if shared is not None and shared.isdisjoint(table.target_names):
            raise DataError(
                f"it shares no target with the inputs before it ({table.target_names[0]} here, "
                f"{min(shared)} there)\nAlign each genome to the same target. "
                "For a 3-column mummer list, name that with --target-seqs.",
                file,
            )
        shared = set(table.target_names) & (shared or set(table.target_names))
        for name, length in zip(table.target_names, table.target_lengths.tolist(), strict=True):
            known = lengths.get(name, NONE)
            if NONE not in (known, length) and known != length:
                raise DataError(f"target {name} has length {length} here but {known} before", file)
            lengths[name] = max(known, length)
    codes = {name: code for code, name in enumerate(lengths)}
    targets = [
        np.array([codes.get(name, NONE) for name in table.target_names], np.int32)[table.target]
        for table in tables
    ]
    return list(lengths), list(lengths.values()), targets


def _find_combinations(tables: Sequence[Anchors], targets: list[Indexes], remedy: str) -> Indexes2D:
    """Return the combinations whose target spans intersect, one in each column.

    Row t of the result holds row numbers of table t. `targets[t]` numbers the target sequence of
    each anchor of table t. Raise `DataError` if there are too many combinations.
    """
    sizes = [len(table) for table in tables]
    borders = [t.positions.tend for t in tables] + [t.positions.tstart for t in tables]
    sweep = _Sweep(
        # The sort is stable, so an end comes before a start at the same position.
        events=np.lexsort((np.concatenate(borders), np.concatenate(targets + targets))),
        table=np.repeat(np.arange(len(tables), dtype=np.int32), sizes),
        first=np.cumsum([0, *sizes[:-1]]),
        open=np.empty(sum(sizes), np.int32),
        open_count=np.zeros(len(tables), np.int64),
        place=np.empty(sum(sizes), np.int32),
        wheel=np.zeros(len(tables), np.int64),
    )
    count = _sweep_target(sweep, np.empty((len(tables), 0), np.int32))
    most = MAX_CELLS // (len(tables) + 1)
    if count > most:
        raise DataError(
            f"repeats would make {count:.3g} joined anchors, and the limit for "
            f"{len(tables) + 1} genomes is {most:,}\nGive fewer matches for each repeat: {remedy}"
        )
    picks = np.empty((len(tables), int(count)), np.int32)
    _sweep_target(sweep, picks)
    return picks


@helper
def _list_combinations(sweep: _Sweep, anchor: int, picks: Indexes2D, first: int, stop: int) -> None:
    """Write each combination of `anchor` with an open anchor of every other table into `picks`.

    They fill the columns from `first` up to `stop`, after which all wheels are back at 0.
    """
    for column in range(first, stop):
        turns = True  # The first wheel always turns, and each other when the one before wraps.
        for table in range(len(sweep.first)):
            chosen = anchor
            if table != sweep.table[anchor]:
                chosen = sweep.open[sweep.first[table] + sweep.wheel[table]]
                sweep.wheel[table] = (sweep.wheel[table] + turns) % sweep.open_count[table]
                turns &= sweep.wheel[table] == 0
            picks[table, column] = chosen - sweep.first[table]


@kernel
def _sweep_target(sweep: _Sweep, picks: Indexes2D) -> float:
    """Return the number of intersecting combinations, and list them if `picks` has any columns.

    The number is a float, because repeats can make it too large for an integer.
    """
    count, total = len(sweep.table), 0.0
    closed_tables = len(sweep.first)  # So many tables have no open anchor.
    for event in sweep.events:
        anchor = event if event < count else event - count
        table = sweep.table[anchor]
        stop = sweep.first[table] + sweep.open_count[table]
        if event < count:
            # The anchor ends, and the table's last open anchor takes its place in the list.
            sweep.open[sweep.place[anchor]] = sweep.open[stop - 1]
            sweep.place[sweep.open[stop - 1]] = sweep.place[anchor]
            sweep.open_count[table] -= 1
            closed_tables += sweep.open_count[table] == 0
        else:
            # The anchor starts, and combines with the open anchors of all other tables.
            sweep.open[stop], sweep.place[anchor] = anchor, stop
            closed_tables -= sweep.open_count[table] == 0
            sweep.open_count[table] += 1
            if closed_tables == 0:
                ways = 1.0
                for other in range(len(sweep.first)):
                    ways *= 1 if other == table else sweep.open_count[other]
                if picks.shape[1] > 0:
                    _list_combinations(sweep, anchor, picks, int(total), int(total + ways))
                total += ways
    return total

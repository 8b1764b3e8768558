"""Joins pairwise tables on their shared target, which becomes genome 1.

target    ────────────────────────────      Each choice of one anchor from each table
table 1      ├─────────┤   ├───────┤        whose target spans intersect gives one
table 2         ├─────────────┤             K-way anchor, cut to that intersection.
joined          ├──────┤   ├──┤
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
from fragchain.native.threads import in_order
from fragchain.tables.alignments import cut_query
from fragchain.tables.anchors import Anchors
from fragchain.tables.multi_anchors import MultiAnchors, check_genome_count

#: Joined anchors times K. A run takes about 100 bytes for each.
MAX_CELLS = 10**8
#: So many are worked out at a time, to stay in the cache.
_BLOCK = 1 << 14

_log = logging.getLogger(__name__)


class _Sweep(NamedTuple):
    """Anchors are numbered through all tables."""

    events: Ints  # along the target: anchor i ends at event i and starts at event count + i
    table: Indexes  # of each anchor
    first: Ints  # each table's first anchor
    open: Indexes  # from `first` on, the table's anchors that the sweep is inside
    open_count: Ints
    place: Indexes  # of each open anchor in `open`
    choice: Ints  # an odometer, with a wheel for each table


def join(tables: Sequence[Anchors], files: Sequence[str], threads: int = 1) -> MultiAnchors:
    """The anchors come in order along the target. One table keeps its own order."""
    check_genome_count(len(tables) + 1)
    names, lengths, targets = _shared_targets(tables, files)
    picks = np.arange(len(tables[0]), dtype=np.int32)[None, :]
    if len(tables) > 1:
        picks = _choices(tables, targets)
    first_names = np.cumsum([len(names), *(len(table.query_names) for table in tables)]).tolist()
    count = picks.shape[1]
    shape = count, len(tables) + 1
    whole = MultiAnchors(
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

    def fill(first: int) -> None:
        block = slice(first, first + _BLOCK)
        part = _rows_of(whole, block)
        part.seq[:, 0] = targets[0][picks[0, block]]
        is_kept[block] = _cut(tables, picks[:, block].astype(np.intp), first_names, part)

    list(in_order(fill, range(0, count, _BLOCK), threads if count > _BLOCK else 1))
    if lost := count - np.count_nonzero(is_kept):
        _log.warning("the join left out %d anchors that hold no base of some genome", lost)
    if not count and len(tables) > 1:
        _log.warning("no anchors, as no base of the target is matched in every input")
    skipped = sum((Counter(t.skipped) for t in tables), Counter({"empty-after-join": int(lost)}))
    return replace(_rows_of(whole, is_kept) if lost else whole, skipped=skipped)


def _rows_of(anchors: MultiAnchors, rows: slice | Bools) -> MultiAnchors:
    columns = "seq", "start", "end", "reverse", "score", "matches"
    return replace(anchors, **{name: getattr(anchors, name)[rows] for name in columns})


def _cut(
    tables: Sequence[Anchors], picks: Ints, first_names: list[int], out: MultiAnchors
) -> Bools:
    """Fill in the picks, cut to what they share. Returns which have a base in every genome."""
    places = [table.positions.take(rows) for table, rows in zip(tables, picks, strict=True)]
    low = out.start[:, 0] = reduce(np.maximum, (tstart for _, _, tstart, _ in places))
    high = out.end[:, 0] = reduce(np.minimum, (tend for *_, tend in places))
    score, matches = np.full((2, len(low)), np.inf)
    shared = shortest = high - low
    for genome, (table, rows, place) in enumerate(zip(tables, picks, places, strict=True), 1):
        qstart, qend, tstart, tend = place
        spans, reverse = (qend - qstart, tend - tstart), table.reverse[rows]
        head, tail = cut_query(table.alignments, rows, spans, low - tstart, high - tstart)
        out.seq[:, genome] = table.query[rows].astype(np.int32) + first_names[genome - 1]
        out.reverse[:, genome] = reverse
        start = out.start[:, genome] = np.where(reverse, qend - tail, qstart + head)
        out.end[:, genome] = start + (tail - head)
        shortest = np.minimum(shortest, tail - head)
        stated = np.where(table.matches[rows] == NONE, np.minimum(*spans), table.matches[rows])
        score = np.minimum(score, _share(table.score_of(rows), shared, spans[1]))
        matches = np.minimum(matches, _share(stated.astype(np.float64), shared, spans[1]))
    out.score[:], out.matches[:] = score, np.minimum(np.rint(matches).astype(np.int64), shortest)
    return shortest > 0


def _share(whole: Floats, part: Ints, span: Ints) -> Floats:
    return np.where(part == span, whole, whole * part / span)


def _shared_targets(
    tables: Sequence[Anchors], files: Sequence[str]
) -> tuple[list[str], list[int], list[Indexes]]:
    """The names and lengths of all targets, and each anchor's place among them."""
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


def _choices(tables: Sequence[Anchors], targets: list[Indexes]) -> Indexes:
    """A row for each table, with its anchor in each choice. They are counted first."""
    sizes = [len(table) for table in tables]
    places = [t.positions.tend for t in tables] + [t.positions.tstart for t in tables]
    sweep = _Sweep(
        # The sort is stable, so ends come before the starts that they touch.
        events=np.lexsort((np.concatenate(places), np.concatenate(targets * 2))),
        table=np.repeat(np.arange(len(tables), dtype=np.int32), sizes),
        first=np.cumsum([0, *sizes[:-1]]),
        open=np.empty(sum(sizes), np.int32),
        open_count=np.zeros(len(tables), np.int64),
        place=np.empty(sum(sizes), np.int32),
        choice=np.zeros(len(tables), np.int64),
    )
    count, most = (
        _sweep(sweep, np.empty((len(tables), 0), np.int32)),
        MAX_CELLS // (len(tables) + 1),
    )
    if count > most:
        raise DataError(
            f"repeats would make {count:.3g} joined anchors, and the limit for "
            f"{len(tables) + 1} genomes is {most:,}\nGive fewer matches for each repeat: "
            "use mummer -mum or a longer -l, or run fragchain filter -r on each input."
        )
    picks = np.empty((len(tables), int(count)), np.int32)
    _sweep(sweep, picks)
    return picks


@helper
def _list_choices(sweep: _Sweep, anchor: int, picks: Indexes2D, first: int, stop: int) -> None:
    """Each way to choose `anchor` and an open one from every other table."""
    for column in range(first, stop):
        carries = True
        for table in range(len(sweep.first)):
            chosen = anchor
            if table != sweep.table[anchor]:
                chosen = sweep.open[sweep.first[table] + sweep.choice[table]]
                sweep.choice[table] = (sweep.choice[table] + carries) % sweep.open_count[table]
                carries &= sweep.choice[table] == 0
            picks[table, column] = chosen - sweep.first[table]


@kernel
def _sweep(sweep: _Sweep, picks: Indexes2D) -> float:
    """Count the choices, and list them if `picks` has room. Each is met where its last starts."""
    count, total, empty = len(sweep.table), 0.0, len(sweep.first)
    for event in sweep.events:
        anchor = event if event < count else event - count
        table = sweep.table[anchor]
        stop = sweep.first[table] + sweep.open_count[table]
        if event < count:
            sweep.open[sweep.place[anchor]] = sweep.open[stop - 1]
            sweep.place[sweep.open[stop - 1]] = sweep.place[anchor]
            sweep.open_count[table] -= 1
            empty += sweep.open_count[table] == 0
            continue
        sweep.open[stop], sweep.place[anchor] = anchor, stop
        empty -= sweep.open_count[table] == 0
        sweep.open_count[table] += 1
        if empty == 0:
            ways = 1.0
            for other in range(len(sweep.first)):
                ways *= 1 if other == table else sweep.open_count[other]
            if picks.shape[1] > 0:
                _list_choices(sweep, anchor, picks, int(total), int(total + ways))
            total += ways
    return total

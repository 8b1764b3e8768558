"""Alignment with affine gaps in a band that follows the best score, after Suzuki and Kasahara.

origin •╲──────────┐      The band is 64 cells of each antidiagonal. If one side has fewer
       │ ╲╲╲       │      bases than that, it holds the whole table, and the result is optimal.
       │   ╲╲╲     │      It stops where all of it has lost `drop` since the best cell.
       └─────╲╲╲───• corner
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner.bases.cells import (
    DELETES,
    GOES_ON_DELETING,
    GOES_ON_INSERTING,
    INSERTS,
    LANES,
    LOWEST,
    fill,
)
from fragchain.aligner.bases.scores import Scores
from fragchain.aligner.pair import Codes
from fragchain.native.arrays import Bytes, Ints, Ints2D, Shorts
from fragchain.native.jit import helper

BAND = 2 * LANES
#: The antidiagonals of one table, whose scores must fit 16 bits. A longer alignment takes several.
_STEPS = 8192
_ROW = _STEPS + 2 * BAND + LANES
_ROW_STARTS = tuple(row * _ROW + LANES for row in range(6))


class Table(NamedTuple):
    rows: Shorts  # by bases of the query: three of best scores, two of insertions, the deletions
    trace: Bytes
    first: Ints  # the band's first cell on each antidiagonal
    runs: Ints2D  # the alignment, as rows of `Runs` in no order
    filled: Ints  # their count, also past their room


def allocate(runs: int) -> Table:
    return Table(
        np.empty(6 * _ROW, np.int16),
        np.empty((_STEPS + 1) * BAND, np.uint8),
        np.empty(_STEPS + 1, np.int64),
        np.empty((runs, 3), np.int64),
        np.zeros(1, np.int64),
    )


@helper
def add_run(table: Table, q: int, t: int, size: int) -> None:
    at = table.filled[0]
    if at < len(table.runs):
        table.runs[at, 0], table.runs[at, 1], table.runs[at, 2] = q, t, size
    table.filled[0] += size > 0


@helper
def _fill_table(
    codes: Codes,
    table: Table,
    scores: Scores,
    origin: tuple[int, int],
    room: tuple[int, int],
    way: int,
    has_goal: bool,
) -> tuple[int, int, bool]:
    """The cell to trace back from, and whether the table ran out before the alignment did."""
    (q, t), (n, m), rows = origin, room, table.rows
    width = LANES if min(n, m) < LANES else BAND
    rising, falling = (codes.query, codes.target) if way > 0 else (codes.target, codes.query)
    now, last, earlier, inserted, was_inserted, deleted = _ROW_STARTS
    for row in (last, earlier, was_inserted, deleted):
        for cell in range(row - 1, row + BAND + 2):
            rows[uint64(cell)] = LOWEST
    rows[last] = first = leader = best = best_step = best_cell = 0
    for step in range(1, min(n + m, _STEPS) + 1):
        can_move = first + width <= min(n, step)
        first += (can_move & (leader >= first + width // 2)) | (first < step - m)
        table.first[uint64(step)], top = first, LOWEST
        for cell in range(first, first + width, LANES):
            up, down = (
                (q + cell - 1, t + step - cell - 1) if way > 0 else (t - step + cell, q - cell)
            )
            places = now, last, earlier, inserted, was_inserted, deleted
            lane = cell, up, down, step * BAND + cell - first, min(min(n, step) - cell, LANES)
            found = fill(rows, places, lane, rising, falling, table.trace, scores)
            top, leader = (
                (found // LANES, cell + found % LANES) if found // LANES > top else (top, leader)
            )
        rows[uint64(now + first - 1)] = rows[uint64(now + first + width)] = LOWEST
        rows[uint64(inserted + first - 1)] = rows[uint64(deleted + first + width)] = LOWEST
        if top > best:
            best, best_step, best_cell = top, step, leader
        if top < best - scores.drop:
            return best_cell, best_step - best_cell, False
        if has_goal and step == n + m:
            return n, m, False
        now, last, earlier, inserted, was_inserted = earlier, now, last, was_inserted, inserted
    return best_cell, best_step - best_cell, n + m > _STEPS and best_step > 0


@helper
def _trace_back(table: Table, origin: tuple[int, int], i: int, j: int, way: int) -> None:
    gap = size = 0
    while i + j > 0:
        bits = table.trace[uint64((i + j) * BAND + i - table.first[uint64(i + j)])]
        gap = gap or bits & DELETES or bits & INSERTS
        if gap == 0:
            i, j, size = i - 1, j - 1, size + 1
        if size and (gap or i + j == 0):
            back = size * (way < 0)
            add_run(table, origin[0] + way * i - back, origin[1] + way * j - back, size)
            size = 0
        if gap == INSERTS:
            i, gap = i - 1, gap * (bits & GOES_ON_INSERTING > 0)
        elif gap == DELETES:
            j, gap = j - 1, gap * (bits & GOES_ON_DELETING > 0)


@helper
def extend(
    codes: Codes,
    table: Table,
    scores: Scores,
    origin: tuple[int, int],
    room: tuple[int, int],
    way: int,
    has_goal: bool,
) -> tuple[int, int]:
    """Align from the origin onwards, or with a `way` of -1 backwards, over at most `room` bases.

    It ends in its best cell, or with `has_goal` in the corner if it gets there. Returns the bases
    that it took of both sides.
    """
    i = j = 0
    goes_on = True
    while goes_on:
        start = origin[0] + way * i, origin[1] + way * j
        more_i, more_j, goes_on = _fill_table(
            codes, table, scores, start, (room[0] - i, room[1] - j), way, has_goal
        )
        _trace_back(table, start, more_i, more_j, way)
        i, j = i + more_i, j + more_j
    return i, j

"""Dynamic programming with affine gaps (Gotoh's), in a band of the table.

    origin •╲──────────┐     Cell (i, j) holds the best score of aligning i bases of the query
           │ ╲╲╲       │     with j of the target. The table is filled by antidiagonals, on each
           │   ╲╲╲     │     of which i + j is the same. That sum is called the step. The band is
           └─────╲╲╲───•     `width` cells of each antidiagonal, and costs `width` times the steps.
                     corner

The band is steered in one of two ways:

- To *extend* an alignment, it follows the best cell, as in Suzuki and Kasahara's adaptive band. It
  stops where all its cells have lost `drop` since the best so far.
- To *realign* a window, it keeps to a given diagonal, and goes on to the corner.

The result is the best alignment that stays inside the band. If one sequence is shorter than the
band is wide, the band holds the whole table.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.bases.cells import (
    DELETES,
    GOES_ON_DELETING,
    GOES_ON_INSERTING,
    INSERTS,
    LANES,
    LOWEST,
    fill,
)
from fragchain.aligner.bases.composition import adjust_scores
from fragchain.aligner.bases.scores import Scores
from fragchain.aligner.pair import Codes
from fragchain.native.arrays import Bytes, Ints, Ints2D, Shorts
from fragchain.native.jit import helper

#: One table has at most this many steps, so that its scores fit 16 bits. Long extensions take many.
MOST_STEPS = 5600
#: The columns of `Table.runs`.
OWNER, QUERY, TARGET, SIZE = range(4)


class Task(NamedTuple):
    """One alignment to be made."""

    owner: int  # the number that its runs are labelled with
    origin: tuple[int, int]  # its first places on the query and the target
    room: tuple[int, int]  # the most bases that it may take of each, which is its corner
    direction: int  # 1 to go right, -1 to go left
    width: int  # a multiple of LANES


class Rows(NamedTuple):
    """Where the latest antidiagonals start in `Table.cells`. Each is indexed by i."""

    best: int  # the best scores at this step
    last_best: int  # one step before
    earlier_best: int  # two steps before
    inserting: int  # the scores of alignments that end in an insertion
    last_inserting: int
    deleting: int  # of those that end in a deletion; this row is updated in place


class Table(NamedTuple):
    """The memory that alignment works in, and the runs that it has made."""

    cells: Shorts
    trace: Bytes  # for each cell of the band, how it was reached
    first_cell: Ints  # for each step, the i of the band's first cell
    runs: Ints2D
    run_count: Ints  # one number, which goes on counting when `runs` is full


def allocate(width: int, run_room: int) -> Table:
    """Return a table for bands up to this wide."""
    row_size = MOST_STEPS + width + 2 * LANES
    return Table(
        np.empty(len(Rows._fields) * row_size, np.int16),
        np.empty((MOST_STEPS + 1) * width, np.uint8),
        np.empty(MOST_STEPS + 1, np.int64),
        np.empty((run_room, 4), np.int64),
        np.zeros(1, np.int64),
    )


@helper
def extend(
    codes: Codes, table: Table, scores: Scores, task: Task, has_goal: bool, knows_composition: bool
) -> tuple[int, int, int]:
    """Add an extension to the table's runs. Return the bases taken of both sides, and its score.

    It ends in its best cell, unless it `has_goal` and gets to the corner.
    """
    query_taken = target_taken = score = 0
    goes_on = True
    while goes_on:
        rest = _rest_of(task, query_taken, target_taken)
        i, j, gained, goes_on = _follow_best(
            codes, table, scores, rest, has_goal, knows_composition
        )
        _trace_back(table, rest, i, j)
        query_taken += i
        target_taken += j
        score += gained
    return query_taken, target_taken, score


@helper
def realign(codes: Codes, table: Table, scores: Scores, task: Task, diagonal: int) -> None:
    """Add the best alignment from origin to corner to the table's runs.

    `diagonal` is the i - j in the middle of the band.
    """
    rows = _start_rows(table, task.width)
    for step in range(1, task.room[0] + task.room[1] + 1):
        _steer(table, task, step, (step + diagonal) >> 1)
        _fill_step(codes, table, rows, scores, task, step)
        rows = _next_rows(rows)
    _trace_back(table, task, task.room[0], task.room[1])


@helper
def _rest_of(task: Task, i: int, j: int) -> Task:
    """Return the task that starts at cell (i, j) of this one."""
    origin = task.origin[0] + task.direction * i, task.origin[1] + task.direction * j
    room = task.room[0] - i, task.room[1] - j
    return Task(task.owner, origin, room, task.direction, task.width)


@helper
def _follow_best(
    codes: Codes, table: Table, scores: Scores, task: Task, has_goal: bool, knows_composition: bool
) -> tuple[int, int, int, bool]:
    """Fill one table. Return the last cell's i, j and score, and whether another must follow."""
    last_step = task.room[0] + task.room[1]
    rows = _start_rows(table, task.width)
    local_scores = scores
    leader = 0  # the i of the best cell of the last step
    best = best_i = best_j = 0
    for step in range(1, min(last_step, MOST_STEPS) + 1):
        if knows_composition and step % settings.COMPOSITION_WINDOW == 1:
            ahead = _rest_of(task, leader, step - 1 - leader)
            local_scores = adjust_scores(codes, scores, ahead.origin, ahead.room, task.direction)
        _steer(table, task, step, leader)
        top, leader = _fill_step(codes, table, rows, local_scores, task, step)
        if top > best:
            best, best_i, best_j = top, leader, step - leader
        if top < best - scores.drop:
            return best_i, best_j, best, False
        if has_goal and step == last_step:
            return task.room[0], task.room[1], top, False
        rows = _next_rows(rows)
    return best_i, best_j, best, last_step > MOST_STEPS and best > 0


@helper
def _steer(table: Table, task: Task, step: int, centre: int) -> None:
    """Place the band for a step, at most one cell further on, as near to i = `centre` as it can."""
    first = table.first_cell[uint64(step - 1)]
    wants_to_move = centre >= first + task.width // 2
    can_move = first + task.width <= min(task.room[0], step)
    must_move = step - first > task.room[1]  # its first cell would lie past the target's room
    table.first_cell[uint64(step)] = first + ((wants_to_move & can_move) | must_move)


@helper
def _start_rows(table: Table, width: int) -> Rows:
    """Lay out the rows for step 1, at which only the origin has a score, and return them."""
    size = len(table.cells) // 6
    rows = Rows(
        LANES,
        LANES + size,
        LANES + 2 * size,
        LANES + 3 * size,
        LANES + 4 * size,
        LANES + 5 * size,
    )
    for row in rows:
        for cell in range(row - 1, row + width + 2):
            table.cells[uint64(cell)] = LOWEST
    table.cells[rows.last_best] = 0
    table.first_cell[0] = 0
    return rows


@helper
def _next_rows(rows: Rows) -> Rows:
    """Return the rows for the next step, which writes over the oldest ones."""
    return Rows(
        best=rows.earlier_best,
        last_best=rows.best,
        earlier_best=rows.last_best,
        inserting=rows.last_inserting,
        last_inserting=rows.inserting,
        deleting=rows.deleting,
    )


@helper
def _fill_step(
    codes: Codes, table: Table, rows: Rows, scores: Scores, task: Task, step: int
) -> tuple[int, int]:
    """Fill the band on one antidiagonal. Return the highest score, and the i of its cell."""
    first, last = table.first_cell[uint64(step)], min(task.room[0], step)
    origin = task.origin
    goes_right = task.direction > 0
    # As i rises along an antidiagonal, j falls. So one sequence is read up and the other down.
    rising = codes.query if goes_right else codes.target
    falling = codes.target if goes_right else codes.query
    top, leader = LOWEST, first
    for i in range(first, min(first + task.width, last + 1), LANES):
        j = step - i
        up = origin[0] + i - 1 if goes_right else origin[1] - j
        down = origin[1] + j - 1 if goes_right else origin[0] - i
        lanes = i, up, down, step * task.width + i - first, min(last - i, LANES)
        found = fill(table.cells, rows, lanes, rising, falling, table.trace, scores)
        if found // LANES > top:
            top, leader = found // LANES, i + found % LANES
    # The next steps read one cell beyond each edge of what was filled.
    stop = i + LANES
    table.cells[uint64(rows.best + first - 1)] = LOWEST
    table.cells[uint64(rows.inserting + first - 1)] = LOWEST
    table.cells[uint64(rows.best + stop)] = LOWEST
    table.cells[uint64(rows.deleting + stop)] = LOWEST
    return top, leader


@helper
def _trace_back(table: Table, task: Task, i: int, j: int) -> None:
    """Follow the trace from cell (i, j) to the origin, and add the runs on the way."""
    origin = task.origin
    gap = 0  # INSERTS or DELETES while in a gap of that kind
    size = 0  # of the run in hand
    while i + j > 0:
        step = i + j
        bits = table.trace[uint64(step * task.width + i - table.first_cell[uint64(step)])]
        gap = gap or bits & DELETES or bits & INSERTS
        if gap == 0:
            i, j, size = i - 1, j - 1, size + 1
        if size and (gap or i + j == 0):
            if task.direction > 0:
                _add_run(table, task.owner, origin[0] + i, origin[1] + j, size)
            else:
                _add_run(table, task.owner, origin[0] - i - size, origin[1] - j - size, size)
            size = 0
        if gap == INSERTS:
            i -= 1
            gap = INSERTS if bits & GOES_ON_INSERTING else 0
        elif gap == DELETES:
            j -= 1
            gap = DELETES if bits & GOES_ON_DELETING else 0


@helper
def _add_run(table: Table, owner: int, query: int, target: int, size: int) -> None:
    row = table.run_count[0]
    if row < len(table.runs):
        table.runs[row, OWNER] = owner
        table.runs[row, QUERY] = query
        table.runs[row, TARGET] = target
        table.runs[row, SIZE] = size
    table.run_count[0] += 1

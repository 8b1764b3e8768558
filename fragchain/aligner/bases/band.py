"""Aligns two stretches by dynamic programming with affine gaps (Gotoh's), in a band.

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
    Lanes,
    Rows,
    fill_lanes,
)
from fragchain.aligner.bases.composition import adjust_scores
from fragchain.aligner.bases.scores import Scores
from fragchain.aligner.pair import Codes
from fragchain.native.arrays import Bytes, Ints, Ints2D, Shorts
from fragchain.native.jit import helper

#: One table has at most this many steps, so that its scores fit 16 bits. Long extensions take many.
MOST_STEPS = 5600
#: These are the columns of `Table.runs`.
OWNER, QUERY, TARGET, SIZE = range(4)
_ROW_COUNT = len(Rows._fields)


class Task(NamedTuple):
    """A task asks for one alignment."""

    #: The alignment's runs are labelled with this number.
    owner: int
    #: The origin lies at these two places.
    query: int
    target: int
    #: The alignment may take at most this many bases. The corner is the cell that takes them all.
    query_room: int
    target_room: int
    #: This is 1 to go right from the origin, and -1 to go left.
    direction: int
    #: The band has this many cells at each step, which is a multiple of `LANES`.
    width: int


class Table(NamedTuple):
    """A table is the memory in which one thread aligns, together with the runs that it has made."""

    #: This array holds the `Rows` of scores.
    cells: Shorts
    #: Each cell of the band has a byte here that says how it was reached.
    trace: Bytes
    #: At each step, the band's first cell has this i.
    first_cell: Ints
    #: Each row is a gapless run of a finished alignment.
    runs: Ints2D
    #: This one number counts the runs, and goes on counting when `runs` is full.
    run_count: Ints


def allocate(width: int, run_room: int) -> Table:
    """Return a table for bands of up to `width` cells, with room for `run_room` runs."""
    row_size = MOST_STEPS + width + 2 * LANES
    return Table(
        np.empty(_ROW_COUNT * row_size, np.int16),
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

    The extension ends in its best cell, unless it `has_goal` and gets to the corner. If it
    `knows_composition`, the scores are lowered where the bases are biased.
    """
    query_taken = target_taken = score = 0
    goes_on = True
    while goes_on:
        rest = _resume_at(task, query_taken, target_taken)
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
    for step in range(1, task.query_room + task.target_room + 1):
        _steer(table, task, step, (step + diagonal) >> 1)
        _fill_step(codes, table, rows, scores, task, step)
        rows = _rotate_rows(rows)
    _trace_back(table, task, task.query_room, task.target_room)


@helper
def _resume_at(task: Task, i: int, j: int) -> Task:
    """Return the rest of the task, with cell (i, j) as its origin."""
    query, target = task.query + task.direction * i, task.target + task.direction * j
    query_room, target_room = task.query_room - i, task.target_room - j
    return Task(task.owner, query, target, query_room, target_room, task.direction, task.width)


@helper
def _follow_best(
    codes: Codes, table: Table, scores: Scores, task: Task, has_goal: bool, knows_composition: bool
) -> tuple[int, int, int, bool]:
    """Fill one table. Return the last cell's i, j and score, and whether another must follow."""
    last_step = task.query_room + task.target_room
    rows = _start_rows(table, task.width)
    local_scores = scores
    leader = 0  # This is the i of the last step's best cell, which the band follows.
    best = best_i = best_j = 0
    for step in range(1, min(last_step, MOST_STEPS) + 1):
        # At regular steps, suit the scores to the base composition ahead of the best cell.
        if knows_composition and step % settings.COMPOSITION_WINDOW == 1:
            ahead = _resume_at(task, leader, step - 1 - leader)
            origin, room = (ahead.query, ahead.target), (ahead.query_room, ahead.target_room)
            local_scores = adjust_scores(codes, scores, origin, room, task.direction)
        _steer(table, task, step, leader)
        top, leader = _fill_step(codes, table, rows, local_scores, task, step)
        # Stop if the score has dropped too far, or if the goal is reached.
        if top > best:
            best, best_i, best_j = top, leader, step - leader
        if top < best - scores.drop:
            return best_i, best_j, best, False
        if has_goal and step == last_step:
            return task.query_room, task.target_room, top, False
        rows = _rotate_rows(rows)
    # If the table ran out before the room did, the next table starts from the best cell.
    return best_i, best_j, best, last_step > MOST_STEPS and best > 0


@helper
def _steer(table: Table, task: Task, step: int, centre: int) -> None:
    """Place the band for a step, at most one cell further on, as near to i = `centre` as it can."""
    first = table.first_cell[uint64(step - 1)]
    wants_to_move = centre >= first + task.width // 2
    can_move = first + task.width <= min(task.query_room, step)
    must_move = step - first > task.target_room  # Its first cell would lie outside the table.
    # Adding the flag avoids a branch that the processor could not predict.
    table.first_cell[uint64(step)] = first + ((wants_to_move & can_move) | must_move)


@helper
def _start_rows(table: Table, width: int) -> Rows:
    """Lay out the rows for step 1, at which only the origin has a score, and return them."""
    size = len(table.cells) // _ROW_COUNT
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
def _rotate_rows(rows: Rows) -> Rows:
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
    first, last = table.first_cell[uint64(step)], min(task.query_room, step)
    goes_right = task.direction > 0
    top, leader = LOWEST, first
    for i in range(first, min(first + task.width, last + 1), LANES):
        # As i rises along an antidiagonal, j falls. So one sequence is read up and the other down.
        j = step - i
        query_start = task.query + i - 1 if goes_right else task.query - i - (LANES - 1)
        target_start = task.target + j - LANES if goes_right else task.target - j
        trace_index = step * task.width + i - first
        lanes = Lanes(i, query_start, target_start, goes_right, trace_index, min(last - i, LANES))
        found = fill_lanes(table.cells, rows, lanes, codes.query, codes.target, table.trace, scores)
        if found // LANES > top:
            top, leader = found // LANES, i + found % LANES
    # The next steps read one cell beyond each edge of what was filled, so mark those unreachable.
    stop = i + LANES
    table.cells[uint64(rows.best + first - 1)] = LOWEST
    table.cells[uint64(rows.inserting + first - 1)] = LOWEST
    table.cells[uint64(rows.best + stop)] = LOWEST
    table.cells[uint64(rows.deleting + stop)] = LOWEST
    return top, leader


@helper
def _trace_back(table: Table, task: Task, i: int, j: int) -> None:
    """Follow the trace from cell (i, j) to the origin, and add the runs on the way."""
    gap = 0  # This is INSERTS or DELETES inside a gap of that kind, and 0 outside.
    size = 0  # The current run has this many pairs so far.
    while i + j > 0:
        step = i + j
        bits = table.trace[uint64(step * task.width + i - table.first_cell[uint64(step)])]
        gap = gap or bits & DELETES or bits & INSERTS
        if gap == 0:
            i, j, size = i - 1, j - 1, size + 1
        # A run is complete at a gap, or at the origin.
        if size and (gap or i + j == 0):
            if task.direction > 0:
                _add_run(table, task.owner, task.query + i, task.target + j, size)
            else:
                _add_run(table, task.owner, task.query - i - size, task.target - j - size, size)
            size = 0
        if gap == INSERTS:
            i -= 1
            gap = INSERTS if bits & GOES_ON_INSERTING else 0
        elif gap == DELETES:
            j -= 1
            gap = DELETES if bits & GOES_ON_DELETING else 0


@helper
def _add_run(table: Table, owner: int, query: int, target: int, size: int) -> None:
    """Append a run to the table's runs, or only count it if they are full."""
    row = table.run_count[0]
    if row < len(table.runs):
        table.runs[row, OWNER] = owner
        table.runs[row, QUERY] = query
        table.runs[row, TARGET] = target
        table.runs[row, SIZE] = size
    table.run_count[0] += 1

"""Runs many banded alignments at once, on threads.

`extend` aligns outwards from points, and `realign` aligns windows from end to end. Each alignment
is a task for `band.py`. A batch is a range of tasks that one thread takes, given as (first, stop).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fragchain.aligner.bases import band
from fragchain.aligner.bases.band import OWNER, QUERY, Table, Task
from fragchain.aligner.bases.cells import LANES, LOWEST
from fragchain.aligner.bases.scores import MATCH, get_scores
from fragchain.aligner.pair import Codes
from fragchain.aligner.paths import Paths, Runs, Spans
from fragchain.native.arrays import Bools, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import map_in_batches

RIGHT, LEFT = 1, -1
#: An extension's band has this many cells, so it can cross a gap of about that many bases.
_EXTENSION_WIDTH = 2 * LANES
#: A batch has room for this many runs of each task. If it needs more, it is aligned again.
_RUNS_PER_TASK = 1024


class Starts(NamedTuple):
    """Alignments start from these places on the query and the target."""

    query: Ints
    target: Ints
    #: An alignment may take at most this many bases of the query, and of the target.
    query_room: Ints
    target_room: Ints


class Extensions(NamedTuple):
    """An extension is the alignment that was made from one start."""

    paths: Paths
    #: An extension took this many bases of the query, and of the target.
    query_taken: Ints
    target_taken: Ints
    score: Ints


class _Outcomes(NamedTuple):
    """The kernel writes these fields of `Extensions` for each task."""

    query_taken: Ints
    target_taken: Ints
    score: Ints


class _Tasks(NamedTuple):
    """These are the fields of `band.Task` for many tasks, with a row of scores for each."""

    starts: Starts
    direction: Ints
    width: Ints
    scores: Ints2D


def extend(
    codes: Codes,
    starts: Starts,
    direction: int,
    scores: Ints2D,
    threads: int,
    has_goal: Bools | None = None,
    knows_composition: bool = True,
) -> Extensions:
    """Align from each start for as long as the score rises, and return the extensions.

    `scores` has a row for each start. An extension that `has_goal` takes all its room on both
    sequences, unless its score drops too far on the way. With `knows_composition`, the scores are
    lowered where the bases are biased.
    """
    count = len(starts.query)
    fits_narrow_band = np.minimum(starts.query_room, starts.target_room) < LANES
    width = np.where(fits_narrow_band, LANES, _EXTENSION_WIDTH)
    tasks = _Tasks(starts, np.full(count, direction), width, scores)
    goals = np.zeros(count, np.bool_) if has_goal is None else has_goal
    outcomes = _Outcomes(*np.empty((3, count), np.int64))

    def align_batch(batch: tuple[int, int], table: Table) -> None:
        """Extend the tasks of one batch in the given table."""
        _extend_batch(codes, tasks, goals, knows_composition, batch, table, outcomes)

    return Extensions(_align_on_threads(width, align_batch, threads), *outcomes)


def fits_one_table(windows: Spans, known_score: Ints, scores: Ints2D) -> Bools:
    """Flag the windows that `realign` can take, given the score of any alignment of each.

    A cell's score cannot fall below `LOWEST`, so no path through such a cell may be able to win.
    """
    query_size = windows.query_end - windows.query_start
    target_size = windows.target_end - windows.target_start
    most_gain = np.minimum(query_size, target_size) * scores[:, MATCH]
    return (query_size + target_size <= band.MOST_STEPS) & (LOWEST + most_gain < known_score)


def realign(
    codes: Codes,
    windows: Spans,
    diagonals: tuple[Ints, Ints],
    is_backwards: Bools,
    scores: Ints2D,
    threads: int,
) -> Paths:
    """Return each window's best alignment from end to end, among those on the given diagonals.

    `diagonals` are the lowest and highest difference between the query bases and the target bases
    passed since the window's start. Of equal alignments, gaps stand nearest to the window's start,
    or to its end if it `is_backwards`. Each must pass `fits_one_table`.
    """
    query_size = windows.query_end - windows.query_start
    target_size = windows.target_end - windows.target_start
    lowest, highest = diagonals
    middle = (lowest + highest) // 2
    # An antidiagonal meets every second diagonal. Two more cells make up for rounding.
    cells = np.minimum((highest - lowest) // 2 + 2, np.minimum(query_size, target_size)) + 1
    starts = Starts(
        np.where(is_backwards, windows.query_end, windows.query_start),
        np.where(is_backwards, windows.target_end, windows.target_start),
        query_size,
        target_size,
    )
    width = (cells + LANES - 1) // LANES * LANES
    tasks = _Tasks(starts, np.where(is_backwards, LEFT, RIGHT), width, scores)
    # A backward task counts its diagonals from the window's end.
    diagonal = np.where(is_backwards, query_size - target_size - middle, middle)

    def align_batch(batch: tuple[int, int], table: Table) -> None:
        """Realign the tasks of one batch in the given table."""
        _realign_batch(codes, tasks, diagonal, batch, table)

    return _align_on_threads(width, align_batch, threads)


def _align_on_threads(
    width: Ints, align_batch: Callable[[tuple[int, int], Table], None], threads: int
) -> Paths:
    """Align tasks of these band widths in batches on threads, and return the path of each."""

    def list_runs(batch: tuple[int, int]) -> Ints2D:
        """Return the rows of a batch's runs. If they do not fit, align again with more room."""
        first, stop = batch
        run_room = _RUNS_PER_TASK * (stop - first)
        while True:
            table = band.allocate(int(width[first:stop].max()), run_room)
            align_batch(batch, table)
            run_count = int(table.run_count[0])
            if run_count <= run_room:
                return table.runs[:run_count].copy()
            run_room = run_count

    parts = map_in_batches(list_runs, len(width), threads)
    columns = np.concatenate([np.empty((0, 4), np.int64), *parts]).T
    return Paths.from_owners(Runs(*columns[QUERY:]), columns[OWNER], len(width))


@helper
def _get_task(tasks: _Tasks, at: int) -> Task:
    """Return the task with the index `at`, which also labels its runs."""
    starts = tasks.starts
    return Task(
        at,
        starts.query[at],
        starts.target[at],
        starts.query_room[at],
        starts.target_room[at],
        tasks.direction[at],
        tasks.width[at],
    )


@kernel
def _extend_batch(
    codes: Codes,
    tasks: _Tasks,
    has_goal: Bools,
    knows_composition: bool,
    batch: tuple[int, int],
    table: Table,
    outcomes: _Outcomes,
) -> None:
    """Extend each task of the batch. Add its runs to the table, and write its outcome."""
    for at in range(*batch):
        scores, task = get_scores(tasks.scores, at), _get_task(tasks, at)
        outcome = band.extend(codes, table, scores, task, has_goal[at], knows_composition)
        outcomes.query_taken[at], outcomes.target_taken[at], outcomes.score[at] = outcome


@kernel
def _realign_batch(
    codes: Codes, tasks: _Tasks, diagonal: Ints, batch: tuple[int, int], table: Table
) -> None:
    """Align each task of the batch around its `diagonal`, and add its runs to the table."""
    for at in range(*batch):
        band.realign(codes, table, get_scores(tasks.scores, at), _get_task(tasks, at), diagonal[at])

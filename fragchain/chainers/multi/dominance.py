"""Answers a batch of range-maximum queries at once, by divide and conquer.

Sources and queries are rows of one table. A source serves a query if none of its keys is larger,
and then offers its worth, less a rate for each unit by which each key is smaller. So among the
sources that serve a query, the best is the one with the highest level: worth + Σ rate · key.

A task is a range of sources and a range of queries. It is cut at the middle of one key:

    low sources,  low queries     the same problem, with that key's range halved
    high sources, high queries    likewise
    low sources,  high queries    that key always holds, so the problem has one key fewer

For m rows with D keys of range U, that takes O(m log^D U). Each task first drops the rows that
can no longer matter, which in practice removes most of the logarithms.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Floats2D, Ints, Ints2D
from fragchain.native.jit import helper

#: The columns. A query's worth and level are those that a source must beat, and rise when one
#: does. Keys are whole numbers below 2^53.
WORTH, LEVEL, ITEM, FOUND, KEYS = range(5)
_KEY_BITS = 54
#: Trying every pair is faster than cutting, up to this many pairs for each row.
_PAIRS_PER_ROW = 8


class Problem(NamedTuple):
    rows: Floats2D
    rate: Floats  # for each column; none is negative
    is_exact: Bools  # for each column: the keys must be equal
    extent: Floats2D  # of the task in hand: low and high of the sources, then of the queries
    tasks: Ints2D  # a stack
    pairs_per_row: int


def allocate(rows: int, keys: int) -> Problem:
    width = KEYS + keys
    return Problem(
        np.empty((rows, width)),
        np.zeros(width),
        np.zeros(width, np.bool_),
        np.empty((4, width)),
        np.empty((2 * _KEY_BITS * keys + 3, 4), np.int64),
        _PAIRS_PER_ROW,
    )


@helper
def swap(rows: Floats, one: int, other: int) -> None:
    for column in range(rows.shape[1]):
        rows[one, column], rows[other, column] = rows[other, column], rows[one, column]


@helper
def _serves(problem: Problem, source: int, query: int) -> bool:
    rows, serves = problem.rows, True
    for key in range(KEYS, rows.shape[1]):
        gap = rows[query, key] - rows[source, key]
        serves &= (gap == 0) | ((gap > 0) & ~problem.is_exact[key])
    return serves


@helper
def _answer(rows: Floats, source: int, query: int) -> None:
    rows[query, WORTH] += rows[source, LEVEL] - rows[query, LEVEL]
    rows[query, LEVEL], rows[query, FOUND] = rows[source, LEVEL], rows[source, ITEM]


@helper
def _measure(rows: Floats, first: int, stop: int, low: Floats, high: Floats) -> None:
    for column in range(rows.shape[1]):
        if column != ITEM and column != FOUND:
            least, most = math.inf, -math.inf
            for row in range(first, stop):
                least, most = min(least, rows[row, column]), max(most, rows[row, column])
            low[column], high[column] = least, most


@helper
def _keep_queries(problem: Problem, s0: int, s1: int, q0: int, q1: int) -> int:
    """Move to the front those that a source may yet improve, and return where they stop."""
    rows, low, high = problem.rows, problem.extent[0], problem.extent[1]
    _measure(rows, s0, s1, low, high)
    champion = s0
    while rows[champion, LEVEL] < high[LEVEL]:
        champion += 1
    kept = q0
    for query in range(q0, q1):
        if rows[query, LEVEL] >= high[LEVEL]:
            continue
        most, reachable = high[WORTH], True
        for key in range(KEYS, rows.shape[1]):
            beyond = rows[query, key] - high[key]
            most -= problem.rate[key] * max(0.0, beyond)
            reachable &= (rows[query, key] >= low[key]) & ((beyond <= 0) | ~problem.is_exact[key])
        if reachable and most > rows[query, WORTH]:
            if _serves(problem, champion, query):
                _answer(rows, champion, query)
            else:
                swap(rows, query, kept)
                kept += 1
    return kept


@helper
def _keep_sources(problem: Problem, s0: int, s1: int, q0: int, q1: int) -> int:
    """Move to the front those that may yet improve a query, and return where they stop."""
    rows, low, high = problem.rows, problem.extent[2], problem.extent[3]
    _measure(rows, q0, q1, low, high)
    kept = s0
    for source in range(s0, s1):
        if rows[source, LEVEL] <= low[LEVEL]:
            continue
        most, reaches = rows[source, WORTH], True
        for key in range(KEYS, rows.shape[1]):
            short = low[key] - rows[source, key]
            most -= problem.rate[key] * max(0.0, short)
            reaches &= (rows[source, key] <= high[key]) & ((short <= 0) | ~problem.is_exact[key])
        if reaches and most > low[WORTH]:
            swap(rows, source, kept)
            kept += 1
    return kept


@helper
def _widest_key(problem: Problem) -> tuple[int, float]:
    """The key in which sources and queries mingle most, or NONE, and the middle of that range."""
    widest, width, middle = NONE, 0.0, 0.0
    for key in range(KEYS, problem.rows.shape[1]):
        low, high = problem.extent[2, key], min(problem.extent[1, key], problem.extent[3, key])
        if high - low > width:
            widest, width, middle = key, high - low, low + (high - low) / 2
    return widest, middle


@helper
def _partition(rows: Floats, first: int, stop: int, key: int, middle: float) -> int:
    while first < stop:
        if rows[first, key] <= middle:
            first += 1
        else:
            stop -= 1
            swap(rows, first, stop)
    return first


@helper
def _push(tasks: Ints, depth: int, s0: int, s1: int, q0: int, q1: int) -> int:
    tasks[depth, 0], tasks[depth, 1], tasks[depth, 2], tasks[depth, 3] = s0, s1, q0, q1
    return depth + (s0 < s1 and q0 < q1)


@helper
def solve(problem: Problem, sources: int, stop: int) -> None:
    """Rows up to `sources` are the sources, and the rest up to `stop` the queries.

    Sets FOUND of each query that is improved to the ITEM of its best source. Rows change places
    within those two ranges.
    """
    rows, tasks = problem.rows, problem.tasks
    depth = _push(tasks, 0, 0, sources, sources, stop)
    while depth > 0:
        depth -= 1
        s0, s1, q0, q1 = tasks[depth, 0], tasks[depth, 1], tasks[depth, 2], tasks[depth, 3]
        q1 = _keep_queries(problem, s0, s1, q0, q1)
        if q0 == q1:
            continue
        s1 = _keep_sources(problem, s0, s1, q0, q1)
        if (s1 - s0) * (q1 - q0) <= problem.pairs_per_row * (s1 - s0 + q1 - q0):
            for query in range(q0, q1):
                for source in range(s0, s1):
                    if (rows[source, LEVEL] > rows[query, LEVEL]) & _serves(problem, source, query):
                        _answer(rows, source, query)
            continue
        key, middle = _widest_key(problem)
        if key == NONE:  # every source that is left serves every query, as the next champion will
            depth = _push(tasks, depth, s0, s1, q0, q1)
            continue
        s, q = _partition(rows, s0, s1, key, middle), _partition(rows, q0, q1, key, middle)
        depth = _push(tasks, depth, s0, s, q0, q)
        depth = _push(tasks, depth, s, s1, q, q1)
        if not problem.is_exact[key]:
            depth = _push(tasks, depth, s0, s, q, q1)

"""Answers many range-maximum queries at once, by divide and conquer.

Sources and queries are points, whose coordinates are called keys. A source serves a query if none
of its keys is larger than the query's. It then offers its value, less a rate for each unit by which
each key is smaller. Every query wants its best offer.

A point's level is its value + Σ rate · key. Among the sources that serve a query, the best is the
one with the highest level, whichever the query is. In this example both rates are 1:

    key 2
     6 ┤           ╎       c        source    value    level    offer to Q
     4 ┤           ╎   Q              a         9       13       9 - 8 = 1
     2 ┤   a       b                  b         7       15       7 - 4 = 3
       └───┬───────┬───┬───┬──        c        20       36       none
           2       6   8   10  key 1

Sources and queries are rows of one table, and a task is a range of sources with a range of
queries. A task is cut at the middle of one key, as the dashed line does, into three tasks:

    low sources,  low queries     are the same problem, with that key's range halved
    high sources, high queries    are the same problem too
    low sources,  high queries    always pass on that key, so the problem has one key fewer

A high source serves no low query. So each query stays together with each source that could improve
it until one task compares them. This is Bentley's multidimensional divide and conquer, and takes
O(m log^D U) time for m rows with D keys of range U. Each task first drops the rows that can no
longer matter, which in practice removes most of the logarithms.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Floats2D, Ints2D
from fragchain.native.jit import helper

#: These are the table's columns. A query's VALUE is the offer to beat, and rises with its LEVEL
#: when a source beats it. ITEM is the caller's number for the row. FOUND is the ITEM of a query's
#: best source so far. The keys, which are whole numbers below 2^53, fill the columns from KEYS on.
VALUE, LEVEL, ITEM, FOUND, KEYS = range(5)
#: These are the rows of `Problem.extent`.
_SOURCE_LOW, _SOURCE_HIGH, _QUERY_LOW, _QUERY_HIGH = range(4)
#: The range of a key can be halved at most this many times.
_KEY_BITS = 54
#: Trying every pair is faster than cutting, up to this many pairs for each row of a task.
_PAIRS_PER_ROW = 8


class Problem(NamedTuple):
    """Holds the table of sources and queries, the rules for its keys, and room to work in."""

    rows: Floats2D
    #: Each key's column has its rate here. None is negative.
    rate: Floats
    #: A key's column is marked here if a source serves only queries with an equal key.
    must_equal: Bools
    #: Each column has its lowest and highest number here, among the current sources and queries.
    extent: Floats2D
    #: This stack has a row for each waiting task: the start and stop of its sources and queries.
    tasks: Ints2D
    pairs_per_row: int


def allocate(rows: int, keys: int) -> Problem:
    """Return a problem with room for this many rows and keys. The caller fills it in."""
    width = KEYS + keys
    return Problem(
        rows=np.empty((rows, width)),
        rate=np.zeros(width),
        must_equal=np.zeros(width, np.bool_),
        extent=np.empty((_QUERY_HIGH + 1, width)),
        # Each cut leaves two tasks waiting, and the last one pushes three.
        tasks=np.empty((2 * _KEY_BITS * keys + 3, 4), np.int64),
        pairs_per_row=_PAIRS_PER_ROW,
    )


@helper
def _swap_rows(rows: Floats2D, one: int, other: int) -> None:
    """Exchange two rows of the table."""
    for column in range(rows.shape[1]):
        rows[one, column], rows[other, column] = rows[other, column], rows[one, column]


@helper
def _serves(problem: Problem, source: int, query: int) -> bool:
    """Return whether each key of the source is at most the query's, and equal where it must be."""
    rows, serves = problem.rows, True
    for key in range(KEYS, rows.shape[1]):
        gap = rows[query, key] - rows[source, key]
        # Here and below, & and | take the place of `and` and `or` to avoid branches.
        serves &= (gap == 0) | ((gap > 0) & ~problem.must_equal[key])
    return serves


@helper
def _take_offer(rows: Floats2D, source: int, query: int) -> None:
    """Record the source as the query's best, and raise the query's value and level to its offer."""
    rows[query, VALUE] += rows[source, LEVEL] - rows[query, LEVEL]
    rows[query, LEVEL], rows[query, FOUND] = rows[source, LEVEL], rows[source, ITEM]


@helper
def _measure_extent(rows: Floats2D, part: range, low: Floats, high: Floats) -> None:
    """Fill `low` and `high` with the extremes of the value, level and keys in some of the rows."""
    for column in range(rows.shape[1]):
        if column != ITEM and column != FOUND:
            least, most = math.inf, -math.inf
            for row in part:
                least, most = min(least, rows[row, column]), max(most, rows[row, column])
            low[column], high[column] = least, most


@helper
def _keep_queries(problem: Problem, sources: range, queries: range) -> range:
    """Move the queries that the sources may yet improve to the front, and return their range.

    A query that the source with the highest level serves is answered on the spot, and not kept.
    The extent of the sources is left in `problem.extent`.
    """
    rows, low, high = problem.rows, problem.extent[_SOURCE_LOW], problem.extent[_SOURCE_HIGH]
    _measure_extent(rows, sources, low, high)
    top_source = sources.start
    while rows[top_source, LEVEL] < high[LEVEL]:
        top_source += 1
    kept = queries.start
    for query in queries:
        if rows[query, LEVEL] >= high[LEVEL]:
            continue
        # No source offers more than the highest value would from the extent's nearest point.
        best_offer, is_in_reach = high[VALUE], True
        for key in range(KEYS, rows.shape[1]):
            beyond = rows[query, key] - high[key]
            best_offer -= problem.rate[key] * max(0.0, beyond)
            is_in_reach &= (rows[query, key] >= low[key]) & (
                (beyond <= 0) | ~problem.must_equal[key]
            )
        if is_in_reach and best_offer > rows[query, VALUE]:
            if _serves(problem, top_source, query):
                _take_offer(rows, top_source, query)
            else:
                _swap_rows(rows, query, kept)
                kept += 1
    return range(queries.start, kept)


@helper
def _keep_sources(problem: Problem, sources: range, queries: range) -> range:
    """Move the sources that may yet improve a query to the front, and return their range.

    The extent of the queries is left in `problem.extent`.
    """
    rows, low, high = problem.rows, problem.extent[_QUERY_LOW], problem.extent[_QUERY_HIGH]
    _measure_extent(rows, queries, low, high)
    kept = sources.start
    for source in sources:
        if rows[source, LEVEL] <= low[LEVEL]:
            continue
        # The source offers no query more than it would at the extent's nearest point.
        best_offer, is_in_reach = rows[source, VALUE], True
        for key in range(KEYS, rows.shape[1]):
            short = low[key] - rows[source, key]
            best_offer -= problem.rate[key] * max(0.0, short)
            is_in_reach &= (rows[source, key] <= high[key]) & (
                (short <= 0) | ~problem.must_equal[key]
            )
        if is_in_reach and best_offer > low[VALUE]:
            _swap_rows(rows, source, kept)
            kept += 1
    return range(sources.start, kept)


@helper
def _choose_cut(problem: Problem) -> tuple[int, float]:
    """Return the key in which sources and queries mingle most widely, and the middle of that range.

    They mingle from the lowest query up to the highest source, or the highest query if that is
    lower. The key is NONE if they mingle in no key.
    """
    extent, widest, width, middle = problem.extent, NONE, 0.0, 0.0
    for key in range(KEYS, problem.rows.shape[1]):
        low = extent[_QUERY_LOW, key]
        high = min(extent[_SOURCE_HIGH, key], extent[_QUERY_HIGH, key])
        if high - low > width:
            widest, width, middle = key, high - low, low + (high - low) / 2
    return widest, middle


@helper
def _partition(rows: Floats2D, part: range, key: int, middle: float) -> tuple[range, range]:
    """Move the rows whose key is at most `middle` to the front. Return them and the others."""
    low_stop, high_start = part.start, part.stop
    while low_stop < high_start:
        if rows[low_stop, key] <= middle:
            low_stop += 1
        else:
            high_start -= 1
            _swap_rows(rows, low_stop, high_start)
    return range(part.start, low_stop), range(low_stop, part.stop)


@helper
def _push_task(tasks: Ints2D, depth: int, sources: range, queries: range) -> int:
    """Put a task on the stack unless it lacks sources or queries, and return the stack's depth."""
    for column, row in enumerate((sources.start, sources.stop, queries.start, queries.stop)):
        tasks[depth, column] = row
    return depth + 1 if len(sources) > 0 and len(queries) > 0 else depth


@helper
def solve(problem: Problem, sources: range, queries: range) -> None:
    """Set FOUND of each query that some source improves to the ITEM of its best source.

    `sources` and `queries` are ranges of rows of the table. Rows change places within each range.
    """
    rows, tasks = problem.rows, problem.tasks
    depth = _push_task(tasks, 0, sources, queries)
    while depth > 0:
        depth -= 1
        source_start, source_stop, query_start, query_stop = tasks[depth]
        sources = range(source_start, source_stop)

        # Drop the rows that cannot matter.
        queries = _keep_queries(problem, sources, range(query_start, query_stop))
        if len(queries) == 0:
            continue
        sources = _keep_sources(problem, sources, queries)

        # Finish a small task by trying every pair.
        if len(sources) * len(queries) <= problem.pairs_per_row * (len(sources) + len(queries)):
            for query in queries:
                for source in sources:
                    if (rows[source, LEVEL] > rows[query, LEVEL]) & _serves(problem, source, query):
                        _take_offer(rows, source, query)
            continue

        # Cut a large task. With nothing to cut, every source that is left serves every query, and
        # one more round of `_keep_queries` answers them all.
        key, middle = _choose_cut(problem)
        if key == NONE:
            depth = _push_task(tasks, depth, sources, queries)
            continue
        low_sources, high_sources = _partition(rows, sources, key, middle)
        low_queries, high_queries = _partition(rows, queries, key, middle)
        depth = _push_task(tasks, depth, low_sources, low_queries)
        depth = _push_task(tasks, depth, high_sources, high_queries)
        if not problem.must_equal[key]:
            depth = _push_task(tasks, depth, low_sources, high_queries)

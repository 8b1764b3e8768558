"""Cuts chains into segments: stretches of a block that keep to one diagonal.

    target ▲            / /      A segment ends at a long indel, between anchors or inside one.
           │       ····/         It also ends where both sequences lack anchors for longer than
           │    / /              is usual in that query. No two segments share a query base.
           │ / /
           └───────────────▶ query

The account uses coordinates x and y, in which every segment rises on both. x is the position on the
query, negated if most of that query is on the minus strand, so that a reversed contig reads as its
forward twin does. y is the position on the target, negated if the segment is *turned* against x.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.spans import Span
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints, Ints2D
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes
from fragchain.tables.members import count_matches_and_columns, split_at_gaps

#: These are the columns of a table of runs.
XSTART, XEND, YSTART, YEND = range(4)


def mirror(start: int, end: int, is_negated: bool) -> tuple[int, int]:
    """Return the interval, negated if `is_negated`. This turns positions into x or y, and back."""
    return (-end, -start) if is_negated else (start, end)


class Segment(NamedTuple):
    """A segment is a stretch of alignment with no long indel."""

    xstart: int
    xend: int
    ystart: int
    yend: int
    #: This is the index of the target sequence.
    target: int
    #: This is true if the segment is on the other strand than most of its query, so y is negated.
    is_turned: bool
    #: The segment lies in this colinear block of the chains. It is NONE if no chain has it.
    block: int
    #: Each gapless part of the segment has a row here, with its xstart, xend, ystart and yend.
    runs: Ints2D

    def with_runs(self, runs: Ints2D) -> Segment:
        """Return a copy of the segment that has these runs, and starts and ends where they do."""
        (xstart, _, ystart, _), (_, xend, _, yend) = runs[[0, -1]].tolist()
        return self._replace(xstart=xstart, xend=xend, ystart=ystart, yend=yend, runs=runs)

    def split_at(self, y: int) -> tuple[Segment, Segment]:
        """Return the parts of the segment before and after a y inside it, cut along its runs."""
        cut = int(np.argmax(self.runs[:, YEND] > y))
        xstart, xend, ystart, yend = self.runs[cut].tolist()
        if cut and y <= ystart:  # The y lies in a deletion, which neither part keeps.
            return self.with_runs(self.runs[:cut]), self.with_runs(self.runs[cut:])
        x = min(xstart + y - ystart, xend - 1)
        before = np.vstack([self.runs[:cut], [xstart, x, ystart, y]])
        after = np.vstack([[x, xend, y, yend], self.runs[cut + 1 :]])
        return self.with_runs(before), self.with_runs(after)

    def shifted(self, on_x: int, on_y: int) -> Segment:
        """Return the segment moved by these distances along x and along y."""
        return self.with_runs(self.runs + np.array([on_x, on_x, on_y, on_y]))

    def on_target(self, ystart: int, yend: int) -> Span:
        """Return the span of the target between two values of y, on this segment's strand."""
        return Span(self.target, *mirror(ystart, yend, self.is_turned))

    def span(self) -> Span:
        """Return the span of the target that the segment covers."""
        return self.on_target(self.ystart, self.yend)


class Query(NamedTuple):
    """A query is one sequence of the query genome, with its segments."""

    #: This is the query's index among the names of the queries.
    number: int
    #: This is true if most of the query aligns to the minus strand, so x is the negated position.
    is_reverse: bool
    #: The segments stand in the order of x.
    segments: list[Segment]
    #: Gaps of up to this many bases are common between the query's anchors, and show no event.
    usual_gap: int

    def on_query(self, xstart: int, xend: int) -> Span:
        """Return the span of the query that lies between two values of x."""
        return Span(self.number, *mirror(xstart, xend, self.is_reverse))


class Coverage(NamedTuple):
    """These columns add up the segments of each query, and are indexed by its number."""

    #: This counts the colinear blocks that have a segment.
    blocks: Floats
    #: This counts the query's bases that lie in segments.
    bases: Floats
    #: These count the identical pairs of bases, and the columns of the alignment with its gaps.
    matches: Floats
    columns: Floats


class _Runs(NamedTuple):
    """A run is a gapless part of a chained anchor. Runs are sorted by query, and then by x."""

    #: This is the index of the run's anchor among the chained ones.
    member: Ints
    #: Each run has a row here, with its xstart, xend, ystart and yend.
    ends: Ints2D
    #: A run gets a share of its anchor's matches and gapless columns, in proportion to its length.
    matches: Floats
    columns: Floats


def cut_segments(
    anchors: Anchors, rows: Indexes, blocks: Ints, least_site: int
) -> tuple[list[Query], Coverage]:
    """Return the queries that have segments, and how much of every query those segments cover.

    `rows` lists the chained anchors, and `blocks` gives the colinear block of each. An indel of
    `least_site` bases or more ends a segment.
    """
    count = len(anchors.query_names)
    is_reverse = _find_reverse_queries(anchors, rows)
    runs = _list_runs(anchors, rows, is_reverse)
    row, block = rows[runs.member], blocks[runs.member]
    query = anchors.query[row].astype(np.int64)
    xstart, xend, ystart, yend = runs.ends.T

    # Each of these arrays describes the link into a run from the one before. A link is level if it
    # goes forwards within one block, and has no long indel.
    xgap, ygap = xstart - np.roll(xend, 1), ystart - np.roll(yend, 1)
    is_level = (np.diff(block, prepend=NONE) == 0) & (np.abs(xgap - ygap) < least_site)
    is_level &= (ystart > np.roll(ystart, 1)) & (yend > np.roll(yend, 1))
    is_between_anchors = is_level & (np.diff(runs.member, prepend=NONE) != 0)
    usual_gap = _find_usual_gaps(runs, query, xgap, is_between_anchors, count)
    unrelated = np.array(list(map(least_unrelated, usual_gap.tolist())), np.int64)
    goes_on = is_level & (np.minimum(xgap, ygap) < unrelated[query])

    # A segment has the runs from `first` up to `stop`. Drop the short ones, and add up the others.
    first = np.flatnonzero(~goes_on)
    stop = np.append(first[1:], len(query))[: len(first)]
    is_kept = np.add.reduceat(xend - xstart, first) >= min(settings.LEAST_ANCHORED, least_site)
    matches = np.add.reduceat(runs.matches, first)[is_kept]
    columns = np.add.reduceat(runs.columns + goes_on * np.maximum(xgap, ygap), first)[is_kept]
    first, stop = first[is_kept], stop[is_kept]
    opens_block = np.diff(block[first], prepend=NONE) != 0
    totals = opens_block, xend[stop - 1] - xstart[first], matches, columns
    coverage = Coverage._make(np.bincount(query[first], values, count) for values in totals)

    # Make the segments, and deal them out to their queries.
    is_turned = anchors.reverse[row[first]] != is_reverse[query[first]]
    ends = xstart[first], xend[stop - 1], ystart[first], yend[stop - 1]
    fields = [
        column.tolist() for column in (*ends, anchors.target[row[first]], is_turned, block[first])
    ]
    own_runs = (runs.ends[start:end] for start, end in zip(first, stop, strict=True))
    segments = list(map(Segment, *fields, own_runs))
    borders = np.flatnonzero(np.diff(query[first], prepend=NONE, append=NONE)).tolist()
    queries = []
    for start, end in pairwise(borders):
        number = int(query[first[start]])
        own = segments[start:end]
        queries.append(Query(number, bool(is_reverse[number]), own, int(usual_gap[number])))
    return queries, coverage


def least_unrelated(usual_gap: int) -> int:
    """Return the length from which the two sides of a gap count as unrelated sequence.

    If either side is shorter, the gap may merely lack anchors. `usual_gap` is that of its query.
    """
    return max(settings.USUAL_GAPS_IF_UNRELATED * usual_gap, settings.LEAST_UNRELATED)


def _find_reverse_queries(anchors: Anchors, rows: Indexes) -> Bools:
    """Flag the queries that have more bases on the minus strand than on plus."""
    qstart, qend, tstart, _ = anchors.positions.take(rows)
    # A tie goes by the places on the target, which do not change when a query is turned.
    weight = qend - qstart + 1e-3 / (1 + tstart)
    signed = np.where(anchors.reverse[rows], -weight, weight)
    return np.bincount(anchors.query[rows], signed, len(anchors.query_names)) < 0


def _list_runs(anchors: Anchors, rows: Indexes, is_reverse: Bools) -> _Runs:
    """Return the gapless parts of the chained anchors `rows`, cut so that none overlap on x.

    `is_reverse` flags the queries whose x is the negated position.
    """
    member, on_query, on_target = split_at_gaps(anchors, rows, 1)
    query = anchors.query[rows[member]]
    is_turned = anchors.reverse[rows[member]] != is_reverse[query]
    x = np.where(is_reverse[query], -on_query[::-1], on_query)
    y = np.where(is_turned, -on_target[::-1], on_target)
    lowest, highest = _share_out_query(anchors, rows, is_reverse)
    head, tail = np.maximum(lowest[member] - x[0], 0), np.maximum(x[1] - highest[member], 0)
    ends = np.column_stack([x[0] + head, x[1] - tail, y[0] + head, y[1] - tail])

    # A run gets its share of its anchor's matches and columns. A mapping states only its identity.
    matches, columns = count_matches_and_columns(anchors, rows)
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    stated = np.floor(anchors.stated_identity[rows] * np.minimum(columns, qend - qstart))
    matches = np.maximum(matches, stated)
    in_runs = np.bincount(member, x[1] - x[0] + y[1] - y[0], len(rows))
    # The columns without a gap are all but the bases that lie between an anchor's runs.
    paired = np.maximum(columns - (qend - qstart + tend - tstart - in_runs), matches)
    share = (x[1] - x[0] - head - tail) / np.bincount(member, x[1] - x[0], len(rows))[member]
    runs = _Runs(member, ends, matches[member] * share, paired[member] * share)

    order = np.lexsort((ends[:, XSTART], query))
    has_bases = (ends[:, XSTART] < ends[:, XEND]) & (ends[:, YSTART] < ends[:, YEND])
    return _Runs._make(column[order[has_bases[order]]] for column in runs)


def _share_out_query(anchors: Anchors, rows: Indexes, is_reverse: Bools) -> tuple[Ints, Ints]:
    """Return the lowest and highest x that each chained anchor may keep.

    Bases that two anchors share go to the earlier one, unless only that one is turned. So both
    ends of an inversion between inverted repeats are cut alike.
    """
    query, (qstart, qend, _, _) = anchors.query[rows], anchors.positions.take(rows)
    # Lay the x of all queries on one line, so that one sort orders all anchors.
    on_query = axes(anchors, "query")[0]
    origin = (on_query.origins() + on_query.reach() * is_reverse)[query]
    start, end = origin + np.where(is_reverse[query], [-qend, -qstart], [qstart, qend])
    order = np.lexsort((-end, start))
    start, end, is_turned = (
        start[order],
        end[order],
        (anchors.reverse[rows] != is_reverse[query])[order],
    )

    # Each anchor starts where all earlier ones have ended, unless the one before gives way to it.
    lowest = np.maximum(start, np.append(0, np.maximum.accumulate(end))[:-1])
    gives_way = is_turned[:-1] & ~is_turned[1:] & (lowest[:-1] < start[1:]) & (end[:-1] < end[1:])
    earlier = np.flatnonzero(gives_way)
    end[earlier] = np.minimum(end[earlier], start[earlier + 1])
    lowest[earlier + 1] = start[earlier + 1]
    rank = np.argsort(order)
    return lowest[rank] - origin, end[rank] - origin


def _find_usual_gaps(runs: _Runs, query: Ints, gaps: Ints, is_eligible: Bools, count: int) -> Ints:
    """Return the usual gap of each of `count` queries: its longest, apart from a few outliers.

    `query` and `gaps` give each run's query and the gap before it on x. Only the gaps that are
    flagged in `is_eligible` count. A diverged query gets at least a gap that suits its divergence.
    """
    bases = np.bincount(query, runs.ends[:, XEND] - runs.ends[:, XSTART], count).astype(np.int64)
    matches, columns = (
        np.bincount(query, values, count) for values in (runs.matches, runs.columns)
    )
    divergence = (columns - matches) / np.maximum(columns, 1)
    least = settings.GAP_PER_DIVERGENCE * np.maximum(divergence - settings.CLOSE_DIVERGENCE, 0)

    # Long anchors count as gaps of length 0 too. Take the longest gap that is no outlier, or else
    # the 0 that is appended to the sorted gaps.
    gaps, query = gaps[is_eligible], query[is_eligible]
    open_gaps = np.bincount(query, minlength=count)
    every_gap = open_gaps + bases // settings.BASES_PER_CLOSED_GAP
    outliers = np.maximum(every_gap // settings.GAPS_PER_OUTLIER, settings.LEAST_OUTLIERS)
    rising = np.append(gaps[np.lexsort((gaps, query))], 0)
    usual = rising[np.where(open_gaps > outliers, np.cumsum(open_gaps) - outliers - 1, -1)]
    return np.maximum(usual, least.astype(np.int64))

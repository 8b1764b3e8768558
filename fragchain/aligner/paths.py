"""Holds alignments as gapless runs, and as paths that are made of runs.

    target ▲            /         A run pairs bases one to one, and may hold mismatches.
           │       /····          A path is a series of runs that rise on both sequences.
           │      /               What it skips between two runs is a gap.
           │  /···
           └──────────────▶ query

All positions are places: indexes into the array of a whole genome, as `pair.py` lays it out.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.native.arrays import Bools, Ints, offsets_of, spread_out


class Runs(NamedTuple):
    """A run is a stretch of alignment that has no gap."""

    #: A run starts at these places on the query and the target, and has `size` pairs.
    query: Ints
    target: Ints
    size: Ints

    @classmethod
    def merged(cls, parts: Iterable[Runs]) -> Runs:
        """Return the runs of all parts, in query order."""
        runs = cls(*np.concatenate([np.empty((3, 0), np.int64), *parts], axis=1))
        return runs.take(np.argsort(runs.query, kind="stable"))

    def take(self, rows: Ints | Bools | slice) -> Runs:
        """Return the runs in these rows."""
        return Runs._make(column[rows] for column in self)

    def skipped(self) -> tuple[Ints, Ints]:
        """Return the query and target bases that lie between each run and the one before."""
        on_query, on_target = np.zeros((2, len(self.size)), np.int64)
        on_query[1:] = np.diff(self.query) - self.size[:-1]
        on_target[1:] = np.diff(self.target) - self.size[:-1]
        return on_query, on_target

    def fused(self) -> Runs:
        """Return the runs with each joined to the one before it, if nothing lies between them."""
        on_query, on_target = self.skipped()
        is_new = (on_query != 0) | (on_target != 0)
        is_new[:1] = True
        first = np.flatnonzero(is_new)
        return Runs(self.query[first], self.target[first], np.add.reduceat(self.size, first))


class Spans(NamedTuple):
    """A span says where an alignment starts and ends on both genomes."""

    query_start: Ints
    query_end: Ints
    target_start: Ints
    target_end: Ints

    def take(self, rows: Ints | Bools | slice) -> Spans:
        """Return the spans in these rows."""
        return Spans._make(column[rows] for column in self)


class Paths(NamedTuple):
    """A path is a gapped alignment. Path i has the runs from `offsets[i]` to `offsets[i + 1]`."""

    runs: Runs
    offsets: Ints

    @classmethod
    def starting_at(cls, runs: Runs, starts_path: Bools) -> Paths:
        """Return paths that start at the flagged runs. The first run must be flagged."""
        return cls(runs, np.append(np.flatnonzero(starts_path), len(starts_path)))

    @classmethod
    def from_owners(cls, runs: Runs, owner: Ints, count: int) -> Paths:
        """Group runs that come in any order into `count` paths, given the path of each."""
        order = np.argsort(_make_keys(owner, runs.query, _find_stride(runs.query)), kind="stable")
        return cls(runs.take(order), offsets_of(np.bincount(owner, minlength=count)))

    def total(self) -> int:
        """Return the count of paths."""
        return len(self.offsets) - 1

    def owners(self) -> Ints:
        """Return the path of each run."""
        return np.arange(self.total()).repeat(np.diff(self.offsets))

    def add_up(self, values: Ints) -> Ints:
        """Return for each path the sum of a value that is given for each run."""
        return np.diff(offsets_of(values)[self.offsets])

    def gaps(self) -> tuple[Ints, Ints]:
        """Return the query and target bases that its path skips just before each run."""
        on_query, on_target = self.runs.skipped()
        first_runs = self.offsets[:-1][np.diff(self.offsets) > 0]
        on_query[first_runs] = on_target[first_runs] = 0
        return on_query, on_target

    def spans(self) -> Spans:
        """Return where each path starts and ends. No path may be empty."""
        first = self.runs.take(self.offsets[:-1])
        last = self.runs.take(self.offsets[1:] - 1)
        return Spans(first.query, last.query + last.size, first.target, last.target + last.size)

    def take(self, rows: Ints | Bools) -> Paths:
        """Return the paths in these rows, each with all its runs."""
        counts = np.diff(self.offsets)[rows]
        path, rank = spread_out(counts)
        return Paths(self.runs.take(self.offsets[:-1][rows][path] + rank), offsets_of(counts))

    def cut_out(self, rows: Ints, start: Ints, end: Ints) -> Paths:
        """Return the part of each listed path between two query places. A part may be empty."""
        query, target, size = self.runs
        owner, stride = self.owners(), _find_stride(query + size, start, end)
        run_start = _make_keys(owner, query, stride)
        # Find the range of runs that reach into each interval, and then cut them to it.
        first = np.searchsorted(run_start + size, _make_keys(rows, start, stride), "right")
        stop = np.searchsorted(run_start, _make_keys(rows, end, stride))
        counts = np.where(start < end, stop - first, 0)
        part, rank = spread_out(counts)
        run = first[part] + rank
        new_start = np.maximum(query[run], start[part])
        new_end = np.minimum(query[run] + size[run], end[part])
        runs = Runs(new_start, target[run] + new_start - query[run], new_end - new_start)
        return Paths(runs, offsets_of(counts))

    def to_target(self, rows: Ints, query_places: Ints) -> Ints:
        """Return the target place that each listed path has reached at a query place."""
        return self._project(rows, query_places, self.runs.query, self.runs.target)

    def to_query(self, rows: Ints, target_places: Ints) -> Ints:
        """Return the query place that each listed path has reached at a target place."""
        return self._project(rows, target_places, self.runs.target, self.runs.query)

    def _project(self, rows: Ints, places: Ints, own_starts: Ints, other_starts: Ints) -> Ints:
        """Return the place on the other genome that each listed path has reached at its place.

        `own_starts` are the runs' starts on the genome of `places`, and `other_starts` those on the
        other. A place in a gap gives the end of the run before it.
        """
        stride = _find_stride(own_starts, places)
        run_keys = _make_keys(self.owners(), own_starts, stride)
        run = np.searchsorted(run_keys, _make_keys(rows, places, stride), "right") - 1
        run = np.maximum(run, self.offsets[rows])
        return other_starts[run] + np.clip(places - own_starts[run], 0, self.runs.size[run])


def group_runs(pair: Pair, runs: Runs, longest_gap: int) -> Paths:
    """Join runs in query order into paths, across gaps of up to `longest_gap` bases.

    A path also ends where both sequences skip bases, unless one skips only a few.
    """
    on_query, on_target = runs.skipped()
    shorter = np.minimum(on_query, on_target)
    goes_on = (shorter >= 0) & (shorter <= settings.MOST_UNRELATED_BASES)
    goes_on &= np.maximum(on_query, on_target) <= longest_gap
    goes_on &= np.diff(pair.query.locate(runs.query), prepend=-1) == 0
    goes_on &= np.diff(pair.strand_of(runs.target), prepend=-1) == 0
    return Paths.starting_at(runs, ~goes_on)


def _find_stride(*places: Ints) -> int:
    """Return a number above all these places, which `_make_keys` can take as its stride."""
    return 1 + max(int(column.max(initial=0)) for column in places)


def _make_keys(paths: Ints, places: Ints, stride: int) -> Ints:
    """Return numbers that sort by path first, and then by place."""
    return paths * stride + places

"""Keeps the stretches of the queries that are still unaligned, each with its placed neighbours.

    query    ══════════┤ stretch ├══════════       ═ is aligned
                     start      end
    target   ══════════┤              ├══════════
                     before         after

The two alignments beside a stretch are its *flanks*. They may lie anywhere on the target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Runs
from fragchain.native.arrays import NONE, Bools, Ints


class Stretches(NamedTuple):
    """A stretch is an unaligned interval of query places. Stretches stand in query order."""

    start: Ints
    end: Ints
    #: The left flank ends at this target place, which is NONE if there is no left flank.
    before: Ints
    #: The right flank starts at this target place, which is NONE if there is no right flank.
    after: Ints

    @classmethod
    def whole(cls, pair: Pair, queries: Ints) -> Stretches:
        """Return a stretch for each of these queries, from its start to its end."""
        start = pair.query.start[queries]
        no_flank = np.full(len(queries), NONE)
        return cls(start, start + pair.query.lengths[queries], no_flank, no_flank)

    def take(self, rows: Ints | Bools | slice) -> Stretches:
        """Return the stretches in these rows."""
        return Stretches._make(column[rows] for column in self)

    def locate(self, query_places: Ints) -> Ints:
        """Return the last stretch that starts at or before each place."""
        return np.searchsorted(self.start, query_places, "right") - 1

    def flanks(self) -> Runs:
        """Return the ends of the flanks as runs of no length, in query order."""
        query = np.column_stack([self.start, self.end]).ravel()
        target = np.column_stack([self.before, self.after]).ravel()
        return Runs(query, target, np.zeros_like(query)).take(target != NONE)

    def without(self, runs: Runs) -> Stretches:
        """Return the parts of the stretches that these runs leave out, flanked by the runs."""
        start = np.append(self.start, runs.query + runs.size)
        before = np.append(self.before, runs.target + runs.size)
        end = np.append(self.end, runs.query)
        after = np.append(self.after, runs.target)
        # Starts and ends alternate along the query, so the nth start goes with the nth end.
        by_start, by_end = np.argsort(start, kind="stable"), np.argsort(end, kind="stable")
        left = Stretches(start[by_start], end[by_end], before[by_start], after[by_end])
        return left.take(left.end - left.start >= settings.LEAST_STRETCH)

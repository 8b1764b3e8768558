"""Walks a chain, and aligns from each of its anchors to the next.

Only a strong anchor is taken on trust. The band runs over the weak ones, which may lie a little off
the true path. Where it gives up, the next anchor ahead starts a new alignment, in both directions.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fragchain.aligner.bases import band
from fragchain.aligner.bases.band import Table
from fragchain.aligner.bases.scores import Scores
from fragchain.aligner.pair import Codes, Hits, Pair, Runs, Stretches
from fragchain.native.arrays import NONE, Bools, Ints, Ints2D
from fragchain.native.jit import kernel
from fragchain.native.threads import in_order

#: An anchor's ends may have strayed past an indel, so the band starts this far inside.
_TRIM = 48
_STRONG = 100
_BATCH_BASES = 1 << 17


class Route(NamedTuple):
    """The anchors of all chains, trimmed. A line is a run of them that is colinear."""

    runs: Runs
    stretch: Ints
    line: Ints
    goal: Ints  # the next strong anchor of its line, or NONE
    query_bounds: Ints2D  # where its stretch starts; where the next line does, or its stretch ends
    target_bounds: Ints2D  # of its strand
    scores: Ints2D  # of each stretch


def close(pair: Pair, stretches: Stretches, chained: Hits, scores: Ints2D, threads: int) -> Runs:
    """The alignment, in order along the query."""
    route, is_border = _route(pair, stretches, chained, scores)
    borders = np.flatnonzero(is_border)
    cuts = borders[np.diff(chained.query[borders] // _BATCH_BASES, prepend=-1) > 0].tolist()

    def walk(ends: tuple[int, int]) -> Ints2D:
        room = _BATCH_BASES // 8
        while True:
            table = band.allocate(room)
            _walk(pair.codes, route, table, *ends)
            if (count := int(table.filled[0])) <= room:
                found = table.runs[:count]
                return found[np.argsort(found[:, 0], kind="stable")]
            room = count

    parts = in_order(walk, pairwise([*cuts, len(is_border)]), threads)
    return Runs(*np.concatenate([np.empty((0, 3), np.int64), *parts]).T.copy())


def _route(pair: Pair, stretches: Stretches, chained: Hits, scores: Ints2D) -> tuple[Route, Bools]:
    """Also the anchors at which the work may be parted."""
    count, trim = len(chained.size), np.minimum(_TRIM, (chained.size - 1) // 2)
    runs = Runs(chained.query + trim, chained.target + trim, chained.size - 2 * trim)
    stretch = np.searchsorted(stretches.start, runs.query, "right") - 1
    strand, opens_stretch = pair.strand_of(runs.target), np.diff(stretch, prepend=-1) > 0
    opens_line = opens_stretch | (np.diff(strand, prepend=-1) != 0)
    opens_line[1:] |= runs.target[1:] < (runs.target + runs.size)[:-1]
    line, index = np.cumsum(opens_line), np.arange(count)

    def next_of(is_wanted: Bools, within: Ints) -> Ints:
        wanted = np.append(np.flatnonzero(is_wanted), NONE)
        found = wanted[np.searchsorted(wanted[:-1], index, "right")]
        return np.where(within[found] == within, found, NONE)

    is_strong, next_line = chained.score >= _STRONG, next_of(opens_line, stretch)
    limit = np.where(next_line == NONE, stretches.end[stretch], runs.query[next_line])
    bounds = (stretches.start[stretch], limit), (pair.strand_start[strand], pair.strand_end[strand])
    route = Route(
        runs,
        stretch,
        line,
        next_of(is_strong, line),
        np.column_stack(bounds[0]),
        np.column_stack(bounds[1]),
        scores,
    )
    return route, is_strong | opens_line


@kernel
def _walk(codes: Codes, route: Route, table: Table, first: int, stop: int) -> None:
    """Align from anchor `first` up to anchor `stop`. Each turn of the loop extends one way."""
    (query, target, size), at = route.runs, first
    is_back = at == 0 or route.stretch[at] != route.stretch[at - 1]
    q, t, has_goal = route.query_bounds[at, 0], route.target_bounds[at, 0], False
    while at < stop or is_back:
        row = route.scores[route.stretch[at]]
        scores = Scores(row[0], row[1], row[2], row[3], row[4], row[5])
        origin, goal = (query[at], target[at]), route.goal[at]
        room = origin[0] - q, origin[1] - t
        if not is_back:
            band.add_run(table, origin[0], origin[1], size[at])
            origin, has_goal = (origin[0] + size[at], origin[1] + size[at]), goal != NONE
            q, t = (
                (query[goal], target[goal])
                if has_goal
                else (route.query_bounds[at, 1], route.target_bounds[at, 1])
            )
            room = q - origin[0], t - origin[1]
        taken = band.extend(codes, table, scores, origin, room, -1 if is_back else 1, has_goal)
        if is_back:
            is_back = False
        elif has_goal and taken == room:
            at = goal
        else:
            q, t, line, stretch = (
                origin[0] + taken[0],
                origin[1] + taken[1],
                route.line[at],
                route.stretch[at],
            )
            at += 1
            while at < len(query) and route.line[at] == line and (query[at] < q or target[at] < t):
                at += 1
            if at == len(query) or (at == stop and route.stretch[at] != stretch):
                return
            is_back, has_goal = True, route.line[at] == line
            q = q if route.stretch[at] == stretch else route.query_bounds[at, 0]
            t = t if has_goal else route.target_bounds[at, 0]

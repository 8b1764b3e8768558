"""Finds the windows of an alignment in which differences crowd.

    differences    x          x  x xx x  xx x x              x
    claims        ─┴─    ─────┴──┴─┴┴─┴──┴┴─┴─┴─────        ─┴─
    windows              └─────────────────────────┘

Each difference claims some bases on both sides of it. Claims that overlap merge, and the bases that
both had are claimed further out instead. So the worse a crowd, the wider its window.
"""

from typing import NamedTuple

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.pair import Codes
from fragchain.aligner.paths import Paths
from fragchain.native.arrays import Ints
from fragchain.native.intrinsics import WIDTH, trailing_zeros
from fragchain.native.jit import helper, kernel
from fragchain.tables.columns import count_differences, mask_differences


class _Claims(NamedTuple):
    """The claims are intervals of the query, kept on a stack. Those of one path do not overlap."""

    start: Ints
    end: Ints
    #: This counts the claim's differences, with each gap counted as several mismatches.
    weight: Ints


def find_crowds(codes: Codes, paths: Paths) -> tuple[Ints, Ints]:
    """Return the query start and end of each crowded window. None reaches beyond its path."""
    differences = count_differences(*codes, *paths.runs).sum() + len(paths.runs.size)
    claims = _Claims(*np.empty((3, differences), np.int64))
    gap_bases = np.add(*paths.gaps())
    gap_weights = settings.MISMATCHES_PER_GAP + gap_bases // settings.GAP_BASES_PER_MISMATCH
    gap_weights = np.minimum(gap_weights, settings.MOST_MISMATCHES_PER_GAP)
    count = _list_crowds(codes, paths, gap_weights, claims)
    return claims.start[:count].copy(), claims.end[:count].copy()


@kernel
def _list_crowds(codes: Codes, paths: Paths, gap_weights: Ints, claims: _Claims) -> int:
    """Leave the crowded windows at the bottom of the stack `claims`, and return their count.

    `gap_weights` gives the weight of the gap before each run.
    """
    runs, crowds = paths.runs, 0
    for path in range(len(paths.offsets) - 1):
        first, stop = paths.offsets[path], paths.offsets[path + 1]
        top, query_end = crowds, runs.query[first]
        for run in range(first, stop):
            query, target, size = runs.query[run], runs.target[run], runs.size[run]
            if run > first:
                top = _claim(claims, crowds, top, query_end, query, gap_weights[run])
            for done in range(0, size, WIDTH):
                marks = mask_differences(
                    codes.query, query + done, codes.target, target + done, size - done
                )
                while marks:
                    place = query + done + trailing_zeros(marks)
                    marks &= marks - 1
                    top = _claim(claims, crowds, top, place, place + 1, 1)
            query_end = query + size

        crowds = _keep_crowds(claims, crowds, top, (runs.query[first], query_end))
    return crowds


@helper
def _keep_crowds(claims: _Claims, bottom: int, top: int, limits: tuple[int, int]) -> int:
    """Turn the heavy claims above `bottom` into windows, drop the rest, and return the new top.

    No window reaches beyond `limits`, which are the start and end of the path on the query.
    """
    path_start, path_end = limits
    kept = bottom
    for claim in range(bottom, top):
        if claims.weight[claim] >= settings.LEAST_CROWD:
            start = max(claims.start[claim] - settings.CROWD_MARGIN, path_start)
            end = min(claims.end[claim] + settings.CROWD_MARGIN, path_end)
            if kept == bottom or start > claims.end[kept - 1]:
                claims.start[kept] = start
                kept += 1
            claims.end[kept - 1] = end
    return kept


@helper
def _claim(claims: _Claims, bottom: int, top: int, start: int, end: int, weight: int) -> int:
    """Push the claim of a difference, merged with those above `bottom`. Return the new top."""
    start -= weight * settings.SPREAD_PER_MISMATCH
    end += weight * settings.SPREAD_PER_MISMATCH
    while top > bottom and claims.end[top - 1] >= start:
        top -= 1
        shared = min(claims.end[top], end) - max(claims.start[top], start)
        start = min(claims.start[top], start) - shared // 2
        end = max(claims.end[top], end) + shared // 2
        weight += claims.weight[top]
    claims.start[top], claims.end[top], claims.weight[top] = start, end, weight
    return top + 1

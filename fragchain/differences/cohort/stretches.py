"""Subtracts and overlays stretches of the target. A stretch is a row of a start and an end."""

import numpy as np

from fragchain.native.arrays import Ints2D

#: No place lies as far out as these two.
_BEFORE_ALL, _AFTER_ALL = -(1 << 62), 1 << 62


def invert(stretches: Ints2D) -> Ints2D:
    """Return, in order, all that lies outside some stretches, which may overlap and be unsorted.

    A stretch of no bases covers nothing, but it cuts the result in two at its point.
    """
    start, end = stretches[np.argsort(stretches[:, 0], kind="stable")].T
    covered_up_to = np.append(_BEFORE_ALL, np.maximum.accumulate(end))
    next_start = np.append(start, _AFTER_ALL)
    return np.column_stack([covered_up_to, next_start])[covered_up_to < next_start]


def subtract(stretches: Ints2D, *holes: Ints2D) -> Ints2D:
    """Return, in order, what the holes leave of the stretches. A hole of no bases is a cut."""
    return invert(np.concatenate([invert(stretches), *holes]))


def find_deep(stretches: Ints2D, least_depth: int) -> Ints2D:
    """Return, in order, where at least `least_depth` of the stretches lie on top of each other."""
    starts, ends = np.sort(stretches.T)
    points = np.union1d(starts, ends)
    depth_after = np.searchsorted(starts, points, "right") - np.searchsorted(ends, points, "right")
    is_border = np.diff(depth_after >= least_depth, prepend=False)
    return points[is_border].reshape(-1, 2)

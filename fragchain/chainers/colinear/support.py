"""How near each anchor is to an optimal chain, from a forward and a backward pass.

The backward pass is the forward one on the plane turned half round. The best chain through an
anchor scores the two passes' sum, less the anchor, which both count.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.batches.winners import contests
from fragchain.chainers.colinear.bypass import unavoidable
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link, closing_costs
from fragchain.chainers.colinear.plane import Plane
from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.native.sorting import argsort_within
from fragchain.native.threads import in_order
from fragchain.tables.anchors import Positions
from fragchain.tables.chains import Support

#: Scores that differ by less than this share are equal. Whole ones up to 10^11 stay exact.
_PRECISION = 2.0**-38


@dataclass(frozen=True)
class _Turned(Groups):
    """With global ends, the origin and the far corner change places."""

    global_ends: bool

    def _from_far_end(self, axis: int, values: Ints) -> Ints:
        return np.repeat(self.corner()[axis] * self.global_ends, np.diff(self.bounds)) - values

    def plane(self) -> Plane:
        at = Positions(self.xstart(), self.xend(), self.ystart(), self.yend())
        boxes = np.arange(len(self), dtype=np.int32)
        return Plane(at, boxes, self.bounds, np.zeros(len(self.bounds) - 1, np.bool_))

    def xstart(self) -> Ints:
        return self._from_far_end(0, super().xend())

    def xend(self) -> Ints:
        return self._from_far_end(0, super().xstart())

    def ystart(self) -> Ints:
        return self._from_far_end(1, super().yend())

    def yend(self) -> Ints:
        return self._from_far_end(1, super().ystart())


def weigh(
    groups: Groups,
    best: Floats,
    chainer: Callable[[Groups], Trace],
    link: Link,
    per: str,
    threads: int,
) -> Support:
    """`groups` are sorted, and `best` is the backtrace's."""
    if not len(groups):
        return Support(np.empty(0), np.empty(0, np.int8))
    scale = link.scale
    through = np.empty(len(groups))

    def add_backward_pass(batch: Groups) -> None:
        turned = _Turned(batch.rows, batch.bounds, batch.anchors, link.global_ends)
        turned = replace(turned, rows=batch.rows[argsort_within(turned.xend(), batch.bounds)])
        through[batch.rows] = best[batch.rows] * scale + closing_costs(batch, link)
        through[turned.rows] += chainer(turned).best - turned.score() * scale

    for _ in in_order(add_backward_pass, groups.batches(threads), threads):
        pass

    rows, first, sizes = groups.rows, groups.bounds[:-1], np.diff(groups.bounds)
    contest = np.unique(contests(groups.labels(rows[first]), per), return_inverse=True)[1]
    own = np.maximum.reduceat(best[rows], first) * scale
    size = np.maximum.reduceat(np.abs(best[rows]), first) * scale
    optimum, noise = (_best_of(contest, values) for values in (own, size * _PRECISION))
    slack, tolerance = optimum.repeat(sizes) - through[rows], noise.repeat(sizes)
    slack = np.where(np.abs(slack - np.rint(slack)) <= tolerance, np.rint(slack), slack)
    is_optimal: Bools = slack <= tolerance

    support = Support(np.empty(len(rows)), np.zeros(len(rows), np.int8))
    support.slack[rows] = np.where(is_optimal, 0, slack / scale)
    support.optimal[rows] = is_optimal
    has_optimum = np.logical_or.reduceat(is_optimal, first)
    is_alone = has_optimum & (np.bincount(contest, has_optimum)[contest] == 1)
    if len(tight := groups.select(is_optimal & is_alone.repeat(sizes))):
        final = best[tight.rows] * scale
        forward = final + closing_costs(tight, link)
        can_end = final >= (optimum - noise)[is_alone].repeat(np.diff(tight.bounds))
        support.optimal[tight.rows] += unavoidable(tight, link, forward, can_end, noise[is_alone])
    return support


def _best_of(contest: Ints, values: Floats) -> Floats:
    """For each group, the highest value in its contest."""
    highest = np.full(contest.max() + 1, -np.inf)
    np.maximum.at(highest, contest, values)
    return highest[contest]

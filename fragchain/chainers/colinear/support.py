"""`--emit support` tells how near each anchor is to an optimal chain.

The forward pass of the chainer gives the best chain that ends in each anchor. Running the same
chainer on the plane turned by 180 degrees gives the best chain that starts in each. The best chain
through an anchor scores the sum of the two, less the anchor's own score, which both include.

An anchor's "slack" is how far that falls below the best score of its "contest", which is the set
of groups that compete under `--per`. An anchor with no slack is in some optimal chain, and
`unavoidable` tells whether it is in all. The cost is one more pass, and a search among the anchors
with no slack.

A chainer works on "scaled" scores, which are multiplied by `link.scale` so that the costs are whole
numbers. Under `--ends global` a chain pays a "closing cost" for the way from its last anchor to the
ends of both sequences.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.batches.winners import number_contests
from fragchain.chainers.colinear.groups import Groups
from fragchain.chainers.colinear.link import Link, compute_closing_costs
from fragchain.chainers.colinear.unavoidable import find_unavoidable
from fragchain.chainers.colinear.view import View
from fragchain.native.arrays import Floats, Ints
from fragchain.native.sorting import argsort_within
from fragchain.native.threads import map_in_order
from fragchain.tables.anchors import Positions
from fragchain.tables.chains import Support
from fragchain.tables.members import OPTIMAL

#: Scores count as equal if they differ by less than this share of the largest in their contest.
#: Whole scores up to 10^11 are still told apart.
_PRECISION = 2.0**-38


@dataclass(frozen=True)
class _TurnedGroups(Groups):
    """This presents the anchors with both axes reversed, so that starts and ends change places."""

    #: If this is set, the plane's far corner becomes its origin. Otherwise the origin stays. That
    #: corner lies at `width` and `height`, which are the lengths of the query and the target.
    global_ends: bool

    def view(self) -> View:
        """Return a view of new columns of turned coordinates, which the table does not have."""
        positions = Positions(self.xstart(), self.xend(), self.ystart(), self.yend())
        rows = np.arange(len(self), dtype=np.int32)
        return View(positions, rows, self.bounds, np.zeros(len(self.bounds) - 1, np.bool_))

    def xstart(self) -> Ints:
        """Return where each turned anchor starts on x."""
        return (self.width() if self.global_ends else 0) - super().xend()

    def xend(self) -> Ints:
        """Return where each turned anchor ends on x."""
        return (self.width() if self.global_ends else 0) - super().xstart()

    def ystart(self) -> Ints:
        """Return where each turned anchor starts on y."""
        return (self.height() if self.global_ends else 0) - super().yend()

    def yend(self) -> Ints:
        """Return where each turned anchor ends on y."""
        return (self.height() if self.global_ends else 0) - super().ystart()


def measure_support(
    groups: Groups,
    best: Floats,
    chainer: Callable[[Groups], Trace],
    link: Link,
    per: str,
    threads: int,
) -> Support:
    """Return the slack of each row of the table, and whether none, some or all optima include it.

    `groups` is the whole table, sorted. `best` is from the backtrace of the forward pass, so it is
    indexed by row, is not scaled, and has any closing cost deducted.
    """
    support = Support(np.empty(len(groups)), np.zeros(len(groups), np.int8))
    if not len(groups):
        return support
    through = _score_chains_through(groups, best, chainer, link, threads)

    # Find the optimum that each group competes with, and how much rounding its scores may have.
    rows, sizes = groups.rows, np.diff(groups.bounds)
    contest = number_contests(groups.labels(groups.first_rows()), per)
    _, contest = np.unique(contest, return_inverse=True)
    optimum = _find_contest_maxima(best[rows], groups.bounds, contest) * link.scale
    largest = _find_contest_maxima(np.abs(best[rows]), groups.bounds, contest) * link.scale
    tolerance = largest * _PRECISION

    # A slack that is within rounding of a whole number becomes that number.
    slack, box_tolerance = optimum.repeat(sizes) - through[rows], tolerance.repeat(sizes)
    slack = np.where(np.abs(slack - np.rint(slack)) <= box_tolerance, np.rint(slack), slack)
    is_optimal = slack <= box_tolerance
    support.slack[rows] = np.where(is_optimal, 0, slack / link.scale)
    support.optimal[rows[is_optimal]] = OPTIMAL.index("some")

    # An anchor can be in all optimal chains only if no other group of its contest has one.
    has_optimum = np.logical_or.reduceat(is_optimal, groups.bounds[:-1])
    wins_alone = has_optimum & (np.bincount(contest, has_optimum)[contest] == 1)
    candidates = groups.select(is_optimal & wins_alone.repeat(sizes))
    if len(candidates):
        final = best[candidates.rows] * link.scale
        forward = final + compute_closing_costs(candidates, link)
        can_end = final >= (optimum - tolerance)[wins_alone].repeat(np.diff(candidates.bounds))
        is_in_all = find_unavoidable(candidates, link, forward, can_end, tolerance[wins_alone])
        support.optimal[candidates.rows[is_in_all]] = OPTIMAL.index("all")
    return support


def _score_chains_through(
    groups: Groups, best: Floats, chainer: Callable[[Groups], Trace], link: Link, threads: int
) -> Floats:
    """Run the backward pass, and return the scaled score of the best chain through each anchor.

    `best` holds the unscaled scores of the forward pass, less any closing cost. Both `best` and the
    result are indexed by row of the table.
    """
    through = np.empty(len(groups))

    def add_both_passes(batch: Groups) -> None:
        """Fill in `through` for the rows of one batch."""
        turned = _TurnedGroups(batch.rows, batch.bounds, batch.anchors, link.global_ends)
        turned = replace(turned, rows=batch.rows[argsort_within(turned.xend(), batch.bounds)])
        # The chain goes on past the anchor, so the closing cost that `best` has paid is refunded.
        through[batch.rows] = best[batch.rows] * link.scale + compute_closing_costs(batch, link)
        through[turned.rows] += chainer(turned).best - turned.score(link.scale)

    list(map_in_order(add_both_passes, groups.batches(threads), threads))
    return through


def _find_contest_maxima(values: Floats, bounds: Ints, contest: Ints) -> Floats:
    """Return, for each group, the highest value of any anchor in the group's contest.

    Group g has the values from `bounds[g]` up to `bounds[g + 1]`, and is in `contest[g]`.
    """
    highest = np.full(contest.max() + 1, -np.inf)
    np.maximum.at(highest, contest, np.maximum.reduceat(values, bounds[:-1]))
    return highest[contest]

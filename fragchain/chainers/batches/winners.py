"""The chains of all groups compete for a place in the output.

A group is the anchors of one query, target and strand. `--per` says which groups compete with each
other, and such a set of groups is called a "contest". Each contest keeps its `--top` best chains.
"""

import math

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels
from fragchain.chainers.batches.trace import Paths
from fragchain.model import Model
from fragchain.native.arrays import Ints, offsets_of
from fragchain.native.ranks import row_ranks

#: Groups are in the same contest if they agree in these labels, for each value of `--per`.
_CONTEST_LABELS = {
    "query": ("query",),
    "pair": ("query", "target"),
    "strand": ("query", "target", "strand"),
}
#: A score may fall short of `--min-score` by this share, which allows for rounding in its sum.
_ROUNDING_ALLOWANCE = 1e-13


def find_least_score(model: Model) -> float:
    """Return the least score that passes `--min-score`, which is a tiny bit below the option."""
    return model.min_score * (1 - math.copysign(_ROUNDING_ALLOWANCE, model.min_score))


def number_contests(labels: Labels, per: str) -> Ints:
    """Return a number for each group, which is the same for groups that compete."""
    return row_ranks([getattr(labels, name) for name in _CONTEST_LABELS[per]])


def choose_winners(groups: Grouping, paths: Paths, model: Model) -> Paths:
    """Return the best chains of each contest, ordered by query and then by falling score.

    The members of `paths` are rows of the table. Equal scores are ordered by target name, and then
    plus before minus, so the order of the table's rows has no effect.
    """
    first_members = paths.members[offsets_of(paths.sizes)[:-1]]
    labels = groups.labels(first_members)
    order = np.lexsort((labels.strand, labels.target, -paths.scores, labels.query))
    if model.top is not None:
        better_rivals = _count_earlier_equals(number_contests(labels, model.per)[order])
        order = order[better_rivals < min(model.top, len(order))]
    # This comes second, because a chain that is hidden still counts towards --top.
    is_shown = (paths.scores >= find_least_score(model)) & (paths.sizes >= model.min_anchors)
    return _take_chains(paths, order[is_shown[order]])


def _count_earlier_equals(values: Ints) -> Ints:
    """Return how many equal values come before each value. [7, 3, 7, 7] gives [0, 0, 1, 2]."""
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    counts = np.empty_like(order)
    counts[order] = np.arange(len(order)) - np.searchsorted(ordered, ordered)
    return counts


def _take_chains(paths: Paths, chains: Ints) -> Paths:
    """Return the chains that have these indexes, in this order."""
    sizes = paths.sizes[chains]
    # The members of a chain all move by the same distance, from its old offset to its new one.
    distance = offsets_of(paths.sizes)[chains] - offsets_of(sizes)[:-1]
    members = paths.members[np.arange(sizes.sum()) + np.repeat(distance, sizes)]
    return Paths(members, sizes, paths.scores[chains])

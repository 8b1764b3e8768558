"""Chooses among the groups' chains and puts them in output order."""

import math

import numpy as np

from fragchain.chainers.batches.grouping import Grouping, Labels
from fragchain.chainers.batches.trace import Paths
from fragchain.model import Model
from fragchain.native.arrays import Ints, offsets_of
from fragchain.native.ranks import row_ranks

#: How many labels of a group name its contest.
_LABELS = {"query": 1, "pair": 2, "strand": 3}


def lowest_score(model: Model) -> float:
    """--min-score, less a hair, so that a sum of reals that prints as the limit reaches it."""
    return model.min_score * (1 - math.copysign(1e-13, model.min_score))


def contests(labels: Labels, per: str) -> Ints:
    """Numbers that are equal for the groups that compete."""
    return row_ranks(labels[: _LABELS[per]])


def rank(groups: Grouping, paths: Paths, model: Model) -> Paths:
    """Keep the best chains of each contest. Members of `paths` are rows of the table.

    Equal scores go by target name and then plus before minus, which no order of rows changes.
    """
    query, target, strand = labels = groups.labels(paths.members[offsets_of(paths.sizes)[:-1]])
    order = np.lexsort((strand, target, -paths.scores, query))
    contest = contests(labels, model.per)
    if model.top is not None:
        order = order[_places(contest[order]) < min(model.top, len(order))]
    shown = (paths.scores >= lowest_score(model)) & (paths.sizes >= model.min_anchors)
    return _take(paths, order[shown[order]])


def _places(contest: Ints) -> Ints:
    """For each element, how many equal ones come before it."""
    order = np.argsort(contest, kind="stable")
    ordered = contest[order]
    places = np.empty_like(order)
    places[order] = np.arange(len(order)) - np.searchsorted(ordered, ordered)
    return places


def _take(paths: Paths, chains: Ints) -> Paths:
    sizes = paths.sizes[chains]
    shift = offsets_of(paths.sizes)[chains] - offsets_of(sizes)[:-1]
    members = paths.members[np.arange(sizes.sum()) + np.repeat(shift, sizes)]
    return Paths(members, sizes, paths.scores[chains])

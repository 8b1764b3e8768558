"""Tells where each query lies, and how much of it is aligned."""

import numpy as np

from fragchain.differences.backbones import Backbone
from fragchain.differences.segments import Coverage
from fragchain.native.arrays import NONE
from fragchain.tables.anchors import Anchors
from fragchain.tables.summary import Summary


def summarise(anchors: Anchors, backbones: list[Backbone], coverage: Coverage) -> Summary:
    """Return a row for each query that has an anchor, or is known to have none."""
    named = set(anchors.query_names)
    absent = {name: size for name, size in anchors.unanchored.items() if name not in named}
    names = [*anchors.query_names, *absent]
    lengths = np.append(anchors.query_lengths, np.array([*absent.values()], np.int64))
    # Each query has a row of target, strand, start and end, which stays NONE without a backbone.
    place = np.full((len(names), 4), NONE)
    for backbone in backbones:
        target, start, end = backbone.on_target(backbone.piece.span())
        # A backbone that runs through the origin of a circle is given as the whole circle.
        if backbone.circle and end > backbone.circle.target_length:
            start, end = 0, backbone.circle.target_length
        is_reverse = backbone.piece.first.is_turned != backbone.query.is_reverse
        place[backbone.query.number] = target, is_reverse, start, end

    # A shard knows the names of other shards' queries too, and those get no row.
    is_listed = np.bincount(anchors.query, minlength=len(names)) > 0
    for at in np.flatnonzero(~is_listed).tolist():
        is_listed[at] = names[at] in anchors.unanchored
    rows = np.flatnonzero(is_listed)
    blocks, bases, matches, columns = np.pad(coverage, ((0, 0), (0, len(absent))))[:, rows]
    identity = np.round(matches / np.where(columns > 0, columns, np.nan), 4)
    target, reverse, tstart, tend = place[rows].T.copy()
    return Summary(
        query=[names[at] for at in rows.tolist()],
        qlength=lengths[rows],
        target=target,
        reverse=reverse,
        tstart=tstart,
        tend=tend,
        blocks=blocks.astype(np.int64),
        covered=bases.astype(np.int64),
        matches=np.rint(matches).astype(np.int64),
        identity=np.minimum(identity, 1),
        target_names=anchors.target_names,
    )

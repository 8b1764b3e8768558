"""UCSC chain files, which lift positions from the target to the query."""

import numpy as np

from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column
from fragchain.tables.rows.pairwise import Records
from fragchain.writers import paths
from fragchain.writers.pairs import liftable
from fragchain.writers.render import Sheet


def format_records(records: Records, anchors: Anchors, header: bool) -> Sheet:
    """The format has no header row, whatever `header` says."""
    place, (path, rows) = records.place, liftable(records, anchors, "chain")
    first, last = path.offsets[rows], path.offsets[rows + 1] - 1
    query, target, reverse = place.query[rows], place.target[rows], place.reverse[rows]
    qhead = np.where(reverse, anchors.query_lengths[query] - place.qend[rows], place.qstart[rows])
    same = np.zeros(len(rows), np.int8)
    columns = [
        Column(same, ["chain"]),
        Column(np.rint(records.values["score"].values[rows].astype(np.float64))),
        Column(target, anchors.target_names),
        Column(anchors.target_lengths[target]),
        Column(same, "+"),
        Column(place.tstart[rows] + path.target[first]),
        Column(place.tstart[rows] + path.target[last] + path.size[last]),
        Column(query, anchors.query_names),
        Column(anchors.query_lengths[query]),
        Column(reverse, "+-"),
        Column(qhead + path.query[first]),
        Column(qhead + path.query[last] + path.size[last]),
        Column(rows, paths.chain_bodies(path, np.cumsum(np.diff(path.offsets) > 0))),
    ]
    return Sheet(columns, separator=b" ")

"""MUMmer's delta files. An alignment there starts and ends with a pair of bases."""

import numpy as np

from fragchain.native.arrays import NONE
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column, Texts
from fragchain.tables.rows.pairwise import Records
from fragchain.writers import paths
from fragchain.writers.pairs import liftable
from fragchain.writers.render import Sheet


def format_records(
    records: Records, anchors: Anchors, header: bool, files: tuple[str, ...] = ("target", "query")
) -> Sheet:
    """The first line names the `files` of the sequences. It is there whatever `header` says."""
    place, (path, rows) = records.place, liftable(records, anchors, "delta")
    rows = rows[np.lexsort((place.target[rows], place.query[rows]))]
    first, last = path.offsets[rows], path.offsets[rows + 1] - 1
    query, target, reverse = place.query[rows], place.target[rows], place.reverse[rows] != 0
    q0, t0 = path.query[first], path.target[first]
    q1, t1 = path.query[last] + path.size[last], path.target[last] + path.size[last]
    aligned = paths.aligned_bases(path)[rows]
    errors = np.zeros(len(place.query), np.int64)
    errors[rows] = (
        (q1 - q0) + (t1 - t0) - aligned - paths.matches_of(path, records.alignment().matches)[rows]
    )

    opens = np.flatnonzero(np.diff([query, target], prepend=NONE).any(axis=0))
    headings = [
        f">{anchors.target_names[t]} {anchors.query_names[q]} "
        f"{anchors.target_lengths[t]} {anchors.query_lengths[q]}\n"
        for q, t in zip(query[opens].tolist(), target[opens].tolist(), strict=True)
    ]
    starts = (place.tstart[rows] + t0 + 1).astype(str).astype(object)
    starts[opens] = np.array(headings, object) + starts[opens]
    qstart, qend = place.qstart[rows], place.qend[rows]
    columns = [
        Column(np.arange(len(rows)), Texts.of(starts.tolist())),
        Column(place.tstart[rows] + t1),
        Column(np.where(reverse, qend - q0, qstart + q0 + 1)),
        Column(np.where(reverse, qend - q1 + 1, qstart + q1)),
        Column(rows, paths.indel_lists(path, errors)),
    ]
    return Sheet(columns, f"{' '.join(files)}\nNUCMER\n".encode(errors="surrogateescape"), b" ")

"""UCSC chain files, which lift positions from the target to the query."""

import logging
import re

import numpy as np

from fragchain.errors import DataError, UsageError
from fragchain.native.arrays import NONE
from fragchain.tables.anchors import Anchors
from fragchain.writers import paths
from fragchain.writers.records import Records
from fragchain.writers.render import Column, Sheet

_log = logging.getLogger(__name__)


def format_records(records: Records, anchors: Anchors, header: bool) -> Sheet:
    """The format has no header row, whatever `header` says."""
    assert records.runs
    _check(records, anchors)
    place = records.place
    path = paths.trace(anchors, records.runs(), place)
    if path.guessed:
        _log.warning(
            "%d chained anchors have no CIGAR or indel list, so positions inside them may lift a "
            "few bases off; give a delta file, or PAF from minimap2 -c",
            path.guessed,
        )
    has_blocks = np.diff(path.offsets) > 0
    if not has_blocks.all():
        _log.warning("left out %d blocks that a trim left no aligned base", (~has_blocks).sum())
    rows = np.flatnonzero(has_blocks)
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
        Column(rows, paths.chain_bodies(path, np.cumsum(has_blocks))),
    ]
    return Sheet(columns, separator=b" ")


def _check(records: Records, anchors: Anchors) -> None:
    if anchors.mixed_units:
        raise UsageError("--to chain cannot hold a translated search; use --to paf")
    lacking = []
    for side, codes, names, lengths in (
        ("query", records.place.query, anchors.query_names, anchors.query_lengths),
        ("target", records.place.target, anchors.target_names, anchors.target_lengths),
    ):
        for code in np.unique(codes).tolist():
            if re.search(r"\s", names[code]):
                raise DataError(
                    f"the {side} name {names[code]!r} has a blank, which a UCSC chain cannot hold; "
                    "rename it, or use --to paf"
                )
        if len(unknown := codes[lengths[codes] == NONE]):
            lacking.append(f"{side} {names[unknown[0]]}: give --{side}-seqs")
    if lacking:
        raise UsageError(f"--to chain needs the length of {', and of '.join(lacking)}")

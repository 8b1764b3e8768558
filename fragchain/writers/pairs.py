"""What the formats that state every pair of bases have in common."""

import logging
import re

import numpy as np

from fragchain.errors import DataError, UsageError
from fragchain.native.arrays import NONE, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.rows.pairwise import Records
from fragchain.writers import paths

_log = logging.getLogger(__name__)


def liftable(records: Records, anchors: Anchors, to: str) -> tuple[paths.Paths, Ints]:
    """The paths of the rows, and which rows have any aligned base."""
    assert records.runs
    _check(records, anchors, to)
    path = paths.trace(anchors, records.runs(), records.place)
    if path.guessed:
        _log.warning(
            "%d chained anchors have no CIGAR or indel list, so positions inside them may lift a "
            "few bases off; give a delta file, or PAF from minimap2 -c",
            path.guessed,
        )
    has_blocks = np.diff(path.offsets) > 0
    if not has_blocks.all():
        _log.warning("left out %d blocks that a trim left no aligned base", (~has_blocks).sum())
    return path, np.flatnonzero(has_blocks)


def _check(records: Records, anchors: Anchors, to: str) -> None:
    if anchors.mixed_units:
        raise UsageError(f"--to {to} cannot hold a translated search; use --to paf")
    lacking = []
    for side, codes, names, lengths in (
        ("query", records.place.query, anchors.query_names, anchors.query_lengths),
        ("target", records.place.target, anchors.target_names, anchors.target_lengths),
    ):
        for code in np.unique(codes).tolist():
            if re.search(r"\s", names[code]):
                raise DataError(
                    f"the {side} name {names[code]!r} has a blank, which --to {to} cannot hold; "
                    "rename it, or use --to paf"
                )
        if len(unknown := codes[lengths[codes] == NONE]):
            lacking.append(f"{side} {names[unknown[0]]}: give --{side}-seqs")
    if lacking:
        raise UsageError(f"--to {to} needs the length of {', and of '.join(lacking)}")

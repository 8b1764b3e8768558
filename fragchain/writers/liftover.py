"""Checks what chain and delta files both need, as other tools lift positions over with them."""

import logging
import re

import numpy as np

from fragchain.errors import DataError, UsageError
from fragchain.native.arrays import NONE, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Place
from fragchain.writers.paths import Paths, trace_paths
from fragchain.writers.rows.records import Records

_log = logging.getLogger(__name__)


def trace_liftable_rows(records: Records, anchors: Anchors, to: str) -> tuple[Paths, Ints]:
    """Return the paths of all rows, and the indexes of the rows that have an aligned base.

    Raise an error if the format named `to` cannot hold the rows, and warn of what is inexact.
    """
    _check_sequences(records.place, anchors, to)
    paths = trace_paths(records, anchors)
    if paths.guessed:
        _log.warning(
            "%d chained anchors have no CIGAR or indel list, so positions inside them may lift a "
            "few bases off; give a delta file, or PAF from minimap2 -c",
            paths.guessed,
        )
    has_blocks = np.diff(paths.offsets) > 0
    if not has_blocks.all():
        _log.warning("left out %d blocks that a trim left no aligned base", (~has_blocks).sum())
    return paths, np.flatnonzero(has_blocks)


def _check_sequences(place: Place, anchors: Anchors, to: str) -> None:
    """Raise an error unless each sequence in `place` has bases, a length and a one-word name."""
    if anchors.mixed_units:
        raise UsageError(f"--to {to} cannot hold a translated search; use --to paf")
    lacking = []
    for side, codes, names, lengths in (
        ("query", place.query, anchors.query_names, anchors.query_lengths),
        ("target", place.target, anchors.target_names, anchors.target_lengths),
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

"""PAF output. What the TSV holds beyond the twelve columns goes in tags."""

import logging
from collections.abc import Iterator

import numpy as np

from fragchain.anchors import Anchors
from fragchain.arrays import NONE, Codes, Ints
from fragchain.writers.records import Records
from fragchain.writers.render import Column, render

#: None of these is a tag of minimap2, wfmash or DIAMOND.
TAGS = {
    "chain": "cn:i:",
    "anchor": "an:i:",
    "anchors": "na:i:",
    "score": "sc:f:",
    "gap": "gp:f:",
    "total": "tt:f:",
    "best": "bs:f:",
    "prev": "pv:i:",
}

_log = logging.getLogger(__name__)


def format_records(records: Records, anchors: Anchors, header: bool) -> Iterator[memoryview]:
    """PAF has no header row, whatever `header` says."""
    place = records.place
    unknown = [
        option
        for option, lengths, codes in (
            ("--query-seqs", anchors.query_lengths, place.query),
            ("--target-seqs", anchors.target_lengths, place.target),
        )
        if (lengths == NONE)[codes].any()
    ]
    if unknown:
        _log.warning(
            "PAF needs sequence lengths that the input lacks, so the largest ends seen stand in; "
            "give %s",
            " and ".join(unknown),
        )
    query_lengths = _lengths(anchors.query_lengths, anchors.query, anchors.positions.qend)
    target_lengths = _lengths(anchors.target_lengths, anchors.target, anchors.positions.tend)
    return render(
        [
            Column(place.query, anchors.query_names),
            Column(query_lengths[place.query]),
            Column(place.qstart),
            Column(place.qend),
            Column(place.reverse, "+-"),
            Column(place.target, anchors.target_names),
            Column(target_lengths[place.target]),
            Column(place.tstart),
            Column(place.tend),
            *(Column(values) for values in records.alignment()),
            *(column._replace(prefix=TAGS[name]) for name, column in records.values.items()),
        ]
    )


def _lengths(known: Ints, codes: Codes, ends: Codes) -> Ints:
    lengths = known.copy()
    if (known == NONE).any():
        np.maximum.at(lengths, codes, ends.astype(np.int64))
    return lengths

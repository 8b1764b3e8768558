"""PAF output. What the TSV holds beyond the twelve columns goes in tags."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Codes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column
from fragchain.tables.rows.pairwise import Alignment, Records
from fragchain.writers import paths
from fragchain.writers.render import Sheet

#: But for the CIGAR, none of these is a tag of minimap2, wfmash or DIAMOND.
TAGS = {
    "chain": "cn:i:",
    "block": "bn:i:",
    "event": "ev:Z:",
    "anchor": "an:i:",
    "anchors": "na:i:",
    "score": "sc:f:",
    "gap": "gp:f:",
    "total": "tt:f:",
    "best": "bs:f:",
    "prev": "pv:i:",
    "genome": "gn:i:",
    "slack": "sl:f:",
    "optimal": "op:Z:",
    "cigar": "cg:Z:",
}

_log = logging.getLogger(__name__)


class Sequences(NamedTuple):
    names: Sequence[str]
    known_lengths: Ints
    lengths: Ints  # with a stand-in for each that is not known


def stand_in_lengths(known: Ints, codes: Codes, ends: Codes) -> Ints:
    lengths = known.copy()
    if (known == NONE).any():
        np.maximum.at(lengths, codes, ends.astype(np.int64))
    return lengths


def format_records(records: Records, anchors: Anchors, header: bool) -> Sheet:
    """PAF has no header row, whatever `header` says."""
    queries, targets = (
        Sequences(names, known, stand_in_lengths(known, codes, ends))
        for names, known, codes, ends in (
            (anchors.query_names, anchors.query_lengths, anchors.query, anchors.positions.qend),
            (anchors.target_names, anchors.target_lengths, anchors.target, anchors.positions.tend),
        )
    )
    return format_rows(_with_cigars(records, anchors), queries, targets)


def _with_cigars(records: Records, anchors: Anchors) -> Records:
    """Where a row has a CIGAR, its count of columns is that CIGAR's."""
    assert records.runs
    has_any = anchors.gapless.any() or (anchors.alignments and len(anchors.alignments.size))
    if not has_any or anchors.mixed_units:
        return records
    path = paths.trace(anchors, records.runs(), records.place)
    texts, aligned = paths.cigars(path, records.place)
    place, (matches, columns, mapq) = records.place, records.alignment()
    spans = (place.qend - place.qstart).astype(np.int64) + (place.tend - place.tstart)
    alignment = Alignment(
        np.where(path.is_known, paths.matches_of(path, matches), matches),
        np.where(path.is_known, spans - aligned, columns),
        mapq,
    )
    cigar = Column(np.where(path.is_known, np.arange(len(spans)), NONE), texts)
    return records._replace(tags={**records.tags, "cigar": cigar}, alignment=lambda: alignment)


def format_rows(records: Records, queries: Sequences, targets: Sequences) -> Sheet:
    place = records.place
    unknown = [
        option
        for option, sequences, codes in (
            ("--query-seqs", queries, place.query),
            ("--target-seqs", targets, place.target),
        )
        if (sequences.known_lengths == NONE)[codes].any()
    ]
    if unknown:
        _log.warning(
            "PAF needs sequence lengths that the input lacks, so the largest ends seen stand in; "
            "give %s",
            " and ".join(unknown),
        )
    alignment, chain = records.alignment(), records.values.get("chain")
    is_secondary = np.zeros(len(place.query), np.bool_) if chain is None else chain.values == 0
    return Sheet(
        [
            Column(place.query, queries.names),
            Column(queries.lengths[place.query]),
            Column(place.qstart),
            Column(place.qend),
            Column(place.reverse, "+-"),
            Column(place.target, targets.names),
            Column(targets.lengths[place.target]),
            Column(place.tstart),
            Column(place.tend),
            *(Column(values) for values in alignment),
            *(
                column._replace(prefix=TAGS[name])
                for name, column in {**records.values, **records.tags}.items()
            ),
            Column(is_secondary, "PS", prefix="tp:A:"),
            Column(np.maximum(alignment.columns - alignment.matches, 0), prefix="NM:i:"),
        ]
    )

"""Takes another program's anchors as hits, and checks them against the sequences."""

import logging
from typing import NamedTuple

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.intervals import mirror_starts
from fragchain.aligner.pair import Pair
from fragchain.aligner.seeds.hits import Hits
from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Ints
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import Axis, axes
from fragchain.tables.columns import count_differences
from fragchain.tables.sequences import SequenceList

OTHER_SEQUENCES = "do the anchors come from other sequences, or are TARGET and QUERY swapped?"

_log = logging.getLogger(__name__)


class _Parts(NamedTuple):
    """A part is a gapless stretch of an anchor.

    Its offsets count from the end of the anchor that comes first on the target.
    """

    anchor: Ints
    query_offset: Ints
    target_offset: Ints
    size: Ints
    #: This is 1 if the part is one of the two ends of an anchor whose gaps are unknown, and else 0.
    is_end: Ints


def convert_anchors(pair: Pair, anchors: Anchors, along: str, was_turned: Bools) -> Hits:
    """Return the gapless parts of the anchors as hits.

    The pair's query is the side that `along` names. `was_turned` flags the user's queries that
    `orient` turned.
    """
    if anchors.mixed_units:
        raise DataError("the anchors are from a translated search, and align needs bases")
    queries, targets = (pair.query, pair.target) if along == "query" else (pair.target, pair.query)
    query_axis, target_axis = axes(anchors, "query")
    parts = _split_anchors(anchors)
    anchor, size = parts.anchor, parts.size
    query = _find_sequences(query_axis, queries)[anchor]
    target = _find_sequences(target_axis, targets)[anchor]

    # Find each part on the user's sequences, and then on the oriented query.
    reverse = anchors.reverse[anchor]
    span = (query_axis.end - query_axis.start)[anchor]
    tstart = target_axis.start[anchor] + parts.target_offset
    qstart = query_axis.start[anchor] + mirror_starts(parts.query_offset, size, span, reverse)
    qstart = mirror_starts(qstart, size, queries.lengths[query], was_turned[query])
    reverse = reverse ^ was_turned[query]
    if along == "query":
        places = queries.start[query] + qstart, pair.target_places(target, tstart, size, reverse)
    else:
        places = targets.start[target] + tstart, pair.target_places(query, qstart, size, reverse)

    # An anchor is wrong unless its parts have more matches than mismatches.
    score = size - 2 * count_differences(*pair.codes, *places, size)
    is_wrong = np.bincount(anchor, score, len(anchors)) <= 0
    _report_wrong(int(is_wrong.sum()), len(anchors))
    # Each end of an anchor stands for half of it.
    score = np.where(parts.is_end, score * span // (2 * size), score)
    return Hits(*places, size, score).take(~is_wrong[anchor] & (score > 0))


def _find_sequences(axis: Axis, sequences: SequenceList) -> Ints:
    """Return the sequence of each anchor on one side, or raise `DataError` if one does not fit."""
    index_of = {name: index for index, name in enumerate(sequences.names)}
    found = np.array([index_of.get(name, NONE) for name in axis.names], np.int64)[axis.seq]
    is_lost = (found == NONE) | (axis.end > sequences.lengths[found])
    if is_lost.any():
        row = int(np.argmax(is_lost))
        is_missing = found[row] == NONE
        fault = "is not among the sequences" if is_missing else "is too short for its anchors"
        raise DataError(f"{axis.names[axis.seq[row]]} {fault}; {OTHER_SEQUENCES}")
    return found


def _report_wrong(wrong: int, total: int) -> None:
    """Warn of the anchors that do not match the bases, or raise `DataError` if they are many."""
    if wrong > settings.MOST_WRONG_ANCHORS * total:
        raise DataError(f"{wrong:,} of {total:,} anchors do not match the bases; {OTHER_SEQUENCES}")
    if wrong:
        _log.warning("left out %s anchors that do not match the bases", f"{wrong:,}")


def _split_anchors(anchors: Anchors) -> _Parts:
    """Return the parts of the anchors that are known to have no gap.

    If an anchor's alignment is stated, those are its blocks. If it is gapless, it is one part.
    Otherwise only a few bases at its two ends are trusted.
    """
    stated = anchors.alignments or Alignments.unknown(len(anchors))
    qstart, qend, tstart, tend = anchors.positions.take(slice(None))
    query_span, target_span = qend - qstart, tend - tstart
    shorter_span = np.minimum(query_span, target_span)
    end_size = np.minimum(shorter_span // 2, settings.TRUSTED_ANCHOR_END)
    has_only_ends = ~stated.is_known & ~anchors.gapless & (end_size > 0)
    is_whole = ~stated.is_known & ~has_only_ends

    row = np.arange(len(anchors))
    # Each of these tables has the fields of `_Parts` as its rows.
    zero, one = np.zeros_like(row), np.ones_like(row)
    owner = row.repeat(np.diff(stated.offsets))
    blocks = np.array([owner, stated.query, stated.target, stated.size, np.zeros_like(owner)])
    wholes = np.array([row, zero, zero, shorter_span, zero])
    heads = np.array([row, zero, zero, end_size, one])
    tails = np.array([row, query_span - end_size, target_span - end_size, end_size, one])
    kinds = [blocks, wholes[:, is_whole], heads[:, has_only_ends], tails[:, has_only_ends]]
    return _Parts(*np.concatenate(kinds, axis=1))

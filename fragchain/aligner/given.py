"""Another program's anchors as hits, checked against the sequences."""

import logging

import numpy as np

from fragchain.aligner.pair import Hits, Pair
from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Ints
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes
from fragchain.tables.columns import count_differences

#: Of an anchor whose gaps are not known, only its ends are trusted, for so many bases.
_END = 16
#: Anchors of which more than this share is no better than chance come from other sequences.
_MOST_WRONG = 0.25
OTHER_SEQUENCES = "do the anchors come from other sequences, or are TARGET and QUERY swapped?"

_log = logging.getLogger(__name__)


def hits_of(pair: Pair, anchors: Anchors, along: str) -> Hits:
    """The pair's query is the side that `along` names."""
    if anchors.mixed_units:
        raise DataError("the anchors are from a translated search, and align needs bases")
    x, y = axes(anchors, along)
    sequences = []
    for axis, known in ((x, pair.query), (y, pair.target)):
        code_of = {name: code for code, name in enumerate(known.names)}
        codes = np.array([code_of.get(name, NONE) for name in axis.names], np.int64)[axis.seq]
        is_lost = (codes == NONE) | (axis.end > known.lengths[codes])
        if is_lost.any():
            row = int(np.argmax(is_lost))
            fault = (
                "is not among the sequences"
                if codes[row] == NONE
                else "is too short for its anchors"
            )
            raise DataError(f"{axis.names[axis.seq[row]]} {fault}; {OTHER_SEQUENCES}")
        sequences.append(codes)

    owner, on_query, on_target, size, is_guess = _blocks(anchors)
    qstart, qend, tstart, _ = anchors.positions.take(owner)
    reverse = anchors.reverse[owner]
    starts = np.where(reverse, qend - on_query - size, qstart + on_query), tstart + on_target
    xstart, ystart = starts if along == "query" else starts[::-1]
    query = pair.query.start[sequences[0][owner]] + xstart
    target = pair.in_codes(sequences[1][owner], ystart, size, reverse)
    score = size - 2 * count_differences(*pair.codes, query, target, size)
    is_wrong = np.bincount(owner, score, len(anchors)) <= 0
    if (wrong := int(is_wrong.sum())) > _MOST_WRONG * len(anchors):
        raise DataError(
            f"{wrong:,} of {len(anchors):,} anchors do not match the bases; {OTHER_SEQUENCES}"
        )
    if wrong:
        _log.warning("left out %s anchors that do not match the bases", f"{wrong:,}")
    span = (x.end - x.start)[owner]
    score = np.where(is_guess, score * span // (2 * size), score)
    return Hits(query, target, size, score).take(~is_wrong[owner] & (score > 0))


def _blocks(anchors: Anchors) -> tuple[Ints, ...]:
    """Each block's anchor, its places from that one's head, its size, and whether it is a guess."""
    known = anchors.alignments or Alignments.unknown(len(anchors))
    qstart, qend, tstart, tend = anchors.positions.take(slice(None))
    qspan, tspan, zero = qend - qstart, tend - tstart, np.zeros(len(anchors), np.int64)
    rows, end = np.arange(len(anchors)), np.minimum(np.minimum(qspan, tspan) // 2, _END)
    is_guess = ~known.is_known & ~anchors.gapless & (end > 0)
    stated = (
        rows.repeat(np.diff(known.offsets)),
        known.query,
        known.target,
        known.size,
        0 * known.size,
    )
    parts = [
        np.array(stated),
        np.array([rows, zero, zero, np.minimum(qspan, tspan), zero])[
            :, ~known.is_known & ~is_guess
        ],
        np.array([rows, zero, zero, end, zero + 1])[:, is_guess],
        np.array([rows, qspan - end, tspan - end, end, zero + 1])[:, is_guess],
    ]
    return tuple(np.concatenate(parts, axis=1))

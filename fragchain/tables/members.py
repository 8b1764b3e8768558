"""The anchors that chains are made of."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Floats, Indexes, Ints, offsets_of
from fragchain.tables.anchors import Anchors

OPTIMAL = ("none", "some", "all")


class Members(NamedTuple):
    """The anchors of some chains, in chain order."""

    anchor: Indexes  #: the index in the anchor table, from 0
    qstart: Ints
    qend: Ints
    tstart: Ints
    tend: Ints
    score: Floats
    gap: Floats  #: the cost of the link into the anchor
    total: Floats  #: the running score of its chain


def counts_of(anchors: Anchors, rows: Indexes | slice) -> tuple[Ints, Ints]:
    """The matches and columns of whole anchors. Where the input gave none, the spans stand in."""
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    spans, matches, columns = (
        (qend - qstart, tend - tstart),
        anchors.matches[rows],
        anchors.columns[rows],
    )
    return (
        np.where(matches == NONE, np.minimum(*spans), matches),
        np.where(columns == NONE, np.maximum(*spans), columns),
    )


def parts_between_gaps(anchors: Anchors, rows: Indexes, least: int) -> tuple[Ints, Ints, Ints]:
    """Anchors parted at long gaps: each part's place in `rows`, query span and target span."""
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    owner, heads = np.arange(len(rows)), np.zeros((2, len(rows)), np.int64)
    tails = np.array([qend - qstart, tend - tstart])
    if (a := anchors.alignments) is not None and not anchors.mixed_units:
        counts = np.diff(a.offsets)[rows]
        of_block = owner.repeat(counts)
        at = np.arange(len(of_block)) + (a.offsets[rows] - offsets_of(counts)[:-1])[of_block]
        starts = np.array([a.query[at], a.target[at]])
        ends = starts + a.size[at]
        gap = (starts[:, 1:] - ends[:, :-1]).max(axis=0)
        before = np.flatnonzero((gap >= least) & (np.diff(of_block) == 0))
        split = of_block[before]
        heads = np.insert(heads, split + 1, starts[:, before + 1], axis=1)
        tails = np.insert(tails, split, ends[:, before], axis=1)
        owner = np.insert(owner, split, split)
    q, t = np.array([heads[0], tails[0]]), np.array([heads[1], tails[1]])
    return (
        owner,
        np.where(anchors.reverse[rows[owner]], qend[owner] - q[::-1], qstart[owner] + q),
        tstart[owner] + t,
    )

"""The members of chains, which are the anchors that they are made of, and views of anchors."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Floats, Indexes, Ints, spread_out
from fragchain.tables.anchors import Anchors

#: An anchor is a member of none, some or all of the optimal chains.
OPTIMAL = ("none", "some", "all")


class Members(NamedTuple):
    """Holds the anchors of some chains, chain after chain, with any overlaps trimmed off."""

    anchor: Indexes  #: This is the index in the anchor table, from 0.
    qstart: Ints
    qend: Ints
    tstart: Ints
    tend: Ints
    score: Floats
    gap: Floats  #: This is the cost of the link from the member before.
    total: Floats  #: This is the score of the chain up to and including the member.


def count_matches_and_columns(anchors: Anchors, rows: Indexes | slice) -> tuple[Ints, Ints]:
    """Return the matching bases and the alignment columns of the anchors in `rows`, untrimmed.

    Where the input gave no counts, the shorter span stands in for the matches and the longer span
    for the columns.
    """
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    query_span, target_span = qend - qstart, tend - tstart
    matches, columns = anchors.matches[rows], anchors.columns[rows]
    return (
        np.where(matches == NONE, np.minimum(query_span, target_span), matches),
        np.where(columns == NONE, np.maximum(query_span, target_span), columns),
    )


def split_at_gaps(anchors: Anchors, rows: Indexes, least: int) -> tuple[Ints, Ints, Ints]:
    """Split the anchors in `rows` at each gap of `least` bases or more, and return the parts.

    The first array gives each part's index into `rows`. The second has two rows, the parts' starts
    and their ends on the query. The third has the same for the target. An anchor with no known
    alignment is one part. With `least` 50, the CIGAR 10M2D10M60I5M gives two parts:

        query   0 ======== 20   (60 inserted)   80 === 85
        target  0 ======== 22                   22 === 27
    """
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    # A part's two ends count from its anchor's head. Row 0 is the query and row 1 the target.
    owner = np.arange(len(rows))
    starts = np.zeros((2, len(rows)), np.int64)
    ends = np.array([qend - qstart, tend - tstart])
    if (alignments := anchors.alignments) is not None and not anchors.mixed_units:
        # Find the gapless blocks that a long gap follows within the same anchor.
        block_owner, rank = spread_out(np.diff(alignments.offsets)[rows])
        block = alignments.offsets[rows][block_owner] + rank
        block_starts = np.array([alignments.query[block], alignments.target[block]])
        block_ends = block_starts + alignments.size[block]
        gap = (block_starts[:, 1:] - block_ends[:, :-1]).max(axis=0)
        before_gap = np.flatnonzero((gap >= least) & (np.diff(block_owner) == 0))
        # Each such gap ends one part and starts another.
        split = block_owner[before_gap]
        starts = np.insert(starts, split + 1, block_starts[:, before_gap + 1], axis=1)
        ends = np.insert(ends, split, block_ends[:, before_gap], axis=1)
        owner = np.insert(owner, split, split)
    on_query, on_target = np.stack([starts, ends], axis=1)
    # On the minus strand the head is the query's end, so start and end change places.
    is_reverse = anchors.reverse[rows[owner]]
    on_query = np.where(is_reverse, qend[owner] - on_query[::-1], qstart[owner] + on_query)
    return owner, on_query, tstart[owner] + on_target

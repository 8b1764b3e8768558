"""Cuts chains into segments, the units that events are read from.

A segment is a stretch of one block that keeps to its diagonal. It ends at a long indel, between
anchors or inside one, and where both sides lack anchors for longer than chance explains.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes
from fragchain.tables.members import counts_of, parts_between_gaps

#: A segment with fewer anchored bases may be a chance match, and is left out.
_LEAST_ANCHORED = 30
#: Aligners that extend their hits give up after about this many bases without a match.
_LEAST_UNMATCHED = 200
#: Chance leaves gaps of up to this many times the 99th percentile of those between anchors.
_CHANCE = 8
#: So many bases inside one anchor count as a gap of 0.
_UNBROKEN = 500
#: The more the anchors themselves differ beyond this, the longer the gaps to expect between them.
_CLOSE, _GAP_PER_DIVERGENCE = 0.06, 2000
_SHORT_BLOCK, _OLDER = 1000, 2.5


class Segments(NamedTuple):
    """In order along each X sequence, where they do not overlap."""

    xseq: Ints
    xstart: Ints
    xend: Ints
    yseq: Ints
    ystart: Ints
    yend: Ints
    reverse: Bools
    block: Ints  # NONE if the chain left it out
    matches: Floats
    columns: Floats

    def take(self, rows: Ints | Bools) -> Segments:
        return Segments._make(column[rows] for column in self)

    def opens_block(self) -> Bools:
        opens, is_chained = np.zeros(len(self.block), np.bool_), self.block != NONE
        opens[is_chained] = np.diff(self.block[is_chained], prepend=-1) != 0
        return opens

    def gaps(self, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        """On X and on Y, if the two are colinear. That on Y is negative where they overlap."""
        forward, back = self.ystart[right] - self.yend[left], self.ystart[left] - self.yend[right]
        return self.xstart[right] - self.xend[left], np.where(self.reverse[left], back, forward)


class Limits(NamedTuple):
    """Each X sequence has its own, from the usual gap between its anchors."""

    event: int  # the least length of one
    edge: Ints  # a shorter stretch beside a breakpoint may merely lack anchors
    unmatched: Ints  # and likewise a shorter one with both of its flanks in place


def segments_of(
    anchors: Anchors, rows: Indexes, block: Ints, along: str, min_event: int
) -> tuple[Segments, Limits]:
    """`rows` are the chained anchors, in order along X, and `block` numbers their blocks."""
    parts = _parts(anchors, rows, block, along, min_event)
    index = np.arange(len(parts.block))
    dx, dy = parts.gaps(index[:-1], index[1:])
    is_level, xseq = np.abs(dx - dy) < min_event, parts.xseq[1:]
    for column in (parts.xseq, parts.yseq, parts.reverse):
        is_level &= column[1:] == column[:-1]
    count = len(axes(anchors, along)[0].names)
    unbroken = np.bincount(parts.xseq, (parts.xend - parts.xstart) // _UNBROKEN, count)
    usual = _usual_gaps(dx[is_level], xseq[is_level], unbroken.astype(np.int64))
    matches, columns = (np.bincount(parts.xseq, c, count) for c in (parts.matches, parts.columns))
    divergence = (columns - matches) / np.maximum(columns, 1)
    usual = np.maximum(usual, (_GAP_PER_DIVERGENCE * (divergence - _CLOSE)).astype(np.int64))
    unmatched = np.maximum(_CHANCE * usual, _LEAST_UNMATCHED)
    limits = Limits(min_event, np.maximum(2 * usual, min_event), unmatched)
    goes_on = is_level & (np.diff(parts.block) == 0) & (np.minimum(dx, dy) < unmatched[xseq])
    first = np.flatnonzero(np.append(True, ~goes_on)[: len(index)])
    between = np.append(0, np.maximum(np.maximum(dx, dy), 0) * goes_on)[: len(index)]
    merged = parts.take(first)._replace(
        xend=np.maximum.reduceat(parts.xend, first),
        ystart=np.minimum.reduceat(parts.ystart, first),
        yend=np.maximum.reduceat(parts.yend, first),
        matches=np.add.reduceat(parts.matches, first),
        columns=np.add.reduceat(parts.columns + between, first),
    )
    anchored = np.add.reduceat(parts.xend - parts.xstart, first)
    return merged.take(anchored >= min(_LEAST_ANCHORED, min_event)), limits


def is_incidental(s: Segments, is_backbone: Bools, lengths: Ints) -> Bools:
    """Marks the short blocks off a backbone that tell of no change between the two genomes.

    One that has diverged far more than its backbone is a relative from before the two parted. One
    at the very end of a contig is the repeat at which the assembler stopped.
    """
    block, misses = np.cumsum(s.opens_block() | (s.block == NONE)), s.columns - s.matches

    def total(values: Floats | Ints | Bools, by: Ints) -> Floats:
        return np.bincount(by, values)[by].astype(np.float64)

    own = total(misses, block) / np.maximum(total(s.columns, block), 1)
    usual = total(misses * is_backbone, s.xseq) / np.maximum(
        total(s.columns * is_backbone, s.xseq), 1
    )
    span, is_off = total(s.xend - s.xstart, block), total(is_backbone, block) == 0
    is_old = (span < _SHORT_BLOCK) & (own > _OLDER * usual + _CLOSE)
    is_at_end = (span < _LEAST_UNMATCHED) & ((s.xstart == 0) | (s.xend == lengths[s.xseq]))
    return is_off & (is_old | is_at_end)


def _usual_gaps(gaps: Ints, xseq: Ints, zeros: Ints) -> Ints:
    """Each sequence's 99th percentile, but never one of its five longest."""
    sizes = np.bincount(xseq, minlength=len(zeros))
    skipped = 1 + np.maximum(5, (sizes + zeros) // 100)
    ordered = np.append(gaps[np.lexsort((gaps, xseq))], 0)
    return ordered[np.where(sizes >= skipped, np.cumsum(sizes) - skipped, -1)]


def _parts(anchors: Anchors, rows: Indexes, block: Ints, along: str, min_event: int) -> Segments:
    """The members, parted at the long gaps of their alignments.

    A member is cut only as far as X demands. What it shares with the one before on Y alone is a
    duplication, which the chain's own cut would hide.
    """
    owner, q, t = parts_between_gaps(anchors, rows, min_event)
    reverse = anchors.reverse[rows[owner]]
    (xstart, xend), (ystart, yend) = (q, t) if along == "query" else (t, q)
    x, y = axes(anchors, along)
    xseq = x.seq[rows].astype(np.int64)
    follows = np.diff(xseq, prepend=-1) == 0
    cut = np.maximum((np.roll(x.end[rows], 1) * follows)[owner] - xstart, 0)

    # A part's columns are its longer span, and its share of the anchor's other gaps.
    matches, columns = counts_of(anchors, rows)
    stated = anchors.stated_identity[rows]  # a mapping's matches are only its seeds
    matches = np.where(
        stated == NONE,
        matches,
        np.maximum(matches, np.floor(stated * np.minimum(columns, (x.end - x.start)[rows]))),
    )
    longer = np.maximum(xend - xstart, yend - ystart)
    share = longer / np.bincount(owner, longer, len(rows))[owner]
    spans = (x.end[rows] - x.start[rows]).astype(np.int64) + (y.end[rows] - y.start[rows])
    in_gaps = spans - np.bincount(owner, (xend - xstart) + (yend - ystart), len(rows))
    left = 1 - cut / (xend - xstart)
    parts = Segments(
        xseq=xseq[owner],
        xstart=xstart + cut,
        xend=xend,
        yseq=y.seq[rows[owner]].astype(np.int64),
        ystart=ystart + cut * ~reverse,
        yend=yend - cut * reverse,
        reverse=reverse,
        block=block[owner],
        matches=matches[owner] * share * left,
        columns=np.maximum(columns - in_gaps, matches)[owner] * share * left,
    )
    kept = np.flatnonzero((parts.xstart < parts.xend) & (parts.ystart < parts.yend))
    return parts.take(
        kept if len(owner) == len(rows) else kept[np.lexsort((xstart[kept], owner[kept]))]
    )

"""Trims each gap, and moves each indel as far left as it goes.

    target   G C A C A C A T          G C A C A C A T       In a repeat, an indel could stand in
    query    G C A C A - - T    ─▶    G - - C A C A T       many places. VCF takes the first.

This is the normal form of Tan, Abecasis and Kang (2015), which `bcftools norm` gives too. But that
moves each record on its own, so that it may come to overlap another. Here the gaps are moved within
the alignment, from left to right. One that reaches the gap before is merged with it, and the two
are trimmed and moved as one. So the gaps that are done are always normal and apart, and together
they still turn the target into the query. The cost is the count of bases trimmed or passed.

A gap cannot pass a border. At the end of a track it is left out, for it may go on beyond that end.
An indel right after either border of an inversion is *stuck* if no record can describe it there.
The caller must then make the inversion smaller.
"""

from typing import NamedTuple

import numpy as np

from fragchain.differences.variants.layout import Gaps
from fragchain.native.arrays import NONE, Bools, Bytes, Ints
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import Packed, base_at
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import BASES


class LeftAligned(NamedTuple):
    """Gaps in their normal form."""

    gaps: Gaps
    #: Each gap was made from gaps that spanned this part of the target, before they were moved.
    old_start: Ints
    old_end: Ints
    stuck_at: Ints  #: These are the borders of inversions at which a gap is stuck.


def left_align(
    target: PackedSequences, bases: Bytes, gaps: Gaps, is_inversion: Bools
) -> LeftAligned:
    """Return the gaps in normal form. `is_inversion` flags the borders of inversions."""
    gaps = gaps.take(_widen_ends_of_tracks(gaps, is_inversion))
    moved, source = Gaps._make(map(np.empty_like, gaps)), np.empty_like(gaps.tstart)
    count = _move_gaps(target.codes, bases, gaps, moved, source)
    moved, source = moved.take(slice(count)), source[:count]
    last_source = np.append(source[1:], len(gaps.tstart)) - 1

    is_stuck = np.roll(moved.flag_borders(is_inversion), 1) & (moved.pairs_before() == 0)
    is_stuck &= _cannot_follow_border(target, moved)
    stuck_at = moved.border[np.flatnonzero(is_stuck) - 1]
    kept = _widen_ends_of_tracks(moved, is_inversion)
    old_start, old_end = gaps.tstart[source[kept]], gaps.tend[last_source[kept]]
    return LeftAligned(moved.take(kept), old_start, old_end, stuck_at)


def _widen_ends_of_tracks(gaps: Gaps, is_inversion: Bools) -> Bools:
    """Let each end of a track take in a gap that touches it, and flag the rows that are left."""
    is_gap, ends_track = gaps.border == NONE, gaps.flag_borders(~is_inversion)
    touches = gaps.pairs_before() == 0  # The row touches the one before it.
    is_at_start = is_gap & touches & np.roll(ends_track, 1)
    is_at_end = is_gap & np.roll(touches & ends_track, -1) & ~is_at_start
    at_start, at_end = np.flatnonzero(is_at_start), np.flatnonzero(is_at_end)
    for start, end in (gaps.tstart, gaps.tend), (gaps.qstart, gaps.qend):
        end[at_start - 1] = end[at_start]
        start[at_end + 1] = start[at_end]
    return ~is_at_start & ~is_at_end


def _cannot_follow_border(target: PackedSequences, gaps: Gaps) -> Bools:
    """Flag the gaps whose record would be wrong if they stood right after an inversion's border.

    An indel's record starts with the base before it, which is then across the border. Inserted
    bases would be put on that side too. A deletion does no harm, unless it could move further left,
    or that base is part of another gap.
    """
    lost, gained = gaps.tend - gaps.tstart, gaps.qend - gaps.qstart
    is_insertion, is_deletion = (lost == 0) & (gained > 0), (lost > 0) & (gained == 0)
    base_before, last_base = (
        np.minimum(target.take(end - 1), BASES) for end in (gaps.tstart, gaps.tend)
    )
    border_touches_gap = np.roll(gaps.pairs_before() == 0, 1)
    return is_insertion | (is_deletion & ((base_before == last_base) | border_touches_gap))


@helper
def _is_at(target: Packed, place: int, code: int) -> bool:
    """Tell whether the target has this base at a place. As in VCF, all unknown bases are N."""
    return min(base_at(target, place), BASES) == min(code, BASES)


@kernel
def _move_gaps(target: Packed, bases: Bytes, gaps: Gaps, out: Gaps, source: Ints) -> int:
    """Write the normal form of the gaps to `out`, and return their count.

    Several gaps may merge into one row of `out`, and `source` gets the index of the first of them.
    The first of the `gaps` must be a border, so that every real gap has a row before it.
    """
    count = 0
    for gap in range(len(gaps.border)):
        tstart, tend = gaps.tstart[gap], gaps.tend[gap]
        qstart, qend = gaps.qstart[gap], gaps.qend[gap]
        first_source, is_border = gap, gaps.border[gap] != NONE
        while not is_border:
            # Trim the bases that both sides end with, and then those that they start with.
            while tstart < tend and qstart < qend and _is_at(target, tend - 1, bases[qend - 1]):
                tend, qend = tend - 1, qend - 1
            while tstart < tend and qstart < qend and _is_at(target, tstart, bases[qstart]):
                tstart, qstart = tstart + 1, qstart + 1
            # An indel moves left while its last base is the same as the target's base before it.
            is_indel = (tstart == tend) != (qstart == qend)
            while is_indel and qstart > out.qend[count - 1]:
                last_base = base_at(target, tend - 1) if tstart < tend else bases[qend - 1]
                if not _is_at(target, tstart - 1, last_base):
                    break
                tstart, tend, qstart, qend = tstart - 1, tend - 1, qstart - 1, qend - 1
            # If the gap now touches the one before, merge the two, and trim and move the result.
            if qstart > out.qend[count - 1] or out.border[count - 1] != NONE:
                break
            count -= 1
            tstart, qstart, first_source = out.tstart[count], out.qstart[count], source[count]
        if is_border or tstart < tend or qstart < qend:
            out.tstart[count], out.tend[count] = tstart, tend
            out.qstart[count], out.qend[count] = qstart, qend
            out.border[count], source[count] = gaps.border[gap], first_source
            count += 1
    return count

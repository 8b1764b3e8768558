"""Lays tracks along the target, so that each is one plain alignment on the forward strand.

    target    ── a ──┼─▶ b ─▶┼── c ──
    query     ── a ──┼◀─ b ◀─┼── c ──       The inversion b is turned back, in the bases and in
    layout   ┃── a ──┃─▶ b ─▶┃── c ──┃      the runs. A *border* ┃ marks each of its two ends,
                                            and each end of the track.

What differs inside an inversion is then found in the same way as anywhere else. A track on the
minus strand is turned as a whole, which is no change of the genome.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.differences.segments import XEND, XSTART, YEND, YSTART
from fragchain.differences.variants.tracks import Track
from fragchain.native.arrays import NONE, Bools, Bytes, Ints, Ints2D, offsets_of
from fragchain.native.intrinsics import WIDTH
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import reverse_complement
from fragchain.tables.stored_sequences import StoredSequences


class Gaps(NamedTuple):
    """Places where an alignment is interrupted, in order. Between two, the bases pair one to one.

    A gap puts `qstart:qend` of the layout's bases in place of `tstart:tend` of the target's codes.
    A border is listed as a gap too, which is empty on both sides. Only at the end of a track may
    it grow, over bases that are not to be compared after all.
    """

    tstart: Ints
    tend: Ints
    qstart: Ints
    qend: Ints
    border: Ints  #: This is an index into the layout's borders, or NONE for a real gap.

    def take(self, rows: Ints | Bools | slice) -> Gaps:
        """Return some of the gaps."""
        return Gaps._make(column[rows] for column in self)

    def flag_borders(self, is_wanted: Bools) -> Bools:
        """Flag the rows that are wanted borders. `is_wanted` has a flag for each border."""
        return (self.border != NONE) & is_wanted[self.border]

    def pairs_before(self) -> Ints:
        """Return the count of aligned pairs between each gap and the one before."""
        return self.qstart - np.append(0, self.qend[:-1])


class Border(NamedTuple):
    """One end of a track, or of an inversion in it."""

    track: Track
    is_start: bool  #: This is true for the end with the lower x.
    is_inversion: bool


class Layout(NamedTuple):
    """Some tracks, one after the other."""

    bases: Bytes
    gaps: Gaps
    borders: list[Border]
    offsets: Ints  #: Track i has the bases from `offsets[i]` up to `offsets[i + 1]`.
    tracks: list[Track]

    def flag_inversions(self) -> Bools:
        """Flag the borders that are ends of inversions."""
        return np.array([border.is_inversion for border in self.borders])

    def find_track(self, place: int) -> Track:
        """Return the track that holds this place of the layout's `bases`."""
        return self.tracks[np.searchsorted(self.offsets, place, "right") - 1]


def lay_out(tracks: list[Track], targets: PackedSequences, queries: StoredSequences) -> Layout:
    """Return the layout of some tracks."""
    offsets = offsets_of(np.array([track.box.xend - track.box.xstart for track in tracks]))
    bases = np.empty(offsets[-1] + WIDTH, np.uint8)  # Vector reads may pass the last base.
    borders: list[Border] = []
    parts, border_columns = [], []
    for number, track in enumerate(tracks):
        own = bases[offsets[number] : offsets[number + 1]]
        own[:] = read_along_x(track, track.box.xstart, track.box.xend, queries)
        runs, border = _turn_inversions(track, own, borders, is_inversion=False)
        if track.is_turned:
            runs, border = _turn(track, own, runs), border[::-1]
        on_x, on_y = offsets[number] - track.box.xstart, targets.start[track.target]
        parts.append(runs + np.array([on_x, on_x, on_y, on_y]))
        border_columns.append(border)
    gaps = _list_gaps(
        np.concatenate(parts), np.concatenate(border_columns), [len(part) for part in parts]
    )
    return Layout(bases, gaps, borders, offsets, tracks)


def read_along_x(track: Track, xstart: int, xend: int, queries: StoredSequences) -> Bytes:
    """Return the bases between two x of a track's query, in the direction of x."""
    codes = queries.read(*track.query.on_query(xstart, xend))
    return reverse_complement(codes) if track.query.is_reverse else codes


def _turn_inversions(
    track: Track, bases: Bytes, borders: list[Border], is_inversion: bool
) -> tuple[Ints2D, Ints]:
    """Turn a track's inversions back in its `bases`, and add all their borders to `borders`.

    Return the runs, with an empty one for each border, and each run's index in `borders` or NONE.
    """
    box, first_border = track.box, len(borders)
    borders += [Border(track, True, is_inversion), Border(track, False, is_inversion)]
    inversions = [inversion for inversion in track.inversions if len(inversion.runs)]
    stops = np.searchsorted(track.runs[:, XEND], [i.box.xstart for i in inversions], "right")

    parts = [(_mark_border(box.xstart, box.ystart), np.array([first_border]))]
    for at, own_runs in enumerate(np.split(track.runs, stops)):
        parts.append((own_runs, np.full(len(own_runs), NONE)))
        if at < len(inversions):
            inner = inversions[at]
            inner_bases = bases[inner.box.xstart - box.xstart : inner.box.xend - box.xstart]
            runs, border = _turn_inversions(inner, inner_bases, borders, is_inversion=True)
            parts.append((_turn(inner, inner_bases, runs), border[::-1]))
    parts.append((_mark_border(box.xend, box.yend), np.array([first_border + 1])))
    all_runs, all_borders = zip(*parts, strict=True)
    return np.concatenate(all_runs), np.concatenate(all_borders)


def _mark_border(x: int, y: int) -> Ints2D:
    """Return a table of one empty run, which stands for a border."""
    return np.array([[x, x, y, y]])


def _turn(track: Track, bases: Bytes, runs: Ints2D) -> Ints2D:
    """Reverse complement a track's bases in place, and return its runs as they then lie."""
    bases[:] = reverse_complement(bases)
    mirror = track.box.xstart + track.box.xend
    xstart, xend, ystart, yend = runs[::-1].T
    return np.column_stack([mirror - xend, mirror - xstart, -yend, -ystart])


def _list_gaps(runs: Ints2D, border: Ints, counts: list[int]) -> Gaps:
    """Return the borders, and the gaps between the runs. Each track has `counts[i]` of the runs."""
    # Each run gives two candidates: itself if it is a border, and then the gap that follows it.
    following = np.roll(runs, -1, axis=0)
    candidates = Gaps(
        tstart=np.column_stack([runs[:, YSTART], runs[:, YEND]]).ravel(),
        tend=np.column_stack([runs[:, YSTART], following[:, YSTART]]).ravel(),
        qstart=np.column_stack([runs[:, XSTART], runs[:, XEND]]).ravel(),
        qend=np.column_stack([runs[:, XSTART], following[:, XSTART]]).ravel(),
        border=np.column_stack([border, np.full(len(runs), NONE)]).ravel(),
    )
    has_bases = (candidates.tend > candidates.tstart) | (candidates.qend > candidates.qstart)
    has_bases[2 * np.cumsum(counts) - 1] = False  # No gap leads from one track to the next.
    return candidates.take(has_bases | (candidates.border != NONE))

"""Spells the changes of a layout out as records.

    change                   REF     ALT
    a mismatch               G       T
    a deletion               AGGT    A         VCF allows no empty allele, so both of an indel's
    an insertion             A       ACC       alleles start with the target's base before it.
    a gap on both sides      GGT     CC
    an inversion             A       <INV>     The base is the one before the inversion.

An N in the query may stand for any bases. So a change is *unknown* if its ALT is short and has an
N, or is long and has a run of N. An unknown change has no record, and the target has no call there.
"""

import numpy as np

from fragchain.differences import settings
from fragchain.differences.variants.changes import list_changes
from fragchain.differences.variants.labels import Labels
from fragchain.differences.variants.layout import Gaps, Layout
from fragchain.differences.variants.left_align import LeftAligned
from fragchain.differences.variants.letters import spell, spell_stretches, spell_target
from fragchain.differences.variants.records import Records
from fragchain.native.arrays import NONE, Bools, Ints2D
from fragchain.tables.frames import Texts
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import LEAST_UNKNOWN_RUN
from fragchain.tables.variants import Structure

_RUN_OF_N = "N" * LEAST_UNKNOWN_RUN


def spell_changes(
    target: PackedSequences, layout: Layout, aligned: LeftAligned, labels: Labels
) -> tuple[Records, Ints2D]:
    """Return the records of the changes, and the start and end of each settled stretch."""
    changes, is_gap = list_changes(target, layout.bases, aligned.gaps)
    lost, gained = changes.tend - changes.tstart, changes.qend - changes.qstart
    is_padded = (lost == 0) | (gained == 0)
    is_change = changes.border == NONE
    start = changes.tstart - is_padded

    alts = spell_stretches(layout.bases, changes.qstart - is_padded, changes.qend)
    is_unknown = _flag_unknown(alts, is_padded) & is_change
    # A SNP may have changed the base before an indel, but the indel's record has the target's.
    first_bases = spell_target(target.codes, start[is_padded], start[is_padded] + 1)
    alts.data[alts.offsets[:-1][is_padded]] = first_bases.data

    structures = {}
    gap_rows = np.flatnonzero(is_gap)
    is_large = (np.maximum(lost, gained) >= settings.LEAST_SITE) & is_change
    for gap in np.flatnonzero(is_large[gap_rows]).tolist():
        row = int(gap_rows[gap])
        # The target's own N say nothing of what the query has gained or lost.
        if _RUN_OF_N not in spell(target.read(int(changes.tstart[row]), int(changes.tend[row]))):
            query = layout.find_track(changes.qstart[row]).query.number
            kinds, sources = labels.find(query, aligned.old_start[gap], aligned.old_end[gap])
            svtype, svlen = _name_type(lost[row], gained[row]), int(gained[row] - lost[row])
            structures[row] = Structure(svtype, svlen, kinds, sources)

    first, stop = alts.offsets[:-1], alts.offsets[1:]
    records = Records(start, changes.tend, is_padded, first, stop, alts.data, structures)
    ends_track = changes.flag_borders(~layout.flag_inversions())
    return records.select(is_change & ~is_unknown), _list_settled(changes, ends_track, is_unknown)


def _flag_unknown(alts: Texts, is_padded: Bools) -> Bools:
    """Flag the alleles that are short and have an N, or are long and have a run of N."""
    places = np.flatnonzero(alts.data == ord("N"))
    owner = np.searchsorted(alts.offsets, places, "right") - 1
    is_unknown = np.zeros(len(is_padded), np.bool_)
    is_unknown[owner[places >= alts.offsets[owner] + is_padded[owner]]] = True
    is_long = np.diff(alts.offsets) >= settings.LEAST_SITE
    for row in np.flatnonzero(is_unknown & is_long).tolist():
        letters = alts.data[alts.offsets[row] : alts.offsets[row + 1]]
        is_unknown[row] = _RUN_OF_N in letters.tobytes().decode()
    return is_unknown


def _name_type(lost: int, gained: int) -> str:
    """Return the SVTYPE of a gap that has lost and gained so many bases."""
    if max(lost, gained) <= settings.REPLACEMENT_RATIO * min(lost, gained):
        return "REPL"
    return "INS" if gained > lost else "DEL"


def _list_settled(changes: Gaps, ends_track: Bools, is_unknown: Bools) -> Ints2D:
    """Return rows of start and end for the tracks on the target, less their unknown changes."""
    rows = np.flatnonzero(ends_track | is_unknown)
    # The ends of tracks come in pairs, so a row is in a track if an odd count of them has passed.
    is_in_track = np.cumsum(ends_track[rows])[:-1] % 2 == 1
    spans = np.column_stack([changes.tend[rows[:-1]], changes.tstart[rows[1:]]])[is_in_track]
    return spans[spans[:, 0] < spans[:, 1]]


def spell_inversions(layout: Layout, gaps: Gaps) -> Records:
    """Return a symbolic record for each inversion of a layout."""
    rows = []
    opened: list[int] = []  # These are the starts of the inversions that the gaps are inside.
    seen = set()
    ends = gaps.take(gaps.flag_borders(layout.flag_inversions()))
    for place, border in zip(ends.tstart.tolist(), ends.border.tolist(), strict=True):
        inversion = layout.borders[border].track
        if inversion in seen:
            start = opened.pop()
            rows.append((start - 1, "<INV>", Structure("INV", place - start, ("inversion",))))
        else:
            seen.add(inversion)
            opened.append(place)
    return Records.symbolic(rows)

"""Writes each jump of a query, from one track to the next, as a pair of BND records.

    target   one ━━━━━━━━ G┊         ┊T ━━━━━━━━ two       POS   REF   ALT         SVINSSEQ
                          p└── CA ───┘r                    p     G     G[two:r[    CA
    query        ━━━━━━━━ G    CA     T ━━━━━━━━           r     T     ]one:p]T    CA

A *breakend* is the last base of a track before a jump, or its first base after one. Its ALT has
that base and the place of the other breakend. The brackets point to the side on which the other
track lies (VCF 4.3, section 5.4). VCF would let the bases between the two tracks stand in ALT too,
but bcftools 1.16 refuses such a record. So they go into INFO, on the breakend's own strand.
"""

from hashlib import blake2b
from itertools import pairwise
from typing import NamedTuple

from fragchain.differences import settings
from fragchain.differences.variants.layout import Gaps, Layout, read_along_x
from fragchain.differences.variants.letters import spell
from fragchain.differences.variants.records import Records
from fragchain.differences.variants.tracks import Track
from fragchain.native.arrays import Bytes
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import reverse_complement
from fragchain.tables.stored_sequences import StoredSequences
from fragchain.tables.variants import Structure

#: With a checksum of this many bytes, even a million jumps are unlikely to have one twice.
_CHECKSUM_BYTES = 6


class _Breakend(NamedTuple):
    """One end of a track."""

    track: Track
    x: int  #: The track starts or ends here on the query.
    position: int  #: This is its outermost base, counted from 0 on its target.
    faces_right: bool  #: This is true for the track's right end on the target.


#: The two ends of each track are keyed by the track, and by whether the end is its start on x.
Breakends = dict[tuple[Track, bool], _Breakend]


def find_breakends(layout: Layout, gaps: Gaps, targets: PackedSequences) -> Breakends:
    """Return the two ends of each track of a layout, as its left-aligned `gaps` have them."""
    found = {}
    ends = gaps.take(gaps.flag_borders(~layout.flag_inversions()))
    for row, border in enumerate(ends.border.tolist()):
        track, is_start, _ = layout.borders[border]
        faces_right = is_start == track.is_turned
        on_target = ends.tstart[row] - 1 if faces_right else ends.tend[row]
        on_query = ends.qstart[row] if faces_right else ends.qend[row]
        # Each track has two rows here, so `row // 2` is its number in the layout.
        into_track = int(on_query - layout.offsets[row // 2])
        x = track.box.xend - into_track if track.is_turned else track.box.xstart + into_track
        position = int(on_target - targets.start[track.target])
        found[track, is_start] = _Breakend(track, x, position, faces_right)
    return found


def spell_jumps(
    all_series: list[list[Track]],
    ends: Breakends,
    targets: PackedSequences,
    queries: StoredSequences,
) -> Records:
    """Return two records for the jump between each two tracks that follow in a series."""
    rows: list[tuple[int, str, Structure]] = []
    for series in all_series:
        with_bases = [track for track in series if ends[track, True].x < ends[track, False].x]
        for earlier, later in pairwise(with_bases):
            leaving, entering = ends[earlier, False], ends[later, True]
            if _only_closes_circle(leaving, entering, targets):
                continue
            between = read_along_x(earlier, leaving.x, entering.x, queries)
            rows += _spell_jump((leaving, entering), between, targets)
    return Records.symbolic(rows)


def _spell_jump(
    ends: tuple[_Breakend, _Breakend], between: Bytes, targets: PackedSequences
) -> list[tuple[int, str, Structure]]:
    """Return the place, the ALT and the structure of both records of a jump over some bases.

    Their IDs are a checksum of the jump, so they are the same in every genome that has it.
    """
    records = []
    for own, mate in ends, ends[::-1]:
        place = int(targets.start[own.track.target]) + own.position
        inserted = spell(reverse_complement(between) if own.track.is_turned else between)
        records.append((place, _spell_alt(own, mate, targets), inserted))
    records.sort()
    checksum = blake2b(ascii(records).encode(), digest_size=_CHECKSUM_BYTES).hexdigest()
    ids = f"jump_{checksum}_a", f"jump_{checksum}_b"
    return [
        (place, alt, Structure("BND", id=own_id, mate_id=mate_id, inserted=inserted))
        for (place, alt, inserted), own_id, mate_id in zip(records, ids, ids[::-1], strict=True)
    ]


def _only_closes_circle(leaving: _Breakend, entering: _Breakend, targets: PackedSequences) -> bool:
    """Tell whether a jump goes from one end of a target to its other end, with no event between."""
    target = leaving.track.target
    if entering.track.target != target or leaving.faces_right == entering.faces_right:
        return False
    last, first = (leaving, entering) if leaving.faces_right else (entering, leaving)
    lost = int(targets.lengths[target]) - 1 - last.position + first.position
    return max(lost, entering.x - leaving.x) < settings.LEAST_SITE


def _spell_alt(own: _Breakend, mate: _Breakend, targets: PackedSequences) -> str:
    """Return the ALT of a breakend, which points to its mate."""
    base = spell(targets.take(targets.start[[own.track.target]] + own.position))
    bracket = "]" if mate.faces_right else "["
    place = f"{bracket}{targets.names[mate.track.target]}:{mate.position + 1}{bracket}"
    return base + place if own.faces_right else place + base

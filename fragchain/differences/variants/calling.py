"""Calls the variants of one genome, from its account and the bases of both genomes."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.account import Account
from fragchain.differences.backbones import Backbone
from fragchain.differences.variants.alleles import spell_changes, spell_inversions
from fragchain.differences.variants.breakends import Breakends, find_breakends, spell_jumps
from fragchain.differences.variants.calls import Calls
from fragchain.differences.variants.changes import merge_guesses
from fragchain.differences.variants.labels import Labels
from fragchain.differences.variants.layout import Border, Layout, lay_out
from fragchain.differences.variants.left_align import LeftAligned, left_align
from fragchain.differences.variants.records import Records
from fragchain.differences.variants.tracks import Track, list_tracks
from fragchain.native.arrays import Codes, Ints2D
from fragchain.native.threads import map_in_order
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.stored_sequences import StoredSequences


class _Spelled(NamedTuple):
    """Holds the records of some tracks, the stretches that they settle, and their breakends."""

    records: Records
    settled: Ints2D  #: Each row is the start and the end of a stretch of the target.
    ends: Breakends


def call_variants(
    account: Account,
    quality: Codes,
    targets: PackedSequences,
    queries: StoredSequences,
    threads: int,
) -> Calls:
    """Return a genome's calls. `quality` has the mapping quality of each block of the account."""
    labels = Labels(account.events, targets.start)  # Reading the events also completes the sites.
    all_series = list_tracks(_select_trusted(account, quality))
    calls = Calls(targets, queries.spool)

    def spell(tracks: list[Track]) -> _Spelled:
        """Return the records of some tracks, with the stretches that they settle and their ends."""
        layout, aligned = _find_gaps(tracks, targets, queries)
        changes, settled = spell_changes(targets, layout, aligned, labels)
        records = Records.joined([changes, spell_inversions(layout, aligned.gaps)])
        return _Spelled(records, settled, find_breakends(layout, aligned.gaps, targets))

    tracks = [track for series in all_series for track in series]
    short = [t for t in tracks if t.box.xend - t.box.xstart <= 2 * settings.BASES_PER_LAYOUT]
    long = [t for t in tracks if t.box.xend - t.box.xstart > 2 * settings.BASES_PER_LAYOUT]
    in_parts = (spelled for track in long for spelled in _spell_in_parts(track, spell, threads))
    ends = Breakends()
    for spelled in chain(map_in_order(spell, _batch(short), threads), in_parts):
        calls.add(spelled.records, spelled.settled)
        ends |= spelled.ends
    calls.add(spell_jumps(all_series, ends, targets, queries), np.empty((0, 2), np.int64))
    return calls


def _select_trusted(account: Account, quality: Codes) -> list[Backbone]:
    """Return the backbones that are surely the genome's own copy of the place where they lie."""
    _, _, matches, columns = account.coverage
    _, _, identity = account.totals()
    is_close = matches >= (identity - settings.MOST_IDENTITY_BELOW_GENOME) * columns

    def has_sure_block(backbone: Backbone) -> bool:
        """Tell whether some block of a backbone could hardly lie anywhere else."""
        blocks = (segment.block for segment in backbone.piece.segments)
        return any(quality[block] >= settings.LEAST_MAPPING_QUALITY for block in blocks)

    return [b for b in account.backbones if is_close[b.query.number] and has_sure_block(b)]


def _spell_in_parts(
    track: Track, spell: Callable[[list[Track]], _Spelled], threads: int
) -> list[_Spelled]:
    """Spell a long track in parts, which need less memory and can share the threads.

    Two parts meet at a *seam*. A gap that reaches a seam would be left out, as at the end of a
    track, and the parts would no longer meet. In that rare case the track is spelled whole instead.
    """
    parts = track.cut(settings.BASES_PER_LAYOUT)
    spelled = list(map_in_order(spell, ([part] for part in parts), threads))
    ends = {key: end for own in spelled for key, end in own.ends.items()}
    if any(ends[one, False].x != ends[other, True].x for one, other in pairwise(parts)):
        return [spell([track])]
    # The jumps look up the ends of the whole track, so one of the parts carries those too.
    spelled[0].ends[track, True] = ends[parts[0], True]
    spelled[0].ends[track, False] = ends[parts[-1], False]
    return spelled


def _batch(tracks: list[Track]) -> Iterator[list[Track]]:
    """Yield the tracks in lists, each but the last with `BASES_PER_LAYOUT` bases or more."""
    batch, bases = [], 0
    for track in tracks:
        batch.append(track)
        bases += track.box.xend - track.box.xstart
        if bases >= settings.BASES_PER_LAYOUT:
            yield batch
            batch, bases = [], 0
    if batch:
        yield batch


def _find_gaps(
    tracks: list[Track], targets: PackedSequences, queries: StoredSequences
) -> tuple[Layout, LeftAligned]:
    """Return the layout of some tracks, and its gaps in normal form.

    If a gap is stuck at the end of an inversion, that end is cut back by a base, and all is laid
    out again. The cut doubles at each further try, so a long repeat there needs few tries.
    """
    tries: Counter[Border] = Counter()
    while True:
        layout = lay_out(tracks, targets, queries)
        is_breakpoint = np.array([_is_breakpoint(b, targets, queries) for b in layout.borders])
        gaps = merge_guesses(targets, layout.bases, layout.gaps, is_breakpoint)
        aligned = left_align(targets, layout.bases, gaps, layout.flag_inversions())
        if not len(aligned.stuck_at):
            return layout, aligned
        for border in (layout.borders[at] for at in aligned.stuck_at.tolist()):
            border.track.shrink(border.is_start, 2 ** tries[border])
            tries[border] += 1


def _is_breakpoint(border: Border, targets: PackedSequences, queries: StoredSequences) -> bool:
    """Tell whether a border is the end of a track beyond which both sequences go on."""
    track, is_start, is_inversion = border
    box = track.box
    x, y = (box.xstart, box.ystart) if is_start else (box.xend, box.yend)
    ends_query = abs(x) in (0, queries.lengths[track.query.number])
    ends_target = abs(y) in (0, targets.lengths[track.target])
    return not (is_inversion or ends_query or ends_target or x in track.seams)

"""Calls the variants of one genome, from its account and the bases of both genomes."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.account import Account
from fragchain.differences.backbones import Backbone
from fragchain.differences.variants.alleles import spell_changes, spell_inversions
from fragchain.differences.variants.breakends import Breakends, find_breakends, spell_jumps
from fragchain.differences.variants.changes import merge_guesses
from fragchain.differences.variants.conflicts import drop_repeated, find_callable
from fragchain.differences.variants.labels import Labels
from fragchain.differences.variants.layout import Border, Layout, lay_out
from fragchain.differences.variants.left_align import LeftAligned, left_align
from fragchain.differences.variants.records import Records
from fragchain.differences.variants.tracks import Track, list_tracks
from fragchain.native.arrays import Bools, Codes, Ints2D
from fragchain.native.threads import map_in_order
from fragchain.tables.sequences import Sequences


class Calls(NamedTuple):
    """What one genome has on the target. Positions are places in the target's codes."""

    records: Records  #: They are in the order of a VCF.
    is_conflict: Bools  #: The genome's contigs disagree about the record.
    callable: Ints2D  #: Each row is the start and the end of a stretch that has a call.


def call_variants(
    account: Account, quality: Codes, targets: Sequences, queries: Sequences, threads: int
) -> Calls:
    """Return a genome's calls. `quality` has the mapping quality of each block of the account."""
    labels = Labels(account.events, targets.start)  # Reading the events also completes the sites.
    all_series = list_tracks(_select_trusted(account, quality))

    def spell(tracks: list[Track]) -> tuple[list[Records], Ints2D, Breakends]:
        """Return some tracks' records, the stretches that they settle, and their ends."""
        layout, aligned = _find_gaps(tracks, targets, queries)
        changes, settled = spell_changes(targets.codes, layout, aligned, labels)
        inversions = spell_inversions(layout, aligned.gaps)
        return [changes, inversions], settled, find_breakends(layout, aligned.gaps, targets)

    parts: list[Records] = []
    stretches, ends = [np.empty((0, 2), np.int64)], Breakends()
    for own_parts, own_stretches, own_ends in map_in_order(spell, _batch(all_series), threads):
        parts += own_parts
        stretches.append(own_stretches)
        ends |= own_ends
    parts.append(spell_jumps(all_series, ends, targets, queries))

    settled = np.concatenate(stretches)
    records, is_conflict = drop_repeated(Records.joined(parts), settled)
    disputed = np.column_stack([records.start + records.is_padded, records.end])[is_conflict]
    # A SNP comes before an indel that starts with the same base, as readers of VCF expect.
    order = np.argsort(2 * records.start + records.is_padded, kind="stable")
    return Calls(records.take(order), is_conflict[order], find_callable(settled, disputed))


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


def _batch(all_series: list[list[Track]]) -> Iterator[list[Track]]:
    """Yield the tracks in lists, each of which is worth a layout."""
    batch, bases = [], 0
    for track in (track for series in all_series for track in series):
        batch.append(track)
        bases += track.box.xend - track.box.xstart
        if bases >= settings.BASES_PER_LAYOUT:
            yield batch
            batch, bases = [], 0
    if batch:
        yield batch


def _find_gaps(
    tracks: list[Track], targets: Sequences, queries: Sequences
) -> tuple[Layout, LeftAligned]:
    """Return the layout of some tracks, and its gaps in normal form.

    If a gap is stuck at the end of an inversion, that end is cut back by a base, and all is laid
    out again. The cut doubles at each further try, so even a long repeat there takes few.
    """
    tries: Counter[Border] = Counter()
    while True:
        layout = lay_out(tracks, targets, queries)
        is_breakpoint = np.array([_is_breakpoint(b, targets, queries) for b in layout.borders])
        gaps = merge_guesses(targets.codes, layout.bases, layout.gaps, is_breakpoint)
        aligned = left_align(targets.codes, layout.bases, gaps, layout.flag_inversions())
        if not len(aligned.stuck_at):
            return layout, aligned
        for border in (layout.borders[at] for at in aligned.stuck_at.tolist()):
            border.track.shrink(border.is_start, 2 ** tries[border])
            tries[border] += 1


def _is_breakpoint(border: Border, targets: Sequences, queries: Sequences) -> bool:
    """Tell whether a border is the end of a track beyond which both sequences go on."""
    track, is_start, is_inversion = border
    box = track.box
    x, y = (box.xstart, box.ystart) if is_start else (box.xend, box.yend)
    ends_query = abs(x) in (0, queries.lengths[track.query.number])
    ends_target = abs(y) in (0, targets.lengths[track.target])
    return not (is_inversion or ends_query or ends_target)

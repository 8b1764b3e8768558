"""Finds the other copies of an alignment's target, and aligns the query to those too.

    query              ──[window]──
                          │  ╲  ╲_____________
    target   ────────[own place]──[copy]────[copy]────

The seeds are the target's own, and not the query's. Copies within one genome are easy to find even
where the query is distant. Of a large family only a sample is tried. Alignments are judged in short
windows, since a copy may hold only a part of one.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.bases.aligning import LEFT, RIGHT, Starts, extend
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.paths import Paths, Spans
from fragchain.aligner.seeds.growing import chance_score, grow
from fragchain.aligner.seeds.index import Index, first_copy_from, look_up, place_of, target_of
from fragchain.aligner.seeds.words import list_words
from fragchain.native.arrays import Ints, Ints2D, cut_evenly
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_batches


class Intervals(NamedTuple):
    """Parts of the target."""

    start: Ints
    end: Ints


class Copies(NamedTuple):
    """The best copies of each window: a row for each window, and a column for each copy."""

    own_place: Ints2D  # where in the window's own target the copy's seed lies
    shift: Ints2D  # how much further on in the target's codes the copy is
    score: Ints2D  # its gapless match to the window's own target, or 0 if there is no copy

    def take(self, rows: Ints) -> "Copies":
        return Copies._make(table[rows] for table in self)


class Rivals(NamedTuple):
    """How each window's query aligns to its copies. It is laid out as `Copies`, with 0 for none."""

    score: Ints2D
    covered: Ints2D  # the bases of the window's query that align to the copy


def cut_windows(paths: Paths) -> tuple[Paths, Ints]:
    """Cut paths into windows with no long gap. Return them, and the path of each."""
    on_query, on_target = paths.gaps()
    starts_piece = np.maximum(on_query, on_target) > settings.LONGEST_GAP_IN_PIECE
    starts_piece[paths.offsets[:-1]] = True
    pieces = Paths.starting_at(paths.runs, starts_piece)
    spans = pieces.spans()
    piece, start, end = cut_evenly(spans.query_start, spans.query_end, settings.COPY_WINDOW)
    return pieces.cut_out(piece, start, end), paths.owners()[starts_piece][piece]


def align_to_copies(
    pair: Pair, windows: Paths, copies: Copies, scores: Ints2D, threads: int
) -> Rivals:
    """Align each window's query to its copies, and return how that went.

    `scores` has a row for each window.
    """
    window, column = np.nonzero(copies.score)
    spans = windows.spans().take(window)

    # Each copy is aligned outwards from the query base that lies nearest to its seed.
    own_place = np.clip(copies.own_place[window, column], spans.target_start, spans.target_end)
    query = windows.to_query(window, own_place)
    shift = copies.shift[window, column]
    strand = pair.strand_of(copies.own_place[window, column] + shift)
    strand_start, strand_end = pair.strand_start[strand], pair.strand_end[strand]
    target = np.clip(own_place + shift, strand_start, strand_end)
    sides = {
        RIGHT: Starts(query, target, spans.query_end - query, strand_end - target),
        LEFT: Starts(query, target, query - spans.query_start, target - strand_start),
    }
    rivals = Rivals(np.zeros_like(copies.score), np.zeros_like(copies.score))
    for direction, starts in sides.items():
        # No more of the copy than this can match, and the band stops where the room ends.
        most = starts.query_room + settings.LONGEST_GAP_IN_PIECE
        starts = starts._replace(target_room=np.minimum(starts.target_room, most))
        found = extend(
            pair.codes, starts, direction, scores[window], threads, knows_composition=False
        )
        rivals.score[window, column] += found.score
        rivals.covered[window, column] += found.query_taken
    return rivals


def find_copies(
    pair: Pair, index: Index, spans: Spans, threads: int, within: Intervals | None = None
) -> Copies:
    """Return the copies that match each window's target best.

    `within` limits each window's copies to a part of the plus strand.
    """
    strand = pair.strand_of(spans.target_start)
    padded = Intervals(
        np.maximum(spans.target_start - settings.COPY_WINDOW_PADDING, pair.strand_start[strand]),
        np.minimum(spans.target_end + settings.COPY_WINDOW_PADDING, pair.strand_end[strand]),
    )
    count, longest = len(strand), int((padded.end - padded.start).max(initial=0))
    copies = Copies(*np.zeros((3, count, settings.RIVALS), np.int64))
    within = within or Intervals(np.zeros(count, np.int64), np.full(count, pair.half))
    itself = Codes(pair.codes.target, pair.codes.target)

    def search(batch: tuple[int, int]) -> None:
        room = np.empty(longest + 1, np.int64)
        _search_windows(itself, index, padded, within, batch, room, copies)

    in_batches(search, count, threads)
    least_score = chance_score(settings.COPY_WINDOW * 2 * pair.half) + settings.COPY_MARGIN
    copies.score[copies.score < least_score] = 0
    return copies


@kernel
def _search_windows(
    itself: Codes,
    index: Index,
    windows: Intervals,
    within: Intervals,
    batch: tuple[int, int],
    room: Ints,
    copies: Copies,
) -> None:
    for window in range(batch[0], batch[1]):
        start, end = windows.start[window], windows.end[window]
        last_seed = end - index.pattern.span
        seeds = room[: list_words(itself.target, start, last_seed + 1, start, index.pattern, room)]
        for at in range(len(seeds)):
            every_copy = look_up(index, seeds, at)
            if every_copy[1] - every_copy[0] < 2:
                continue
            first = first_copy_from(index, every_copy, within.start[window])
            count = first_copy_from(index, every_copy, within.end[window]) - first
            own_place = start + place_of(index, seeds[at])

            # Of many copies a few are tried, evenly spread, and each seed tries different ones.
            stride = max(-(-count // settings.MOST_COPIES), 1)
            for copy in range(first + own_place % stride, first + count, stride):
                place = target_of(index, seeds[at], index.words[uint64(copy)], len(itself.target))
                if abs(place - own_place) >= settings.LEAST_RIVAL_SHIFT:
                    drop = settings.HIT_DROP
                    ahead = grow(itself, own_place, place, end - own_place, drop, True)[1]
                    behind = grow(itself, own_place, place, own_place - start, drop, False)[1]
                    _offer_copy(copies, window, own_place, place - own_place, ahead + behind)


@helper
def _offer_copy(copies: Copies, window: int, own_place: int, shift: int, score: int) -> None:
    """Note a match if it beats the one noted for the same copy, or else the worst one noted."""
    column = 0
    for other in range(settings.RIVALS):
        if abs(copies.shift[window, other] - shift) < settings.LONGEST_GAP_IN_PIECE:
            column = other
            break
        if copies.score[window, other] < copies.score[window, column]:
            column = other
    if score > copies.score[window, column]:
        copies.own_place[window, column] = own_place
        copies.shift[window, column] = shift
        copies.score[window, column] = score

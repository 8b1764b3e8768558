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
from fragchain.aligner.seeds.growing import BACKWARD, FORWARD, estimate_chance_score, grow
from fragchain.aligner.seeds.index import Index, find_copy_from, locate_copy, look_up, unpack_place
from fragchain.aligner.seeds.words import list_words
from fragchain.native.arrays import Ints, Ints2D, cut_evenly
from fragchain.native.intrinsics import WIDTH
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import unpack
from fragchain.native.threads import map_in_batches


class Intervals(NamedTuple):
    """These are intervals of target places."""

    start: Ints
    end: Ints


class Copies(NamedTuple):
    """These tables list the best copies, with a row for each window and a column for each copy."""

    #: The seed that found the copy lies at this place in the window's own target.
    own_place: Ints2D
    #: The copy lies this many places after the window's own target.
    shift: Ints2D
    #: This scores the copy's gapless match to the window's own target. It is 0 for no copy.
    score: Ints2D

    def take(self, rows: Ints) -> "Copies":
        """Return the copies of the windows in these rows."""
        return Copies._make(table[rows] for table in self)


class Rivals(NamedTuple):
    """A rival is the alignment of a window's query to a copy.

    The tables are laid out as those of `Copies`, and hold 0 where there is no copy.
    """

    score: Ints2D
    #: This many bases of the window's query align to the copy.
    covered: Ints2D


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
    """Align each window's query to its copies, and return the score and length of each.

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

    def search(batch: tuple[int, int]) -> None:
        """Fill in the copies of one batch of windows."""
        scratch = np.empty(longest + 1, np.int64)
        itself = Codes(np.empty(longest + 3 * WIDTH, np.uint8), pair.codes.target)
        _search_windows(itself, index, padded, within, batch, scratch, copies)

    map_in_batches(search, count, threads)
    least_score = estimate_chance_score(settings.COPY_WINDOW * 2 * pair.half) + settings.COPY_MARGIN
    copies.score[copies.score < least_score] = 0
    return copies


@kernel
def _search_windows(
    itself: Codes,
    index: Index,
    windows: Intervals,
    within: Intervals,
    batch: tuple[int, int],
    scratch: Ints,
    copies: Copies,
) -> None:
    """Look up the seeds of each window in the batch, and note its best copies in `copies`.

    Each window is unpacked into the query of `itself`, so that `grow` compares the target with
    itself. Only the copies in a window's interval `within` count.
    """
    both_strands = 2 * itself.target.half
    for window in range(*batch):
        start, end = windows.start[window], windows.end[window]
        # Vector reads pass both ends of the window, so it gets a margin.
        origin = start - WIDTH
        unpack(itself.target, origin, end + WIDTH, itself.query)
        stop_seed = end - origin - index.pattern.span + 1
        seeds = scratch[: list_words(itself.query, WIDTH, stop_seed, WIDTH, index.pattern, scratch)]
        for at in range(len(seeds)):
            first, stop = every_copy = look_up(index, seeds, at)
            if stop - first < 2:  # The seed occurs only in the window itself.
                continue
            first = find_copy_from(index, every_copy, within.start[window])
            count = find_copy_from(index, every_copy, within.end[window]) - first
            own_place = start + unpack_place(index, seeds[at])

            # If there are many copies, try a few that are evenly spread. Each seed tries others.
            stride = max(-(-count // settings.MOST_COPIES), 1)
            for copy in range(first + own_place % stride, first + count, stride):
                place = locate_copy(index, seeds[at], index.words[uint64(copy)], both_strands)
                if abs(place - own_place) >= settings.LEAST_RIVAL_SHIFT:
                    own, drop = own_place - origin, settings.HIT_DROP
                    _, ahead = grow(itself, own, place, end - own_place, drop, FORWARD)
                    _, behind = grow(itself, own, place, own_place - start, drop, BACKWARD)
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

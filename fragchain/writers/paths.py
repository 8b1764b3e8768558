"""How the bases of a row pair up: its anchors' gapless blocks, with all else as gaps.

The model trims an anchor by the same length on both sequences, which may land beside its
alignment. So a trim keeps the columns that lie past it on both, and the rest becomes a gap.
"""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Ints, offsets_of
from fragchain.native.jit import helper, kernel
from fragchain.tables.alignments import Alignments
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Place, Texts
from fragchain.tables.rows.pairwise import Runs
from fragchain.writers.render import print_whole

_MATCH, _INSERTION, _DELETION, _TAB, _NEWLINE, _SPACE, _MINUS, _ZERO = b"MID\t\n -0"


class Paths(NamedTuple):
    """Blocks as in `Alignments`, from the head of each row."""

    offsets: Ints
    query: Ints
    target: Ints
    size: Ints
    letters: Bytes  # = and X only in rows that have no M
    is_known: Bools  # for each row: no block of it is a guess
    guessed: int  # anchors


def trace(anchors: Anchors, runs: Runs, place: Place) -> Paths:
    """An anchor with no known alignment gets two blocks, one from each of its ends."""
    rows, shown, offsets = runs
    qstart, qend, tstart, tend = anchors.positions.take(rows)
    given = anchors.alignments or Alignments.unknown(len(anchors))
    stated = np.diff(given.offsets)[rows]
    is_guess = (stated == 0) & ~anchors.gapless[rows]
    counts = np.where(stated > 0, stated, 1 + is_guess)
    owner = np.repeat(np.arange(len(rows)), counts)
    index = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]

    qspan, tspan = (qend - qstart)[owner], (tend - tstart)[owner]
    shorter = np.minimum(qspan, tspan)
    size = np.where(is_guess[owner], (shorter + 1 - index) // 2, shorter)
    query, target = (qspan - size) * index, (tspan - size) * index
    at = np.flatnonzero(stated[owner])
    source = given.offsets[rows[owner[at]]] + index[at]
    query[at], target[at], size[at] = given.query[source], given.target[source], given.size[source]
    letters = np.full(len(owner), _MATCH, np.uint8)
    letters[at] = given.all_letters()[source]

    # Only glocal and tile trim the target's end, along the query on the minus strand.
    reverse = anchors.reverse[rows]
    head = np.where(reverse, qend - shown.qend, shown.qstart - qstart), shown.tstart - tstart
    tail = np.where(reverse, qend - shown.qstart, shown.qend - qstart), shown.tend - tstart
    skip = np.maximum(np.maximum(head[0][owner] - query, head[1][owner] - target), 0)
    size = np.minimum(size, np.minimum(tail[0][owner] - query, tail[1][owner] - target)) - skip

    row = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    query += skip + np.where(reverse, place.qend[row] - qend, qstart - place.qstart[row])[owner]
    target += skip + (tstart - place.tstart[row])[owner]
    kept, row_of_block = np.flatnonzero(size > 0), row[owner]
    kept = kept[np.argsort(target[kept], kind="stable")] if _runs_back(runs) else kept
    kept = kept[np.argsort(row_of_block[kept], kind="stable")]
    has_matches = np.bincount(row_of_block, letters == _MATCH, len(offsets) - 1) > 0
    return Paths(
        np.searchsorted(row_of_block[kept], np.arange(len(offsets))),
        query[kept],
        target[kept],
        size[kept],
        np.where(has_matches[row_of_block[kept]], np.uint8(_MATCH), letters[kept]),
        is_known=np.bincount(row, is_guess, len(offsets) - 1) == 0,
        guessed=int(is_guess.sum()),
    )


def _runs_back(runs: Runs) -> bool:
    """Along the query, the anchors of a block on the minus strand go down the target."""
    falls = np.diff(runs.shown.tstart, prepend=0) < 0
    falls[runs.offsets[:-1]] = False
    return bool(falls.any())


def cigars(paths: Paths, place: Place) -> tuple[Texts, Ints]:
    """Each known row's CIGAR, which spans the whole row, and each row's count of M columns."""
    spans = (
        (place.qend - place.qstart).astype(np.int64),
        (place.tend - place.tstart).astype(np.int64),
    )
    texts = _room(paths, max(span.max(initial=0) for span in spans))
    _print_cigars(paths, spans, texts)
    return Texts(texts.data[: texts.offsets[-1]], texts.offsets), aligned_bases(paths)


def matches_of(paths: Paths, stated: Ints) -> Ints:
    """Counted where a row has = and X. Else as stated, but no more than its aligned bases."""
    same, unspelled = (
        np.diff(offsets_of(paths.size * (paths.letters == letter))[paths.offsets])
        for letter in b"=M"
    )
    return np.where(unspelled > 0, np.minimum(stated, unspelled), same)


def aligned_bases(paths: Paths) -> Ints:
    return np.diff(offsets_of(paths.size)[paths.offsets])


def chain_bodies(paths: Paths, ids: Ints) -> Texts:
    """For a UCSC chain: its id, and then its lines of `size dt dq` and the last size."""
    ends = (np.max(start + paths.size, initial=len(ids)) for start in (paths.query, paths.target))
    texts = _room(paths, max(ends))
    _print_bodies(paths, ids, texts)
    return Texts(texts.data[: texts.offsets[-1]], texts.offsets)


def indel_lists(paths: Paths, errors: Ints) -> Texts:
    """For a delta file: each row's three counts, its indels from its first block on, and a 0."""
    steps = (np.diff(start) - paths.size[:-1] for start in (paths.query, paths.target))
    is_inside = np.ones(max(len(paths.size) - 1, 0), np.bool_)
    is_inside[paths.offsets[(paths.offsets > 0) & (paths.offsets < len(paths.size))] - 1] = False
    gap_bases = sum(int(step[is_inside].sum()) for step in steps)
    data = np.empty(3 * gap_bases + 42 * len(paths.size) + 48 * len(errors), np.uint8)
    texts = Texts(data, np.zeros_like(paths.offsets))
    _print_indels(paths, errors, texts)
    return Texts(data[: texts.offsets[-1]], texts.offsets)


def _room(paths: Paths, largest: int) -> Texts:
    numbers = 3 * len(paths.size) + 2 * len(paths.offsets)
    return Texts(
        np.empty(numbers * (len(str(largest)) + 1), np.uint8), np.zeros_like(paths.offsets)
    )


@helper
def _print(value: int, mark: int, out: Bytes, at: int) -> int:
    at = print_whole(value, out, at)
    out[at] = mark
    return at + 1


@helper
def _next_block(paths: Paths, block: int, stop: int, by_letter: bool) -> tuple[int, int]:
    """The size of a block together with those that touch it on both axes, and the one after."""
    size, after = paths.size[block], block + 1
    while (
        after < stop
        and not (by_letter and paths.letters[after] != paths.letters[block])
        and paths.query[after] == paths.query[block] + size
        and paths.target[after] == paths.target[block] + size
    ):
        size += paths.size[after]
        after += 1
    return size, after


@kernel
def _print_cigars(paths: Paths, spans: tuple[Ints, Ints], out: Texts) -> None:
    at = 0
    for row in range(len(paths.is_known)):
        block, stop, query, target = paths.offsets[row], paths.offsets[row + 1], 0, 0
        while paths.is_known[row]:
            is_end = block == stop
            next_query = spans[0][row] if is_end else paths.query[block]
            next_target = spans[1][row] if is_end else paths.target[block]
            for gap, mark in ((next_query - query, _INSERTION), (next_target - target, _DELETION)):
                at = _print(gap, mark, out.data, at) if gap else at
            if is_end:
                break
            letter, (size, block) = paths.letters[block], _next_block(paths, block, stop, True)
            at = _print(size, letter, out.data, at)
            query, target = next_query + size, next_target + size
        out.offsets[row + 1] = at


@kernel
def _print_bodies(paths: Paths, ids: Ints, out: Texts) -> None:
    at = 0
    for row in range(len(ids)):
        block, stop = paths.offsets[row], paths.offsets[row + 1]
        at = _print(ids[row], _NEWLINE, out.data, at)
        while block < stop:
            size, after = _next_block(paths, block, stop, False)
            at = _print(size, _TAB if after < stop else _NEWLINE, out.data, at)
            if after < stop:
                at = _print(paths.target[after] - paths.target[block] - size, _TAB, out.data, at)
                at = _print(paths.query[after] - paths.query[block] - size, _NEWLINE, out.data, at)
            block = after
        out.offsets[row + 1] = at


@kernel
def _print_indels(paths: Paths, errors: Ints, out: Texts) -> None:
    """An entry is 1 + the columns since the last, and negative for a base of the query."""
    at = 0
    for row in range(len(errors)):
        at = _print(
            0,
            _NEWLINE,
            out.data,
            _print(errors[row], _SPACE, out.data, _print(errors[row], _SPACE, out.data, at)),
        )
        since = 0
        for block in range(paths.offsets[row], paths.offsets[row + 1] - 1):
            since += paths.size[block]
            on_query = paths.query[block + 1] - paths.query[block] - paths.size[block]
            on_target = paths.target[block + 1] - paths.target[block] - paths.size[block]
            for base in range(on_query + on_target):
                out.data[at] = _MINUS
                at = _print(since + 1, _NEWLINE, out.data, at + (base < on_query))
                since = 0
        out.data[at] = _ZERO
        out.offsets[row + 1] = at = at + 1

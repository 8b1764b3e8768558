"""CIGARs, `cs` strings and gapped rows of letters, as counts and as gapless blocks."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Bytes, Indexes, Ints, Ints2D, offsets_of
from fragchain.native.jit import helper, kernel
from fragchain.readers.text.fields import Field
from fragchain.tables.alignments import Alignments

_ZERO, _NINE, _MATCH, _SAME, _DIFFERENT, _INSERTION, _DELETION, _SKIP = b"09M=XIDN"
_SOFT, _HARD, _PADDING, _COLON, _STAR, _PLUS, _MINUS, _TILDE, _UNKNOWN = b"SHP:*+-~n"
_TOO_LONG, _LOWER_CASE = 10**17, 0x20


class Tally(NamedTuple):
    """For each alignment, counts of bases."""

    query: Ints
    target: Ints
    paired: Ints
    same: Ints
    unspelled: Ints  # paired by M, which does not tell whether they are the same
    skipped: Ints  # of the target, by N
    head: Ints  # clipped
    tail: Ints
    blocks: Ints
    faults: Ints

    @property
    def columns(self) -> Ints:
        return self.query + self.target - self.paired - self.skipped


_QUERY, _TARGET, _PAIRED, _SAMES, _UNSPELLED, _SKIPPED, _HEAD, _TAIL, _BLOCKS, _FAULTS = range(10)


class _Out(NamedTuple):
    tally: Ints2D
    blocks: Ints2D  # empty if they are not wanted
    letters: Bytes
    filled: Ints


def _out(count: int, room: int) -> _Out:
    return _Out(
        np.zeros((count, len(Tally._fields)), np.int64),
        np.empty((room, 3), np.int64),
        np.empty(room, np.uint8),
        np.zeros(1, np.int64),
    )


def _result(out: _Out) -> tuple[Tally, Alignments]:
    tally, filled = Tally._make(out.tally.T), out.filled[0]
    query, target, size = out.blocks[:filled].T.copy()
    return tally, Alignments(
        offsets_of(tally.blocks), query, target, size, out.letters[:filled].copy()
    )


def parse(texts: Field, keeps_blocks: bool, as_cs: bool = False) -> tuple[Tally, Alignments]:
    out = _out(len(texts), keeps_blocks * (int((texts.end - texts.start).sum()) // 2 + 1))
    (_parse_cs if as_cs else _parse_cigars)(texts.data, texts.start, texts.end, out)
    return _result(out)


def compare(target: Field, query: Field, keeps_blocks: bool) -> tuple[Tally, Alignments]:
    """Rows of one length, with `-` for a gap."""
    out = _out(
        len(target), keeps_blocks * (int((target.end - target.start).sum()) // 2 + len(target))
    )
    _compare(target.data, target.start, target.end, query.start, out)
    return _result(out)


def spread(found: Alignments, is_sound: Bools, is_given: Bools) -> Alignments:
    """For all rows, of which `is_given` marks those that were parsed."""
    counts = np.zeros(len(is_given), np.int64)
    counts[is_given] = np.diff(found.offsets) * is_sound
    kept = found.select(is_sound)
    return Alignments(offsets_of(counts), kept.query, kept.target, kept.size, kept.letters)


@helper
def _add(out: _Out, row: int, letter: int, size: int) -> None:
    tally, at = out.tally[row], out.filled[0]
    is_pair = (letter == _MATCH) | (letter == _SAME) | (letter == _DIFFERENT)
    if is_pair and size and len(out.blocks):
        last = out.blocks[at - 1]
        touches = last[0] + last[2] == tally[_QUERY] and last[1] + last[2] == tally[_TARGET]
        if tally[_BLOCKS] and touches and out.letters[at - 1] == letter:
            last[2] += size
        else:
            out.blocks[at, 0], out.blocks[at, 1], out.blocks[at, 2] = (
                tally[_QUERY],
                tally[_TARGET],
                size,
            )
            out.letters[at], out.filled[0] = letter, at + 1
            tally[_BLOCKS] += 1
    tally[_QUERY] += size * (is_pair | (letter == _INSERTION))
    tally[_TARGET] += size * (letter != _INSERTION)
    tally[_PAIRED] += size * is_pair
    tally[_SAMES] += size * (letter == _SAME)
    tally[_UNSPELLED] += size * (letter == _MATCH)
    tally[_SKIPPED] += size * (letter == _SKIP)
    is_gap = (letter == _INSERTION) | (letter == _DELETION) | (letter == _SKIP)
    is_too_long = max(tally[_QUERY], tally[_TARGET]) > _TOO_LONG
    tally[_FAULTS] += is_too_long | (tally[_TAIL] > 0) | (not (is_pair | is_gap))


@kernel
def _parse_cigars(data: Bytes, start: Indexes, end: Indexes, out: _Out) -> None:
    for row in range(len(start)):
        size = digits = 0
        tally = out.tally[row]
        for letter in data[start[row] : end[row]]:
            if _ZERO <= letter <= _NINE and size < _TOO_LONG:
                size, digits = 10 * size + letter - _ZERO, digits + 1
                continue
            tally[_FAULTS] += digits == 0
            if tally[_FAULTS]:
                break
            if (letter == _SOFT) | (letter == _HARD):
                side = _TAIL if tally[_QUERY] + tally[_TARGET] else _HEAD
                tally[side] += size
                tally[_FAULTS] += tally[side] > _TOO_LONG
            elif letter != _PADDING:
                _add(out, row, letter, size)
            size = digits = 0
        tally[_FAULTS] += digits


@kernel
def _parse_cs(data: Bytes, start: Indexes, end: Indexes, out: _Out) -> None:
    for row in range(len(start)):
        at = start[row] + 0
        while at < end[row] and not out.tally[row, _FAULTS]:
            mark, number, letters, at = data[at], 0, 0, at + 1
            while at < end[row] and number < _TOO_LONG:
                if _ZERO <= data[at] <= _NINE:
                    number = 10 * number + data[at] - _ZERO
                elif data[at] > _SAME and data[at] != _TILDE:
                    letters += 1
                else:
                    break
                at += 1
            letter, size = 0, letters
            if (mark == _COLON) | (mark == _SAME):
                letter, size = _MATCH, number if mark == _COLON else letters
            elif mark == _STAR and letters == 2:
                letter, size = _MATCH, 1
            elif (mark == _PLUS) | (mark == _MINUS):
                letter = _INSERTION if mark == _PLUS else _DELETION
            elif mark == _TILDE:
                letter, size = _SKIP, number
            _add(out, row, letter, size)


@kernel
def _compare(data: Bytes, start: Indexes, end: Indexes, other: Indexes, out: _Out) -> None:
    for row in range(len(start)):
        run = size = same = 0
        for at in range(end[row] - start[row]):
            upper, lower = data[np.uint64(start[row] + at)], data[np.uint64(other[row] + at)]
            if upper == _MINUS and lower == _MINUS:
                continue
            letter = _INSERTION if upper == _MINUS else _DELETION if lower == _MINUS else _MATCH
            same += (upper | _LOWER_CASE == lower | _LOWER_CASE) & (upper | _LOWER_CASE != _UNKNOWN)
            if letter != run and size:
                _add(out, row, run, size)
                size = 0
            run, size = letter, size + 1
        if size:
            _add(out, row, run, size)
        out.tally[row, _SAMES] = same

"""Cuts blocks of text into `Lines`, and does all the parsing that needs no word from a reader."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import NONE, Bytes, Indexes, Ints, Ints2D
from fragchain.native.intrinsics import WIDTH
from fragchain.native.jit import helper, kernel
from fragchain.readers.text import scanner
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.scanner import UNREAD

MAX_FIELDS = 1 << 24
#: The formats with millions of rows have their numbers among this many first fields.
_PLACES = 12
#: So many lines stay in the processor's first cache while we go over each of their places.
_TILE = 128
_CONSTANT, _INTEGERS, _OTHER = range(3)


class _Fields(NamedTuple):
    """As the scanner's splitters give them."""

    data: Bytes
    start: Indexes
    end: Indexes
    first: Indexes
    number: Indexes


class _Places(NamedTuple):
    """A place is the first field of every line, or the second, and so on."""

    fields: Indexes  # the count in each line
    number: Ints  # of each line
    integers: Ints2D  # for each place and line, as `parse_integers` reads them
    state: Ints  # of each place, _CONSTANT to _OTHER
    unread: Ints  # for each place, the count of lines with no integer there


class BlockError(Exception):
    """Its `line` counts from 0 at the start of the block, whose own place is not known yet."""

    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause)
        self.line = line


class Splitter:
    """Several threads may share it."""

    def __init__(self, file: str, numerals: Numerals, at_blanks: bool) -> None:
        self._file = file
        self._numerals = numerals
        self._split = scanner.split_at_blanks if at_blanks else scanner.split_at_tabs
        self._fields_per_byte = 0.25  # as in the block before, and a margin

    def split(self, text: bytes) -> tuple[Lines, int]:
        """Whole lines between paddings, numbered from 0; and their count with the blank ones."""
        data = np.frombuffer(text, np.uint8)
        for room in (int(len(data) * self._fields_per_byte), len(data)):
            room = min(room + WIDTH, MAX_FIELDS) + WIDTH
            start, end, first, number = (np.empty(room, np.int32) for _ in range(4))
            kept, total = self._split(data, start, end, first, number)
            if kept >= 0:
                break
        else:
            raise BlockError(f"the record has over {MAX_FIELDS:,} fields, the limit", total)
        self._fields_per_byte = 1.1 * int(first[kept]) / len(data)
        fields = _Fields(data, start, end, first[: kept + 1], number[:kept])
        places = _Places(
            fields=np.empty(kept, np.int32),
            number=np.empty(kept, np.int64),
            integers=np.empty((min(first[kept] // max(kept, 1) + 1, _PLACES), kept), np.int64),
            state=np.full(_PLACES, _CONSTANT),
            unread=np.zeros(_PLACES, np.int64),
        )
        has_remarks = _survey(fields, places)
        where = start, end, first[:kept], places.fields
        lines = Lines(self._file, places.number, self._numerals, data, *where)
        lines.prepared.is_all_rows = not has_remarks
        lines.prepared.with_holes = set(np.flatnonzero(places.unread).tolist())
        for place, (values, state) in enumerate(zip(places.integers, places.state, strict=False)):
            if state == _CONSTANT:
                lines.prepared.constant.add(place)
            elif state == _INTEGERS:
                lines.prepared.integers[place] = values
        return lines, total


@helper
def _is_constant(fields: _Fields, count: Indexes, place: int, low: int, high: int) -> bool:
    """Whether these lines all have the text of the block's first line there."""
    data, start, end, first, _ = fields
    for line in range(low, high):
        if count[uint64(line)] <= place:
            return False
        if not scanner.same_fields(data, start, end, first[uint64(line)] + place, place):
            return False
    return True


@helper
def _parse(fields: _Fields, count: Indexes, place: int, low: int, high: int, out: Ints) -> int:
    """Counts the lines that have no integer there. The middle loop becomes vector code."""
    data, start, end, first, _ = fields
    for line in range(low, high):
        at, digits = uint64(first[uint64(line)] + place), NONE
        if place < count[uint64(line)]:
            digits = scanner.digits_of(data, end[at], end[at] - start[at])
        out[uint64(line)] = digits
    signs = unread = 0
    for line in range(low, high):
        out[uint64(line)] = scanner.value_of(out[uint64(line)])
        signs |= out[uint64(line)]
    for line in range(low, high if signs < 0 else low):
        if out[line] < 0:
            at = uint64(first[line] + place)
            is_there = place < count[line]
            out[line] = scanner.integer_in(data, start[at], end[at]) if is_there else UNREAD
            unread += out[line] == UNREAD
    return unread


@kernel
def _survey(fields: _Fields, places: _Places) -> bool:
    """Fill `places`, a few lines at a time. Returns whether any line is a comment or a remark."""
    count, kinds = places.fields, 0
    for low in range(0, len(count), _TILE):
        high = min(low + _TILE, len(count))
        for at in range(low, high):
            line = uint64(at)
            count[line] = fields.first[uint64(at + 1)] - fields.first[line]
            places.number[line] = fields.number[line]
            kinds |= scanner.kind_of(
                fields.data, fields.start, fields.end, fields.first[line], count[line]
            )
        for place in range(len(places.integers)):
            out = places.integers[place]
            if places.state[place] == _CONSTANT and not _is_constant(
                fields, count, place, low, high
            ):
                places.state[place] = _INTEGERS
                places.unread[place] = _parse(fields, count, place, 0, low, out)
            if places.state[place] == _INTEGERS:
                places.unread[place] += _parse(fields, count, place, low, high, out)
                if 2 * places.unread[place] > high:
                    places.state[place] = _OTHER
    return kinds != 0

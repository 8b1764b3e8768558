"""A block of input, cut into lines of fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Bytes, Indexes, Ints
from fragchain.native.intrinsics import PADDING, WIDTH
from fragchain.readers.text import scanner
from fragchain.readers.text.fields import Field, Origin, Selection
from fragchain.readers.text.foreign import describe_foreign_line
from fragchain.readers.text.numerals import Numerals

MAX_FIELDS = 1 << 24


@dataclass(frozen=True)
class Lines(Origin):
    """Non-blank lines. Line i has `count[i]` fields, which begin at field `first[i]`."""

    numerals: Numerals
    data: Bytes
    start: Indexes
    end: Indexes
    first: Indexes
    count: Indexes
    #: Every field as `parse_integers` reads it, if the thread that split the block had time.
    values: Ints | None

    @property
    def origin(self) -> Origin:
        """The line numbers alone, which do not keep the block's bytes alive."""
        return Origin(self.file, self.number)

    def __getitem__(self, rows: Selection) -> Lines:
        if not isinstance(rows, slice) and rows.dtype == np.bool_ and rows.all():
            return self
        return replace(
            self, number=self.number[rows], first=self.first[rows], count=self.count[rows]
        )

    def field(self, index: int | Indexes | Ints) -> Field:
        """Field `index` of each line, from 0. The caller has checked that every line has it."""
        first, shift = self.first, 0
        if isinstance(index, int):
            shift = index
        else:
            first = (first + index).astype(np.int32)
        start, end = np.empty((2, len(self)), np.int32)
        scanner.pick(self.start, self.end, first, shift, start, end)
        return Field(self.file, self.number, self.numerals, self.data, start, end)

    def integers(self, index: int, what: str) -> Ints:
        """As `field(index).integers(what)`, but faster."""
        if self.values is not None:
            values = np.empty(len(self), np.int64)
            if scanner.pick_values(self.values, self.first, index, values):
                return values
        return self.field(index).integers(what)

    def fields(self, indexes: Sequence[int]) -> Field:
        """Those fields of the first line, then of the second, and so on."""
        at = (self.first[:, None] + np.array(indexes)).ravel()
        number = self.number.repeat(len(indexes))
        return Field(self.file, number, self.numerals, self.data, self.start[at], self.end[at])

    def whole(self) -> Field:
        """Each line from its first field to its last."""
        return replace(self.field(0), end=self.end[self.first + self.count - 1])

    def words(self, row: int) -> list[str]:
        """The fields of one line."""
        line = self[row : row + 1]
        return [line.field(index).text(0) for index in range(self.count[row])]

    def may_hold(self, byte: bytes) -> bool:
        """A fast way to no."""
        return byte in cast(bytes, self.data.base)

    def startswith(self, prefix: bytes, any_case: bool = False) -> Bools:
        if not any_case and not self.may_hold(prefix[:1]):
            return np.zeros(len(self), np.bool_)
        return self.field(0).startswith(prefix, any_case)

    def kinds(self) -> Bytes:
        """For each line, `scanner.COMMENT`, `REMARK` or 0."""
        kinds = np.empty(len(self), np.uint8)
        scanner.classify(self.data, self.start, self.end, self.first, self.count, kinds)
        return kinds

    def tag(self, prefix: bytes, after: int) -> tuple[Bools, Field]:
        """Which lines have a field with `prefix` past their first `after`, and what follows it."""
        if self.count.max(initial=0) <= after:
            return np.zeros(len(self), np.bool_), self[:0].field(0)
        at = np.empty(len(self), np.int32)
        pattern = np.frombuffer(prefix, np.uint8)
        stop = self.first + self.count
        scanner.find_prefix(self.data, self.start, self.end, self.first + after, stop, pattern, at)
        found = at != NONE
        return found, self[found].field((at - self.first)[found]).skip(len(prefix))

    def require_fields(self, holds: Bools, expected: str) -> None:
        """Stop at a line with the wrong count of fields, and say what it is if we can tell."""
        self.require(
            holds,
            lambda row: (
                describe_foreign_line(self.whole().text(row))
                or f"expected {expected}, found {self.count[row]}: {self.whole().quote(row)}"
            ),
        )


class Splitter:
    """Cuts the consecutive blocks of one file into `Lines`."""

    def __init__(self, file: str, numerals: Numerals, at_blanks: bool, is_eager: bool) -> None:
        self.next_line = 1
        self._file = file
        self._numerals = numerals
        self._is_eager = is_eager
        self._split = scanner.split_at_blanks if at_blanks else scanner.split_at_tabs
        self._room = np.empty((4, 0), np.int32)  # for the worst case: a field in every byte

    def split(self, texts: list[bytes]) -> Lines:
        """Together the texts are whole lines."""
        data = np.frombuffer(b"".join([PADDING, *texts, PADDING]), np.uint8)
        if self._room.shape[1] < min(len(data), MAX_FIELDS):
            self._room = np.empty((4, min(2 * len(data), MAX_FIELDS + WIDTH)), np.int32)
        start, end, first, number = self._room
        kept, total = self._split(data, start, end, first, number)
        if kept == NONE:
            cause = f"the record has over {MAX_FIELDS:,} fields, the limit"
            raise DataError(cause, self._file, self.next_line + total)
        numbers = number[:kept] + np.int64(self.next_line)
        self.next_line += total
        fields = start[: first[kept]].copy(), end[: first[kept]].copy()
        lines = first[:kept].copy(), np.diff(first[: kept + 1])
        values = np.empty(first[kept], np.int64) if self._is_eager else None
        if values is not None:
            scanner.parse_integers(data, *fields, values)
        return Lines(self._file, numbers, self._numerals, data, *fields, *lines, values)

"""A block of input, cut into lines of fields."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from fragchain.native.arrays import NONE, Bools, Bytes, Indexes, Ints
from fragchain.readers.text import scanner
from fragchain.readers.text.fields import Field, Origin, Selection
from fragchain.readers.text.foreign import describe_foreign_line
from fragchain.readers.text.numerals import Numerals


@dataclass
class Prepared:
    """What the thread that split some lines found out about them, to spare the reader's."""

    #: By place in the line, the fields as `parse_integers` reads them.
    integers: dict[int, Ints] = dataclasses.field(default_factory=dict)
    with_holes: set[int] = dataclasses.field(default_factory=set)  #: where some may be UNREAD
    #: The places where all lines have the same text.
    constant: set[int] = dataclasses.field(default_factory=set)
    is_all_rows: bool = False  #: no line is a comment or a remark


@dataclass(frozen=True)
class Lines(Origin):
    """Non-blank lines. Line i has `count[i]` fields, which begin at field `first[i]`."""

    numerals: Numerals
    data: Bytes
    start: Indexes
    end: Indexes
    first: Indexes
    count: Indexes
    #: `replace` drops it, as the new lines may have other fields.
    prepared: Prepared = dataclasses.field(init=False, default_factory=Prepared)

    @property
    def origin(self) -> Origin:
        """The line numbers alone, which do not keep the block's bytes alive."""
        return Origin(self.file, self.number)

    def __getitem__(self, rows: Selection) -> Lines:
        if not isinstance(rows, slice) and rows.dtype == np.bool_ and rows.all():
            return self
        some = replace(
            self, number=self.number[rows], first=self.first[rows], count=self.count[rows]
        )
        some.prepared.constant = self.prepared.constant
        some.prepared.with_holes = self.prepared.with_holes
        if not isinstance(rows, slice) and 2 * len(some) > len(self):
            some.prepared.integers = {at: v[rows] for at, v in self.prepared.integers.items()}
        return some

    def field(self, index: int | Indexes | Ints) -> Field:
        """Field `index` of each line, from 0. The caller has checked that every line has it."""
        if isinstance(index, int):
            return _Column(self, index)
        return self.gather((self.first + index).astype(np.int32), 0)

    def gather(self, first: Indexes, shift: int) -> Field:
        start, end = np.empty((2, len(self)), np.int32)
        scanner.pick(self.start, self.end, first, shift, start, end)
        return self._field(start, end)

    def _field(self, start: Indexes, end: Indexes) -> Field:
        return Field(self.file, self.number, self.numerals, self.data, start, end)

    def fields(self, indexes: Sequence[int]) -> Field:
        """Those fields of the first line, then of the second, and so on."""
        at = (self.first[:, None] + np.array(indexes)).ravel()
        number = self.number.repeat(len(indexes))
        return Field(self.file, number, self.numerals, self.data, self.start[at], self.end[at])

    def whole(self) -> Field:
        """Each line from its first field to its last."""
        return self._field(self.start[self.first], self.end[self.first + self.count - 1])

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
        kinds = np.zeros(len(self), np.uint8)
        if not self.prepared.is_all_rows:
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


class _Column(Field):
    """The field at one place in every line. Its borders are gathered only if they are needed."""

    def __init__(self, lines: Lines, index: int) -> None:
        shared = {name: getattr(lines, name) for name in ("file", "number", "numerals", "data")}
        vars(self).update(shared)
        self._lines, self._index = lines, index
        self._is_constant = index in lines.prepared.constant and len(lines) > 1

    @cached_property
    def _gathered(self) -> Field:
        return self._lines.gather(self._lines.first, self._index)

    start = property(lambda self: self._gathered.start)
    end = property(lambda self: self._gathered.end)

    def _first(self) -> Field:
        return self._lines[:1].field(self._index)

    def integers(self, what: str) -> Ints:
        if self._is_constant:
            return self._first().integers(what).repeat(len(self))
        values = self._lines.prepared.integers.pop(self._index, None)  # ours to change
        may_fail = self._index in self._lines.prepared.with_holes
        if values is None or (may_fail and values.min(initial=0) == scanner.UNREAD):
            return super().integers(what)
        return values

    def equals(self, text: bytes, any_case: bool = False) -> Bools:
        if self._is_constant:
            return np.full(len(self), self._first().equals(text, any_case)[0])
        return super().equals(text, any_case)

    def names(self, what: str) -> tuple[Indexes, list[str]]:
        if self._is_constant:
            return np.zeros(len(self), np.int32), self._first().names(what)[1]
        return super().names(what)

"""`Lines` holds a block of input, cut into lines of fields, and picks columns and tags from it.

A block is some megabytes of whole lines. Its bytes are never copied: selecting lines or a column
only makes new arrays of positions in it. A "row" in this file is an index into a `Lines`, from 0,
and a "column" is a field's index within its line, from 0.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from fragchain.native.arrays import NONE, Bools, Bytes, Indexes, Ints
from fragchain.readers.text import comparing, scanner
from fragchain.readers.text.fields import Field, Origin, Selection
from fragchain.readers.text.foreign import describe_foreign_line
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.plain_numbers import UNREAD


@dataclass
class Survey:
    """A survey holds what the thread that split a block found out, to spare the reader work.

    It changes no result. Whatever an empty survey does not say is worked out when it is needed.
    """

    #: These columns are parsed already. Each has one integer for each line.
    integers: dict[int, Ints] = dataclasses.field(default_factory=dict)
    #: Among the integers of these columns, some may be UNREAD.
    partly_unread: set[int] = dataclasses.field(default_factory=set)
    #: Each of these columns has the same text in all lines.
    constant: set[int] = dataclasses.field(default_factory=set)
    #: It is known that no line is a comment or a remark.
    has_only_rows: bool = False


@dataclass(frozen=True)
class Lines(Origin):
    """A `Lines` holds some non-blank lines of one block. `number` has their line numbers."""

    #: This parses the numbers that the kernels cannot.
    numerals: Numerals
    #: Field f of the block is `data[start[f]:end[f]]`. These three cover the whole block.
    data: Bytes
    start: Indexes
    end: Indexes
    #: Line i has `count[i]` fields, which begin at field `first[i]` of the block.
    first: Indexes
    count: Indexes
    #: A copy made by `replace` starts with an empty survey, since its lines may differ.
    survey: Survey = dataclasses.field(init=False, default_factory=Survey)

    @property
    def origin(self) -> Origin:
        """Return the file and line numbers alone, which can be kept without keeping the block."""
        return Origin(self.file, self.number)

    def __getitem__(self, rows: Selection) -> Lines:
        """Return the lines that a mask, an array of indexes or a slice selects."""
        if not isinstance(rows, slice) and rows.dtype == np.bool_ and rows.all():
            return self
        selected = replace(
            self, number=self.number[rows], first=self.first[rows], count=self.count[rows]
        )
        selected.survey.constant = self.survey.constant
        selected.survey.partly_unread = self.survey.partly_unread
        # Copying all parsed columns pays only if most lines are kept.
        if not isinstance(rows, slice) and 2 * len(selected) > len(self):
            selected.survey.integers = {
                column: values[rows] for column, values in self.survey.integers.items()
            }
        return selected

    def field(self, column: int | Indexes | Ints) -> Field:
        """Return one field of each line: that in `column`, which may be given line by line.

        The caller must have checked that every line has that field, as `require_fields` does.
        """
        if isinstance(column, int):
            return _Column(self, column)
        return self._gather((self.first + column).astype(np.int32), 0)

    def _gather(self, first: Indexes, column: int) -> Field:
        """Return the block's field `first[i] + column` for each line i."""
        start, end = np.empty((2, len(self)), np.int32)
        scanner.gather_column(self.start, self.end, first, column, start, end)
        return Field(self.file, self.number, self.numerals, self.data, start, end)

    def fields(self, columns: Sequence[int]) -> Field:
        """Return several columns as one `Field`: those of the first line, then the next line's."""
        at = (self.first[:, None] + np.array(columns)).ravel()
        number = self.number.repeat(len(columns))
        return Field(self.file, number, self.numerals, self.data, self.start[at], self.end[at])

    def whole(self) -> Field:
        """Return each whole line as one field, from its first field's start to its last's end."""
        start, end = self.start[self.first], self.end[self.first + self.count - 1]
        return Field(self.file, self.number, self.numerals, self.data, start, end)

    def words(self, row: int) -> list[str]:
        """Return the fields of one line as strings."""
        line = self[row : row + 1]
        return [line.field(column).text(0) for column in range(self.count[row])]

    def may_hold(self, byte: bytes) -> bool:
        """Tell whether `byte` occurs anywhere in the block. If not, no line need be searched."""
        return byte in cast(bytes, self.data.base)

    def startswith(self, prefix: bytes, any_case: bool = False) -> Bools:
        """Return a mask of the lines whose first field starts with `prefix`."""
        if not any_case and not self.may_hold(prefix[:1]):
            return np.zeros(len(self), np.bool_)
        return self.field(0).startswith(prefix, any_case)

    def kinds(self) -> Bytes:
        """Return each line's kind: `scanner.COMMENT`, `scanner.REMARK`, or 0 for a row of data.

        A comment starts with #. A remark is a few words without digits that a tool has printed.
        """
        kinds = np.zeros(len(self), np.uint8)
        if not self.survey.has_only_rows:
            scanner.classify_lines(self.data, self.start, self.end, self.first, self.count, kinds)
        return kinds

    def tag(self, prefix: bytes, after: int) -> tuple[Bools, Field]:
        """Find a tag, such as b"NM:i:", among the fields that follow each line's first `after`.

        Return a mask of the lines that have it, and for those lines alone the text after `prefix`.
        """
        if self.count.max(initial=0) <= after:
            return np.zeros(len(self), np.bool_), self[:0].field(0)
        found = np.empty(len(self), np.int32)
        wanted = np.frombuffer(prefix, np.uint8)
        first, stop = self.first + after, self.first + self.count
        comparing.find_prefix(self.data, self.start, self.end, first, stop, wanted, found)
        has_tag = found != NONE
        return has_tag, self[has_tag]._gather(found[has_tag], 0).skip(len(prefix))

    def require_fields(self, holds: Bools, expected: str) -> None:
        """Raise a `DataError` at the first line whose count of fields is wrong.

        `holds` marks the lines that are right, and `expected` reads like "at least 12 fields". If
        the line is of a kind that people pass by mistake, the message says that instead.
        """
        self.require(
            holds,
            lambda row: (
                describe_foreign_line(self.whole().text(row))
                or f"expected {expected}, found {self.count[row]}: {self.whole().quote(row)}"
            ),
        )


class _Column(Field):
    """A column acts as a `Field`, but takes its answers from the block's survey where it can.

    Then the fields' starts and ends are never needed, so they are gathered only on first use.
    """

    def __init__(self, lines: Lines, column: int) -> None:
        """Stand for that column of the lines, without reading any of it yet."""
        # `Field` is frozen, so its attributes cannot be assigned in the usual way.
        vars(self).update(
            file=lines.file, number=lines.number, numerals=lines.numerals, data=lines.data
        )
        self._lines, self._column = lines, column
        # A single line does not count as constant, or `_first_field` would recurse for ever.
        self._is_constant = column in lines.survey.constant and len(lines) > 1

    @cached_property
    def _gathered(self) -> Field:
        """Return the column as an ordinary `Field`, which has the starts and the ends."""
        return self._lines._gather(self._lines.first, self._column)

    start = property(lambda self: self._gathered.start)
    end = property(lambda self: self._gathered.end)

    def _first_field(self) -> Field:
        """Return the column in the first line alone, which stands for all if it is constant."""
        return self._lines[:1].field(self._column)

    def integers(self, what: str) -> Ints:
        """Return the column's integers, and parse them only if the survey has not read them all."""
        if self._is_constant:
            return self._first_field().integers(what).repeat(len(self))
        # The caller may change the array, so it is handed out only once.
        values = self._lines.survey.integers.pop(self._column, None)
        may_have_unread = self._column in self._lines.survey.partly_unread
        if values is None or (may_have_unread and values.min(initial=0) == UNREAD):
            return super().integers(what)
        return values

    def equals(self, text: bytes, any_case: bool = False) -> Bools:
        """Return a mask of the fields that equal `text`. A constant column is compared once."""
        if self._is_constant:
            return np.full(len(self), self._first_field().equals(text, any_case)[0])
        return super().equals(text, any_case)

    def names(self, what: str) -> tuple[Indexes, list[str]]:
        """Return each field's code and the distinct names. A constant column is checked once."""
        if self._is_constant:
            _, names = self._first_field().names(what)
            return np.zeros(len(self), np.int32), names
        return super().names(what)

"""A column of fields read as numbers or names, with errors that name the file and the line."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Bytes, Floats, Indexes, Ints, offsets_of
from fragchain.readers.text import scanner
from fragchain.readers.text.numerals import Numerals

Selection = Bools | Ints | slice

MAX_NAME = 10_000


def decode(text: bytes) -> str:
    """Names need not be UTF-8: other bytes survive as surrogates and are written back."""
    return text.decode("utf-8", "surrogateescape")


@dataclass(frozen=True)
class Origin:
    """Where some rows came from: a file, and a line number for each."""

    file: str
    number: Ints

    def __len__(self) -> int:
        return len(self.number)

    def fail(self, row: int, cause: str) -> NoReturn:
        raise DataError(cause, self.file, int(self.number[row]))

    def require(self, holds: Bools, cause: str | Callable[[int], str]) -> None:
        """Stop at the first row where `holds` is false. A callable cause receives that row."""
        if not holds.all():
            row = int(np.argmin(holds))
            self.fail(row, cause if isinstance(cause, str) else cause(row))


@dataclass(frozen=True)
class Field(Origin):
    """One field from each of some lines."""

    numerals: Numerals
    data: Bytes
    start: Indexes
    end: Indexes

    def text(self, row: int) -> str:
        return decode(self.data[self.start[row] : self.end[row]].tobytes())

    def quote(self, row: int) -> str:
        """The field as an error message shows it."""
        text = self.text(row)
        return repr(text if len(text) <= 40 else f"{text[:37]}...")

    def between(self, start: Indexes, end: Indexes, number: Ints | None = None) -> Field:
        """Other stretches of the same block: of the same lines, or of those with that `number`."""
        number = self.number if number is None else number
        return Field(self.file, number, self.numerals, self.data, start, end)

    def skip(self, count: int | Bools) -> Field:
        """The same fields without their first `count` bytes."""
        return self.between(self.start + count, self.end)

    def parts(self, separator: bytes, count: int, what: str) -> Field:
        """Cut each field into its `count` parts, which follow one another in the result."""
        at = np.flatnonzero(self.data == ord(separator)).astype(np.int32)
        first = np.searchsorted(at, self.start)
        found = np.searchsorted(at, self.end) - first + 1
        self.require(found == count, lambda row: f"expected {count} {what}, found {found[row]}")
        cuts = at[first[:, None] + np.arange(count - 1)]
        start, end = np.column_stack([self.start, cuts + 1]), np.column_stack([cuts, self.end])
        return self.between(start.ravel(), end.ravel(), self.number.repeat(count))

    def listed(self, what: str) -> tuple[Ints, Ints]:
        """The counts in lists such as `3,14,`, and the length of each list."""
        marks = np.zeros(len(self.data) + 1, np.bool_)
        marks[:-1] = self.data == ord(",")
        end = self.end - marks[self.end - 1]
        commas = np.flatnonzero(marks)
        first, stop = np.searchsorted(commas, self.start), np.searchsorted(commas, end)
        counts = np.maximum(stop - first, 0) + 1
        offsets = offsets_of(counts)
        ends = np.append(commas, 0)[np.arange(offsets[-1]) + (first - offsets[:-1]).repeat(counts)]
        ends[offsets[1:] - 1] = np.maximum(end, self.start)
        starts = np.roll(ends, 1) + 1
        starts[offsets[:-1]] = self.start
        items = self.between(
            starts.astype(np.int32), ends.astype(np.int32), self.number.repeat(counts)
        )
        return items.counts(what), counts

    def __getitem__(self, rows: Selection) -> Field:
        return self.between(self.start[rows], self.end[rows], self.number[rows])

    def startswith(self, prefix: bytes, any_case: bool = False) -> Bools:
        found = np.empty(len(self), np.bool_)
        pattern = np.frombuffer(prefix, np.uint8)
        scanner.match_prefix(self.data, self.start, self.end, pattern, any_case, found)
        return found

    def equals(self, text: bytes, any_case: bool = False) -> Bools:
        return self.startswith(text, any_case) & (self.end - self.start == len(text))

    def integers(self, what: str) -> Ints:
        values = np.empty(len(self), np.int64)
        if scanner.parse_integers(self.data, self.start, self.end, values):
            self._read_slowly(values, values == scanner.UNREAD, self.numerals.whole, what)
        return values

    def _read_slowly(
        self, values: NDArray[Any], rows: Bools, read: Callable[[str], float], what: str
    ) -> None:
        unread = self[rows]
        codes, texts = unread.distinct()
        self.numerals.learn(texts)
        found = []
        for code, text in enumerate(texts):
            try:
                found.append(read(text))
            except DataError as error:
                row = int(np.argmax(codes == code))
                unread.fail(row, f"{what} is {unread.quote(row)}, which {error}")
        values[rows] = np.array(found, values.dtype)[codes]

    def counts(self, what: str) -> Ints:
        """Whole numbers that must not be negative."""
        values = self.integers(what)
        self.require(values >= 0, lambda row: f"{what} is {values[row]}, which is negative")
        return values

    def reals(self, what: str, is_small: bool = False) -> Floats:
        values = np.full(len(self), np.nan)
        has_points = self.numerals.decimal_mark != "comma"
        if not has_points or scanner.parse_reals(self.data, self.start, self.end, values):
            read = partial(self.numerals.real, is_small=is_small)
            self._read_slowly(values, np.isnan(values), read, what)
        return values

    def percentages(self, what: str) -> Floats:
        values = self.reals(what, is_small=True)
        self.require(
            (values >= 0) & (values <= 100),
            lambda row: f"{what} is {self.quote(row)}, which is not between 0 and 100",
        )
        return values

    def minus_strand(self) -> Bools:
        minus = self.equals(b"-")
        self.require(
            minus | self.equals(b"+"), lambda row: f"the strand is {self.quote(row)}, not + or -"
        )
        return minus

    def distinct(self) -> tuple[Indexes, list[str]]:
        """The distinct texts in order of first appearance, and each row's place among them."""
        slots = np.full(1 << (2 * len(self)).bit_length(), NONE, np.int32)
        codes = np.empty(len(self), np.int32)
        text = np.empty(len(self.data), np.uint8)
        size = scanner.number_distinct(self.data, self.start, self.end, slots, codes, text)
        return codes, decode(text[:size].tobytes()).split("\n")[:-1]

    def names(self, what: str) -> tuple[Indexes, list[str]]:
        """As `distinct`, for texts that must be fit to print in a column."""
        self.require(self.end > self.start, f"{what} is empty")
        self.require(self.end - self.start <= MAX_NAME, f"{what} has over {MAX_NAME:,} bytes")
        codes, distinct = self.distinct()
        if "\0" in "".join(distinct):  # see `to_tabs`
            has_tab = np.array(["\0" in name for name in distinct])
            self.require(~has_tab[codes], f"{what} has a tab in it")
        return codes, distinct

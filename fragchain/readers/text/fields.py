"""`Field` reads a column of text as numbers or names. `Origin` says in which line an error is.

Every method works on all rows at once, and a "row" is an index into them, from 0. A parameter
`what` names the column in error messages: with "the start", a bad row raises a `DataError` such as
"hits.paf, line 7: the start is 'x', which is not a whole number".
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Bytes, Floats, Indexes, Ints, offsets_of
from fragchain.readers.text import comparing, plain_numbers
from fragchain.readers.text.numerals import Numerals

#: Rows are selected by a mask, by an array of indexes or by a slice.
Selection = Bools | Ints | slice

#: The name of a sequence may have this many bytes.
MAX_NAME = 10_000
#: An error message shows at most this many characters of a field.
MAX_QUOTED = 40


def decode(text: bytes) -> str:
    """Return the bytes as a string. Any that are not UTF-8 survive, and are written back intact."""
    return text.decode("utf-8", "surrogateescape")


@dataclass(frozen=True)
class Origin:
    """An origin says where some rows came from, so that an error can name the file and line."""

    file: str
    #: This is each row's line number in the file, from 1.
    number: Ints

    def __len__(self) -> int:
        """Return the count of rows."""
        return len(self.number)

    def fail(self, row: int, cause: str) -> NoReturn:
        """Raise a `DataError` that names the file and the line of this row."""
        raise DataError(cause, self.file, int(self.number[row]))

    def require(self, holds: Bools, cause: str | Callable[[int], str]) -> None:
        """Raise a `DataError` at the first row where `holds` is false, if there is one.

        `cause` is the message, or a function that makes the message from that row.
        """
        if not holds.all():
            row = int(np.argmin(holds))
            self.fail(row, cause if isinstance(cause, str) else cause(row))


@dataclass(frozen=True)
class Field(Origin):
    """A `Field` holds one stretch of text for each row, most often one column of many lines."""

    #: This parses the numbers that the kernels cannot.
    numerals: Numerals
    #: Row i has the text `data[start[i]:end[i]]`, where `data` is a whole block of the file.
    data: Bytes
    start: Indexes
    end: Indexes

    def text(self, row: int) -> str:
        """Return one row's text as a string."""
        return decode(self.data[self.start[row] : self.end[row]].tobytes())

    def quote(self, row: int) -> str:
        """Return one row's text for an error message: in quotes, and shortened if it is long."""
        text = self.text(row)
        return repr(text if len(text) <= MAX_QUOTED else text[: MAX_QUOTED - len("...")] + "...")

    def between(self, start: Indexes, end: Indexes, number: Ints | None = None) -> Field:
        """Return a `Field` of other stretches of the same block, from `start` up to `end`.

        They have the line numbers of these rows, unless `number` gives others.
        """
        number = self.number if number is None else number
        return Field(self.file, number, self.numerals, self.data, start, end)

    def __getitem__(self, rows: Selection) -> Field:
        """Return the rows that a mask, an array of indexes or a slice selects."""
        return self.between(self.start[rows], self.end[rows], self.number[rows])

    def skip(self, count: int | Bools) -> Field:
        """Return the fields without their first `count` bytes. A mask drops one where it is set."""
        return self.between(self.start + count, self.end)

    def parts(self, separator: bytes, count: int, what: str) -> Field:
        """Cut each field into exactly `count` parts, or raise a `DataError`.

        Return the parts as the rows of one `Field`: "1,2" and "3,4" give "1", "2", "3" and "4".
        """
        separators = np.flatnonzero(self.data == ord(separator)).astype(np.int32)
        first = np.searchsorted(separators, self.start)
        found = np.searchsorted(separators, self.end) - first + 1
        self.require(found == count, lambda row: f"expected {count} {what}, found {found[row]}")
        cuts = separators[first[:, None] + np.arange(count - 1)]
        start, end = np.column_stack([self.start, cuts + 1]), np.column_stack([cuts, self.end])
        return self.between(start.ravel(), end.ravel(), self.number.repeat(count))

    def number_lists(self, what: str) -> tuple[Ints, Ints]:
        """Read each field as a list of whole numbers from 0 up, with commas between them.

        Return the numbers of all lists end to end, and each list's length. A list may end in a
        comma: "3,14," and "5" give [3, 14, 5] and [2, 1].
        """
        is_comma = self.data == ord(",")
        list_end = np.where(is_comma[self.end - 1], self.end - 1, self.end)
        commas = np.flatnonzero(is_comma)
        first_comma = np.searchsorted(commas, self.start)
        lengths = np.searchsorted(commas, list_end) - first_comma + 1
        offsets = offsets_of(lengths)
        # Item k of a list ends at that list's comma k, but the last item ends with the list.
        comma_after = np.arange(offsets[-1]) + (first_comma - offsets[:-1]).repeat(lengths)
        end = np.append(commas, 0)[comma_after].astype(np.int32)
        end[offsets[1:] - 1] = list_end
        # An item starts after the comma before it, but the first item starts with the list.
        start = np.roll(end, 1) + 1
        start[offsets[:-1]] = self.start
        return self.between(start, end, self.number.repeat(lengths)).counts(what), lengths

    def startswith(self, prefix: bytes, any_case: bool = False) -> Bools:
        """Return a mask of the fields that start with `prefix`."""
        found = np.empty(len(self), np.bool_)
        wanted = np.frombuffer(prefix, np.uint8)
        comparing.match_prefix(self.data, self.start, self.end, wanted, any_case, found)
        return found

    def equals(self, text: bytes, any_case: bool = False) -> Bools:
        """Return a mask of the fields that equal `text`."""
        return self.startswith(text, any_case) & (self.end - self.start == len(text))

    def integers(self, what: str) -> Ints:
        """Return the fields as whole numbers of either sign, or raise a `DataError`."""
        values = np.empty(len(self), np.int64)
        if plain_numbers.parse_integers(self.data, self.start, self.end, values):
            self._parse_slowly(values, values == plain_numbers.UNREAD, self.numerals.whole, what)
        return values

    def counts(self, what: str) -> Ints:
        """Return the fields as whole numbers from 0 up, or raise a `DataError`."""
        values = self.integers(what)
        self.require(values >= 0, lambda row: f"{what} is {values[row]}, which is negative")
        return values

    def reals(self, what: str, is_small: bool = False) -> Floats:
        """Return the fields as finite real numbers, or raise a `DataError`.

        Give `is_small` if the values never reach a thousand, so that 1,234 can only mean 1.234.
        """
        values = np.full(len(self), np.nan)
        # The kernel takes every point for a decimal mark, so it is no use if commas are.
        has_commas = self.numerals.decimal_mark == "comma"
        if has_commas or plain_numbers.parse_reals(self.data, self.start, self.end, values):
            parse = partial(self.numerals.parse_real, is_small=is_small)
            self._parse_slowly(values, np.isnan(values), parse, what)
        return values

    def _parse_slowly(
        self, values: NDArray[Any], is_unread: Bools, parse: Callable[[str], float], what: str
    ) -> None:
        """Fill in `values` at the rows that the kernel left unread, or raise a `DataError`.

        `parse` is called once for each distinct text. Its errors read like "is too large".
        """
        unread = self[is_unread]
        codes, texts = unread.distinct()
        self.numerals.look_for_decimal_commas(texts)
        parsed = []
        for code, text in enumerate(texts):
            try:
                parsed.append(parse(text))
            except DataError as error:
                row = int(np.argmax(codes == code))
                unread.fail(row, f"{what} is {unread.quote(row)}, which {error}")
        values[is_unread] = np.array(parsed, values.dtype)[codes]

    def percentages(self, what: str) -> Floats:
        """Return the fields as real numbers from 0 to 100, or raise a `DataError`."""
        values = self.reals(what, is_small=True)
        self.require(
            (values >= 0) & (values <= 100),
            lambda row: f"{what} is {self.quote(row)}, which is not between 0 and 100",
        )
        return values

    def minus_strand(self) -> Bools:
        """Return a mask of the fields that are "-". Raise a `DataError` unless the rest are "+"."""
        minus = self.equals(b"-")
        self.require(
            minus | self.equals(b"+"), lambda row: f"the strand is {self.quote(row)}, not + or -"
        )
        return minus

    def distinct(self) -> tuple[Indexes, list[str]]:
        """Return a code for each row, and the distinct texts that the codes index.

        The texts come in order of first appearance: "b", "a", "b" give [0, 1, 0] and ["b", "a"].
        """
        # The hash table is a power of two long, and at most half full.
        slots = np.full(1 << (2 * len(self)).bit_length(), NONE, np.int32)
        codes = np.empty(len(self), np.int32)
        texts = np.empty(len(self.data), np.uint8)
        size = comparing.number_distinct(self.data, self.start, self.end, slots, codes, texts)
        return codes, decode(texts[:size].tobytes()).split("\n")[:-1]

    def names(self, what: str) -> tuple[Indexes, list[str]]:
        """Return a code for each row, and the distinct names that the codes index.

        Raise a `DataError` for a name that is empty, is too long or holds a tab.
        """
        self.require(self.end > self.start, f"{what} is empty")
        self.require(self.end - self.start <= MAX_NAME, f"{what} has over {MAX_NAME:,} bytes")
        codes, names = self.distinct()
        # `spreadsheet.to_tabs` has put a zero byte in the place of each tab inside a cell.
        if "\0" in "".join(names):
            has_tab = np.array(["\0" in name for name in names])
            self.require(~has_tab[codes], f"{what} has a tab in it")
        return codes, names

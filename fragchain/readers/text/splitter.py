"""Makes `Lines` of a block of text, and surveys its columns while the block is in the cache.

Splitting runs on worker threads, whereas the reader of a format runs on one thread only. So all
parsing that needs no knowledge of the format is done here. The survey finds the columns that have
the same text in every line, and parses those that hold mostly integers. Column c is field c of
every line, counted from 0.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import NONE, Bytes, Indexes, Ints, Ints2D
from fragchain.native.intrinsics import WIDTH
from fragchain.native.jit import helper, kernel
from fragchain.readers.text import comparing, plain_numbers, scanner
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.plain_numbers import UNREAD

#: A block may have this many fields. Only a huge line or record makes a block that has more.
MAX_FIELDS = 1 << 24
#: The formats with millions of rows have their numbers among this many first columns.
_SURVEYED_COLUMNS = 12
#: So many lines stay in the processor's first cache while we go over each of their columns.
_LINES_AT_ONCE = 128
#: Room is made for this many fields per byte in the first block. A later block gets as many as
#: the block before it had, times the margin.
_FIRST_FIELDS_PER_BYTE, _MARGIN = 0.25, 1.1
#: A column passes through these states in order: all its lines so far have the same text; at least
#: half of them hold an integer; neither is true, and the survey gives it up.
_CONSTANT, _INTEGERS, _OTHER = range(3)


class _Block(NamedTuple):
    """The scanner has cut this block into fields. Field f is `data[start[f]:end[f]]`."""

    data: Bytes
    start: Indexes
    end: Indexes
    #: Line i has the fields from `first[i]` up to `first[i + 1]`. Blank lines are left out.
    first: Indexes
    #: This is each line's number in the block, from 0, with the blank lines counted.
    number: Indexes


class _Findings(NamedTuple):
    """The survey of a block fills these arrays."""

    #: This is each line's count of fields.
    field_count: Indexes
    #: These are the lines' numbers, widened to 64 bits so that they can count through the file.
    number: Ints
    #: `integers[column, line]` is a value or UNREAD, if the column's state is _INTEGERS.
    integers: Ints2D
    #: Each column is _CONSTANT, _INTEGERS or _OTHER.
    state: Ints
    #: This counts the UNREAD values of each column.
    unread: Ints


class BlockError(Exception):
    """A block cannot be read. `line` counts from 0 at the start of the block.

    The thread that raises this does not know where in the file the block starts. The caller does,
    and turns it into a `DataError`.
    """

    def __init__(self, cause: str, line: int) -> None:
        """Keep the message and the line within the block."""
        super().__init__(cause)
        self.line = line


class Splitter:
    """A splitter cuts up the blocks of one file. Several threads may share it."""

    def __init__(self, file: str, numerals: Numerals, at_blanks: bool) -> None:
        """Prepare to split at runs of spaces and tabs if `at_blanks`, and else at each tab."""
        self._file = file
        self._numerals = numerals
        self._split = scanner.split_at_blanks if at_blanks else scanner.split_at_tabs
        self._fields_per_byte = _FIRST_FIELDS_PER_BYTE

    def split(self, text: bytes) -> tuple[Lines, int]:
        """Return a block's non-blank lines, numbered from 0, and the count of all its lines.

        `text` holds whole lines, with `PADDING` at each end.
        """
        block, line_count = self._find_fields(np.frombuffer(text, np.uint8))
        kept = len(block.number)
        mean_width = block.first[kept] // max(kept, 1)
        columns = min(mean_width + 1, _SURVEYED_COLUMNS)
        found = _Findings(
            field_count=np.empty(kept, np.int32),
            number=np.empty(kept, np.int64),
            integers=np.empty((columns, kept), np.int64),
            state=np.full(columns, _CONSTANT),
            unread=np.zeros(columns, np.int64),
        )
        lines = Lines(
            file=self._file,
            number=found.number,
            numerals=self._numerals,
            data=block.data,
            start=block.start,
            end=block.end,
            first=block.first[:kept],
            count=found.field_count,
        )
        lines.survey.has_only_rows = _survey_block(block, found)
        lines.survey.partly_unread = set(np.flatnonzero(found.unread).tolist())
        for column, state in enumerate(found.state):
            if state == _CONSTANT:
                lines.survey.constant.add(column)
            elif state == _INTEGERS:
                lines.survey.integers[column] = found.integers[column]
        return lines, line_count

    def _find_fields(self, data: Bytes) -> tuple[_Block, int]:
        """Return the block cut into fields, and the count of all its lines.

        The scanner cannot grow its arrays. So try it with a guess at the count of fields, and if
        that is too low, with one field for each byte.
        """
        for fields in (int(len(data) * self._fields_per_byte), len(data)):
            # The scanner wants a spare window of entries, and a short block needs one window.
            room = min(fields + WIDTH, MAX_FIELDS) + WIDTH
            start, end, first, number = (np.empty(room, np.int32) for _ in range(4))
            kept, line_count = self._split(data, start, end, first, number)
            if kept != NONE:
                self._fields_per_byte = _MARGIN * int(first[kept]) / len(data)
                return _Block(data, start, end, first[: kept + 1], number[:kept]), line_count
        raise BlockError(f"the record has over {MAX_FIELDS:,} fields, the limit", line_count)


@helper
def _is_constant(block: _Block, field_count: Indexes, column: int, low: int, high: int) -> bool:
    """Tell whether the lines from `low` up to `high` all match the first line in this column."""
    data, start, end, first, _ = block
    for line in range(low, high):
        if field_count[uint64(line)] <= column:
            return False
        # The first line starts at field 0, so its field in this column has the index `column`.
        if not comparing.have_same_text(data, start, end, first[uint64(line)] + column, column):
            return False
    return True


@helper
def _parse_column(
    block: _Block, field_count: Indexes, column: int, low: int, high: int, out: Ints
) -> int:
    """Write a column's integers into `out`, for the lines from `low` up to `high`.

    A line with no plain integer in that column gets UNREAD. Return the count of such lines. The
    work takes three loops, so that the compiler can turn the second into vector code.
    """
    data, start, end, first, _ = block
    # Load each field of up to eight bytes as one word.
    for line in range(low, high):
        field, digits = uint64(first[uint64(line)] + column), NONE
        if column < field_count[uint64(line)]:
            digits = plain_numbers.load_digits(data, end[field], end[field] - start[field])
        out[uint64(line)] = digits
    # Turn the words into numbers. A failure gives NONE, which makes `sign_bits` negative.
    sign_bits = unread = 0
    for line in range(low, high):
        out[uint64(line)] = plain_numbers.combine_digits(out[uint64(line)])
        sign_bits |= out[uint64(line)]
    if sign_bits >= 0:
        return 0
    # Retry the failures one by one, since they may be long or negative numbers.
    for line in range(low, high):
        if out[line] < 0:
            field = uint64(first[line] + column)
            out[line] = UNREAD
            if column < field_count[line]:
                out[line] = plain_numbers.parse_integer(data, start[field], end[field])
            unread += out[line] == UNREAD
    return unread


@kernel
def _survey_block(block: _Block, found: _Findings) -> bool:
    """Fill `found`, a few lines at a time. Return True if no line is a comment or a remark."""
    field_count, has_only_rows = found.field_count, True
    for low in range(0, len(field_count), _LINES_AT_ONCE):
        high = min(low + _LINES_AT_ONCE, len(field_count))
        for at in range(low, high):
            line = uint64(at)
            field_count[line] = block.first[uint64(at + 1)] - block.first[line]
            found.number[line] = block.number[line]
            kind = scanner.classify_line(
                block.data, block.start, block.end, block.first[line], field_count[line]
            )
            has_only_rows &= kind == scanner.ROW
        for column in range(len(found.integers)):
            out = found.integers[column]
            if found.state[column] == _CONSTANT:
                if _is_constant(block, field_count, column, low, high):
                    continue
                # The column varies after all, so parse the earlier lines too.
                found.state[column] = _INTEGERS
                found.unread[column] = _parse_column(block, field_count, column, 0, low, out)
            if found.state[column] == _INTEGERS:
                found.unread[column] += _parse_column(block, field_count, column, low, high, out)
                if 2 * found.unread[column] > high:
                    found.state[column] = _OTHER
    return has_only_rows

"""Turns a table that a spreadsheet saved back into plain tabs, before any format sees it."""

import re

import numpy as np

from fragchain.native.arrays import Bytes
from fragchain.native.jit import helper, kernel

_TAB, _NEWLINE, _SPACE, _QUOTE = b'\t\n "'
#: The pattern of a count, which a spreadsheet may have saved as 100.0 or 1E+02.
WHOLE = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(r'\s*"?[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?"?\s*')
_ODD_SPACE = rb"(?:\xc2\xa0|\xe2\x80[\x82-\x8a\xaf])"
_ODD_SPACES = re.compile(_ODD_SPACE)
_ODD_SPACES_AT_EDGES = re.compile(
    rb"(?m)(?:^|(?<=\t)) *%b+|%b{1,99} *(?=\t|$)" % (_ODD_SPACE, _ODD_SPACE)
)
_SAMPLE = 4096  # of each line


def count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def find_separator(lines: list[str]) -> str:
    """A comma or semicolon if it parts the lines into more numbers than blanks do, or a tab."""
    lines = [line[:_SAMPLE] for line in lines]
    rows = [line for line in lines if not line.lstrip('"').startswith("#")] or lines
    if 2 * sum("\t" in row.strip() for row in rows) >= len(rows):
        return "\t"
    by_blanks = sum(count_numbers(row.split()) for row in rows)
    rows = [row for row in rows if not re.match(r"\d+ [-\d]*,", row)]  # mumemto's lists
    yields = {
        mark: (sum(count_numbers(row.split(mark)) for row in rows), "".join(rows).count(mark))
        for mark in ";,"
    }
    best = max(yields, key=yields.__getitem__)
    numbers, count = yields[best]
    return best if count and (numbers > by_blanks or not by_blanks) else "\t"


def with_plain_spaces(text: bytes, in_blanks: bool) -> bytes:
    """A web page has other spaces. Inside a cell they stay, as part of a name or a number."""
    if np.frombuffer(text, np.uint8).max(initial=0) < 128:  # sooner than `isascii`
        return text
    return (_ODD_SPACES if in_blanks else _ODD_SPACES_AT_EDGES).sub(b" ", text)


def to_tabs(text: bytes, separator: str, in_blanks: bool) -> bytes:
    """`text` is whole lines. With `in_blanks`, a space ends a quoted cell as well.

    A tab inside a cell becomes a zero byte, which no input has, so that it shifts no column.
    """
    if separator == "\t" and b'"' not in text:
        return text
    out = np.empty(len(text), np.uint8)
    size = _convert(np.frombuffer(text, np.uint8), ord(separator), in_blanks, out)
    return out[:size].tobytes()


@helper
def _closing_quote(data: Bytes, at: int, separator: int, in_blanks: bool) -> int:
    """Where the cell that opens with the quote at `at` closes; 0 if that quote is just text."""
    at += 1
    while data[at] != _NEWLINE and (data[at] != _QUOTE or data[at + 1] == _QUOTE):
        at += 1 + (data[at] == _QUOTE)
    if data[at] == _NEWLINE:
        return 0
    after = at + 1
    while data[after] == _SPACE and not in_blanks:
        after += 1
    ends_cell = data[after] == separator or data[after] == _NEWLINE or data[after] == _SPACE
    return at if ends_cell else 0


@kernel
def _convert(data: Bytes, separator: int, in_blanks: bool, out: Bytes) -> int:
    at = size = 0
    opens_cell = True
    while at < len(data):
        byte = data[at]
        close = (
            _closing_quote(data, at, separator, in_blanks) if opens_cell & (byte == _QUOTE) else 0
        )
        at += 1
        is_whole_line = (at == 1 or data[at - 2] == _NEWLINE) and data[
            close + (close > 0)
        ] == _NEWLINE
        while at < close:
            out[size] = 0 if data[at] == _TAB and not is_whole_line else data[at]
            size += 1
            at += 1 + (data[at] == _QUOTE)
        if close:
            at, opens_cell = close + 1, False
            continue
        out[size] = _TAB if byte == separator else 0 if byte == _TAB and not in_blanks else byte
        size += 1
        is_blank = (byte == _SPACE) & (opens_cell | in_blanks)
        opens_cell = (byte == separator) | (byte == _NEWLINE) | is_blank
    return size

"""Turns a table that a spreadsheet saved back into plain tabs, before any format's reader sees it.

Such a table may have commas or semicolons between its cells and quotes around them. One that was
copied from a web page may hold no-break spaces. A parameter `at_blanks` says that the text will be
split at spaces as well as at tabs.
"""

import re

import numpy as np

from fragchain.native.arrays import NONE, Bytes
from fragchain.native.jit import helper, kernel

#: This pattern matches a whole number from 0 up, which a spreadsheet may save as 100.0 or 1E+02.
WHOLE = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"

_TAB, _NEWLINE, _SPACE, _QUOTE = b'\t\n "'
#: A tab inside a cell becomes this byte, which no input holds, so that it shifts no column.
_HIDDEN_TAB = 0
_NUMBER = re.compile(r'\s*"?[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?"?\s*')
#: mumemto writes a length and then lists with commas in them, which must not pass for CSV.
_MUMEMTO_ROW = re.compile(r"\d+ [-\d]*,")
#: These are Unicode's no-break spaces and its spaces of fixed width, in UTF-8.
_ODD_SPACE = re.compile(rb"(?:\xc2\xa0|\xe2\x80[\x82-\x8a\xaf])")
_ODD_SPACES_AROUND_CELL = re.compile(
    rb"(?m)(?:^|(?<=\t)) *%b+|%b{1,99} *(?=\t|$)" % (_ODD_SPACE.pattern, _ODD_SPACE.pattern)
)
#: The separator is guessed from this many first characters of each line.
_SAMPLE_WIDTH = 4096


def count_numbers(cells: list[str]) -> int:
    """Return how many of the cells hold a number, which may be quoted or have a decimal comma."""
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def find_separator(lines: list[str]) -> str:
    """Guess from a file's first lines what stands between its cells: return ",", ";" or a tab.

    The tab also stands for blanks, and is the answer if half of the rows have one. Otherwise a
    comma or a semicolon wins if splitting at it gives more numbers than splitting at blanks does,
    or if splitting at blanks gives none.
    """
    lines = [line[:_SAMPLE_WIDTH] for line in lines]
    rows = [line for line in lines if not line.lstrip('"').startswith("#")] or lines
    if 2 * sum("\t" in row.strip() for row in rows) >= len(rows):
        return "\t"
    numbers_at_blanks = sum(count_numbers(row.split()) for row in rows)
    rows = [row for row in rows if not _MUMEMTO_ROW.match(row)]
    # The mark that gives more numbers is the better one, and in a tie the one that occurs more.
    numbers, occurrences, best = max(
        (sum(count_numbers(row.split(mark)) for row in rows), "".join(rows).count(mark), mark)
        for mark in ";,"
    )
    return best if occurrences and (numbers > numbers_at_blanks or not numbers_at_blanks) else "\t"


def replace_odd_spaces(text: bytes, at_blanks: bool) -> bytes:
    """Return the text with plain spaces in the place of no-break spaces and the like.

    In text that is split at tabs, those inside a cell stay, as part of a name or a number.
    """
    is_ascii = np.frombuffer(text, np.uint8).max(initial=0) < 128  # This beats `bytes.isascii`.
    if is_ascii:
        return text
    return (_ODD_SPACE if at_blanks else _ODD_SPACES_AROUND_CELL).sub(b" ", text)


def to_tabs(text: bytes, separator: str, at_blanks: bool) -> bytes:
    """Return the text with a tab for each separator, and without the quotes around its cells.

    `text` must end in a newline. A tab inside a cell becomes a zero byte. With commas as the
    separator, `a,"b,""c"" d",5` gives the three cells `a`, `b,"c" d` and `5`.
    """
    if separator == "\t" and b'"' not in text:
        return text
    out = np.empty(len(text), np.uint8)
    size = _convert_to_tabs(np.frombuffer(text, np.uint8), ord(separator), at_blanks, out)
    return out[:size].tobytes()


@helper
def _find_closing_quote(data: Bytes, opening: int, separator: int, at_blanks: bool) -> int:
    """Return the position of the quote that closes the cell whose first quote is at `opening`.

    Return NONE if the line has no such quote, or if more text follows it in the same cell. The
    opening quote is then ordinary text.
    """
    at = opening + 1
    while data[at] != _NEWLINE and (data[at] != _QUOTE or data[at + 1] == _QUOTE):
        at += 2 if data[at] == _QUOTE else 1  # A doubled quote stands for one inside the cell.
    if data[at] == _NEWLINE:
        return NONE
    after = at + 1
    while data[after] == _SPACE and not at_blanks:
        after += 1
    ends_cell = data[after] == separator or data[after] == _NEWLINE or data[after] == _SPACE
    return at if ends_cell else NONE


@kernel
def _convert_to_tabs(data: Bytes, separator: int, at_blanks: bool, out: Bytes) -> int:
    """Copy `data` to `out` as `to_tabs` describes, and return the count of bytes written.

    The tests that every byte meets are joined by & and |, which need no branch.
    """
    at = size = 0
    is_cell_start = True
    while at < len(data):
        byte, closing = data[at], NONE
        if is_cell_start & (byte == _QUOTE):
            closing = _find_closing_quote(data, at, separator, at_blanks)
        if closing == NONE:
            # Copy one byte from outside all quotes.
            copied = _HIDDEN_TAB if byte == _TAB and not at_blanks else byte
            out[size] = _TAB if byte == separator else copied
            size += 1
            at += 1
            is_space_before_cell = (byte == _SPACE) & (is_cell_start | at_blanks)
            is_cell_start = (byte == separator) | (byte == _NEWLINE) | is_space_before_cell
        else:
            # Copy a quoted cell. If it fills its line, then a whole row was pasted into one cell,
            # and its tabs still separate the columns.
            fills_line = (at == 0 or data[at - 1] == _NEWLINE) and data[closing + 1] == _NEWLINE
            at += 1
            while at < closing:
                out[size] = _HIDDEN_TAB if data[at] == _TAB and not fills_line else data[at]
                size += 1
                at += 2 if data[at] == _QUOTE else 1  # Of a doubled quote, only one is copied.
            at, is_cell_start = closing + 1, False
    return size

"""Reads short tables with a header row, such as costs and seeds, in plain Python.

A table may be in any form that a spreadsheet saves: with tabs, semicolons, commas or blanks between
its cells, with quotes around them, and with some lines of title above the header row.
"""

import logging
import re
from collections.abc import Iterator, Sequence

from fragchain.errors import DataError
from fragchain.readers.text.fields import MAX_QUOTED, decode
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.source import MAX_TITLES, read_text_lines
from fragchain.readers.text.spreadsheet import to_tabs
from fragchain.readers.text.streams import Input, name_of

_log = logging.getLogger(__name__)


def read_rows(source: Input, required: Sequence[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's line number, and all its cells by the name of their column in lower case.

    The header row must name the `required` columns, and may name others. Lines that start with #
    are skipped below it, and so is the header row if it comes again.
    """
    file = name_of(source)
    numbered = enumerate(read_text_lines(source), 1)
    lines = ((number, line) for number, line in numbered if line.strip(' \t,;"'))
    header, separator = _find_header(lines, required, file)
    for number, line in lines:
        if line.startswith("#"):
            continue
        cells = split_cells(line, separator)
        if len(cells) != len(header):
            cause = f"expected {len(header)} columns ({' '.join(header)}), found {len(cells)}"
            raise DataError(cause, file, number)
        if _as_column_names(cells) != header:
            yield number, dict(zip(header, cells, strict=True))


def _find_header(
    lines: Iterator[tuple[int, str]], required: Sequence[str], file: str
) -> tuple[list[str], str]:
    """Consume the numbered lines up to the header row. Return its names and its separator.

    If there is no header row, raise a `DataError` at the line that comes closest to being one.
    """
    # Each line that was passed over has its number here, and the required names that it lacks.
    titles: list[tuple[int, list[str]]] = []
    for number, line in lines:
        separator = next((mark for mark in "\t;," if mark in line.strip()), " ")
        names = _as_column_names(split_cells(line, separator))
        missing = [name for name in required if name not in names]
        if not missing:
            if twice := [name for name in required if names.count(name) > 1]:
                raise DataError(f"the header row names {twice[0]} twice", file, number)
            return names, separator
        if not line.startswith("#"):
            titles.append((number, missing))
        if len(titles) > MAX_TITLES:
            break
    number, missing = min(titles, key=lambda title: len(title[1]), default=(1, list(required)))
    raise DataError(f"the header row lacks {', '.join(missing)}", file, number)


def _as_column_names(cells: list[str]) -> list[str]:
    """Return the cells in lower case and without a leading #, which a header row may have."""
    return [cell.lstrip("# ").lower() for cell in cells]


def split_cells(line: str, separator: str) -> list[str]:
    """Return a line's cells, unquoted and stripped, without the empty ones at its end.

    A space as the `separator` stands for any run of blanks, unless the line has quotes.
    """
    if '"' in line:
        tabbed = to_tabs(f"{line}\n".encode(errors="surrogateescape"), separator, at_blanks=False)
        line, separator = decode(tabbed), "\t"
    cells = line.split(None if separator == " " else separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def parse_number(cells: dict[str, str], column: str, decimal_mark: str) -> float:
    """Return the number in one cell of a row, or raise a `DataError` that names the column.

    These tables seldom hold thousands. So unless `decimal_mark` says otherwise, 1,234 is read as
    1.234, with a warning.
    """
    text = cells[column]
    try:
        value = Numerals("", decimal_mark).parse_real(text, is_small=True)
    except DataError as error:
        raise DataError(f"{column} is {text[:MAX_QUOTED]!r}, which {error}") from None
    if decimal_mark == "auto" and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        _log.warning("read %s as %g; if it is thousands, give --decimal-mark point", text, value)
    return value

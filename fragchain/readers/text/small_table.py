"""Tables with a header row that need no speed, in any of the forms that a spreadsheet saves."""

import logging
import re
from collections.abc import Iterator, Sequence

from fragchain.errors import DataError
from fragchain.readers.text.fields import decode
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.source import text_lines
from fragchain.readers.text.spreadsheet import to_tabs
from fragchain.readers.text.streams import Input, name_of

_TITLE_LINES = 5

_log = logging.getLogger(__name__)


def read_rows(source: Input, required: Sequence[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and its cells, by column name in lower case. Other columns come along."""
    file, titles = name_of(source), []
    header: list[str] = []
    separator = None
    for line, text in enumerate(text_lines(source), 1):
        if not text.strip(' \t,;"') or (header and text.startswith("#")):
            continue
        if not header:
            separator = next((s for s in "\t;," if s in text.strip()), None)
        cells = cells_of(text, separator)
        names = [cell.lstrip("# ").lower() for cell in cells]
        if not header and set(required) <= set(names):
            header = names
            if twice := [name for name in required if names.count(name) > 1]:
                raise DataError(f"the header row names {twice[0]} twice", file, line)
        elif not header:
            titles += [] if text.startswith("#") else [(line, names)]
            if len(titles) > _TITLE_LINES:
                break
        elif len(cells) != len(header):
            cause = f"expected {len(header)} columns ({' '.join(header)}), found {len(cells)}"
            raise DataError(cause, file, line)
        elif names != header:
            yield line, dict(zip(header, cells, strict=True))
    if not header:
        line, names = max(titles, key=lambda title: len({*required} & {*title[1]}), default=(1, []))
        missing = ", ".join(name for name in required if name not in names)
        raise DataError(f"the header row lacks {missing}", file, line)


def cells_of(text: str, separator: str | None) -> list[str]:
    """None or a space stands for any blanks."""
    if '"' in text:
        line = to_tabs(f"{text}\n".encode(errors="surrogateescape"), separator or " ", False)
        text, separator = decode(line), "\t"
    cells = text.split(None if separator == " " else separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def number(cells: dict[str, str], name: str, decimal_mark: str) -> float:
    """These tables seldom hold thousands, so unless we are told, a comma is a decimal mark."""
    text = cells[name]
    try:
        value = Numerals("", decimal_mark).real(text, is_small=True)
    except DataError as error:
        raise DataError(f"{name} is {text[:40]!r}, which {error}") from None
    if decimal_mark == "auto" and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        _log.warning("read %s as %g; if it is thousands, give --decimal-mark point", text, value)
    return value

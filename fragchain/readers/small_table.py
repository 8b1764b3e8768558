"""Tables with a header row that need no speed, in any of the forms that a spreadsheet saves."""

import csv
import math
import re
from collections.abc import Iterator, Sequence

from fragchain.errors import DataError
from fragchain.readers.source import text_lines
from fragchain.readers.streams import Input, name_of

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_TITLE_LINES = 3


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
        cells = _cells(text, separator)
        names = [cell.lstrip("# ").lower() for cell in cells]
        if not header and set(required) <= set(names):
            header = names
            if twice := [name for name in required if names.count(name) > 1]:
                raise DataError(f"the header row names {twice[0]} twice", file, line)
        elif not header:
            titles += [] if text.startswith("#") else [(line, names)]
            if len(titles) > _TITLE_LINES or (titles and len(titles[-1][1]) > 1):
                break
        elif len(cells) != len(header):
            cause = f"expected {len(header)} columns ({' '.join(header)}), found {len(cells)}"
            raise DataError(cause, file, line)
        elif names != header:
            yield line, dict(zip(header, cells, strict=True))
    if not header:
        line, names = titles[-1] if titles else (1, [])
        missing = ", ".join(name for name in required if name not in names)
        raise DataError(f"the header row lacks {missing}", file, line)


def _cells(text: str, separator: str | None) -> list[str]:
    cells = text.split(separator)
    if separator and '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def number(cells: dict[str, str], name: str) -> float:
    """A comma is a decimal mark, unless it could as well part thousands."""
    text = cells[name]
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise DataError(f"{name} is {text}, where the comma may mean two things; write a point")
    if not _NUMBER.fullmatch(text) or math.isinf(value := float(text.replace(",", "."))):
        raise DataError(f"{name} is {text[:40]!r}, which is not a finite number")
    return value

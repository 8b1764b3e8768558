"""Reads the lengths of sequences from FASTA, GenBank, `.fai` and `.sizes` files.

The last two are tables with a name and a length at the start of each row.
"""

import logging
import re
from collections.abc import Iterator

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Ints
from fragchain.readers.sequences.formats import open_sequences
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.small_table import split_cells
from fragchain.readers.text.source import MAX_TITLES, decode_lines
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.sequences import Record, find_unknown_runs, has_only_bases

_EXPECTED = "expected FASTA, GenBank, or a name and a length"

_log = logging.getLogger(__name__)


class Lengths(dict[str, int]):
    """This dictionary maps the name of each sequence to its length."""

    def __init__(self) -> None:
        """Start with no sequences."""
        #: This maps a name to the long runs of N in that sequence. It has entries only for files
        #: with bases, and only for sequences that have other letters than A, C, G and T.
        self.unknown: dict[str, Ints] = {}


def read_lengths(source: Input, decimal_mark: str = "auto") -> Lengths:
    """Return the length of each sequence in a file, whose format is told from its content."""
    file, lengths = name_of(source), Lengths()

    def measure(record: Record) -> tuple[str, int]:
        """Return a record's name and length, and note its runs of N in `lengths`."""
        if not all(map(has_only_bases, record.parts)):
            lengths.unknown[record.name] = find_unknown_runs(np.concatenate(record.parts))
        return record.name, record.size()

    with open_sequences(source) as (records, pieces, line):
        rows = map(measure, records) if records else _read_table(pieces, file, line, decimal_mark)
        for name, length in rows:
            if lengths.setdefault(name, length) != length:
                raise DataError(f"two sequences of different length are named {name}", file)
    if not lengths:
        raise DataError("no sequences; give FASTA, GenBank, .fai or .sizes", file)
    return lengths


def _read_table(
    pieces: Iterator[bytes], file: str, first_line: int, decimal_mark: str
) -> Iterator[tuple[str, int]]:
    """Yield the name and the length in each row of a table, whose bytes come in `pieces`.

    A row is a line whose second cell starts with a digit. Above the first row there may be a header
    row, and a few other lines of words ("titles"), which are skipped with a warning.
    """
    numerals, has_rows = Numerals(file, decimal_mark), False
    titles: list[int] = []
    for number, line in enumerate(decode_lines(pieces), first_line):
        separator = _find_separator(line)
        cells = split_cells(line, separator)
        if not cells or line.startswith("#"):
            continue
        second_cell = cells[1] if len(cells) > 1 else ""
        if second_cell[:1].isdecimal():
            try:
                yield cells[0], _parse_length(cells, separator, numerals)
            except DataError as error:
                raise DataError(f"the length {error}", file, number) from None
            if titles:
                _log.warning("%s: skipped the title in line %d", file, titles[0])
            titles, has_rows = [], True
        elif has_rows or len(titles) == MAX_TITLES:
            raise DataError(f"the length is none; {_EXPECTED}", file, min(titles, default=number))
        elif second_cell.lower() not in ("length", "size"):
            titles.append(number)
    if titles:
        raise DataError(_EXPECTED, file, titles[0])


def _find_separator(line: str) -> str:
    """Return what stands between the cells of a line: a tab, ";", ",", or a space for blanks.

    A comma counts only if the line has no blanks, or starts like CSV: with a quote, or with a name,
    a comma and a digit. In "chr1 1,000" it thus belongs to the number.
    """
    for mark in "\t;":
        if mark in line.strip():
            return mark
    return "," if re.match(r'[^\s,]+, *"?\d|"', line) or not re.search(r"\s", line.strip()) else " "


def _parse_length(cells: list[str], separator: str, numerals: Numerals) -> int:
    """Return the length in a row's second cell, or raise a `DataError` that says what is wrong.

    A length such as 1,234,567 falls into three cells if commas also separate the cells, and would
    be read as 1. So refuse a row in which only one or two groups of three digits follow.
    """
    has_groups = len(cells) in (3, 4) and all(re.fullmatch(r"\d{3}", cell) for cell in cells[2:])
    if has_groups and separator in " ,":
        raise DataError(
            f"{separator.join(cells[1:])!r} is in parts; "
            "write it as one number, with no blank or comma"
        )
    return numerals.whole(cells[1])

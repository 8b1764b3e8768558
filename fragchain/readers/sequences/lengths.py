"""Sequence lengths from FASTA, GenBank, `.fai` and `.sizes` files."""

import logging
import re
from collections.abc import Iterator

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Ints
from fragchain.readers.sequences import open_sequences
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.small_table import cells_of
from fragchain.readers.text.source import lines_of
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.sequences import Record, has_only_bases, unknown_runs

_MOST_TITLES = 5

_log = logging.getLogger(__name__)


class Lengths(dict[str, int]):
    """By name."""

    def __init__(self) -> None:
        #: The runs of N of those that have any.
        self.unknown: dict[str, Ints] = {}


def read_lengths(source: Input, decimal_mark: str = "auto") -> Lengths:
    """The kind of file is told from its content."""
    file, lengths = name_of(source), Lengths()

    def measure(record: Record) -> tuple[str, int]:
        if not all(map(has_only_bases, record.parts)):
            lengths.unknown[record.name] = unknown_runs(np.concatenate(record.parts))
        return record.name, record.size()

    with open_sequences(source) as (records, pieces, line):
        rows = (
            map(measure, records)
            if records
            else _table(lines_of(pieces), Numerals(file, decimal_mark), line)
        )
        for name, length in rows:
            if lengths.setdefault(name, length) != length:
                raise DataError(f"two sequences of different length are named {name}", file)
    if not lengths:
        raise DataError("no sequences; give FASTA, GenBank, .fai or .sizes", file)
    return lengths


def _table(lines: Iterator[str], numerals: Numerals, first_line: int) -> Iterator[tuple[str, int]]:
    titles: list[int] | None = []  # until the first row
    for number, line in enumerate(lines, first_line):
        mark = next((mark for mark in "\t;" if mark in line.strip()), None)
        mark = mark or (
            ","
            if re.match(r'[^\s,]+, *"?\d|"', line) or not re.search(r"\s", line.strip())
            else None
        )
        words = cells_of(line, mark or (" " if '"' in line else None))
        if not words or line.startswith("#"):
            continue
        is_row = len(words) > 1 and words[1][:1].isdecimal()
        if not is_row and titles is not None and len(titles) < _MOST_TITLES:
            titles += [] if len(words) > 1 and words[1].lower() in ("length", "size") else [number]
            continue
        try:
            if not is_row:
                raise DataError("is none; expected FASTA, GenBank, or a name and a length")
            if (
                mark in (None, ",")
                and len(words) in (3, 4)
                and all(re.fullmatch(r"\d{3}", w) for w in words[2:])
            ):
                raise DataError(
                    f"{(mark or ' ').join(words[1:])!r} is in parts; "
                    "write it as one number, with no blank or comma"
                )
            yield words[0], numerals.whole(words[1])
        except DataError as error:
            raise DataError(
                f"the length {error}",
                numerals.file,
                (titles or [number])[0] if not is_row else number,
            ) from None
        if titles:
            _log.warning("%s: skipped the title in line %d", numerals.file, titles[0])
        titles = None
    if titles:
        raise DataError("expected FASTA, GenBank, or a name and a length", numerals.file, titles[0])

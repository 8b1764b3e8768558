"""Sequence lengths from FASTA, GenBank, `.fai` and `.sizes` files."""

from collections.abc import Iterator

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Ints
from fragchain.readers.sequences import open_sequences
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.small_table import cells_of
from fragchain.readers.text.source import lines_of
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.sequences import BASES, Record, unknown_runs


class Lengths(dict[str, int]):
    """By name."""

    def __init__(self) -> None:
        #: The runs of N of those that have any.
        self.unknown: dict[str, Ints] = {}


def read_lengths(source: Input) -> Lengths:
    """The kind of file is told from its content."""
    file, lengths = name_of(source), Lengths()

    def measure(record: Record) -> tuple[str, int]:
        if any(part.max(initial=0) >= BASES for part in record.parts):
            lengths.unknown[record.name] = unknown_runs(np.concatenate(record.parts))
        return record.name, record.size()

    with open_sequences(source) as (records, pieces, line):
        rows = map(measure, records) if records else _table(lines_of(pieces), file, line)
        for name, length in rows:
            if lengths.setdefault(name, length) != length:
                raise DataError(f"two sequences of different length are named {name}", file)
    if not lengths:
        raise DataError("no sequences; give FASTA, GenBank, .fai or .sizes", file)
    return lengths


def _table(lines: Iterator[str], file: str, first_line: int) -> Iterator[tuple[str, int]]:
    numerals = Numerals(file)
    for number, line in enumerate(lines, first_line):
        words = cells_of(line, next((mark for mark in "\t ;," if mark in line.strip()), None))
        if not words or line.startswith("#"):
            continue
        if number == first_line and len(words) > 1 and words[1].lower() in ("length", "size"):
            continue
        try:
            if len(words) < 2 or not words[1][:1].isdecimal():
                raise DataError("is none; expected FASTA, GenBank, or a name and a length")
            yield words[0], numerals.whole(words[1])
        except DataError as error:
            raise DataError(f"the length {error}", file, number) from None

"""Sequence lengths from FASTA, GenBank, `.fai` and `.sizes` files."""

import io
import warnings
from collections.abc import Iterator
from itertools import chain

from fragchain.errors import DataError
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.small_table import cells_of
from fragchain.readers.text.source import text_lines
from fragchain.readers.text.streams import Input, name_of


def read_lengths(source: Input) -> dict[str, int]:
    """The length of each sequence by name. The kind of file is told from its content."""
    name = name_of(source)
    lengths: dict[str, int] = {}
    for sequence, length in _records(text_lines(source, has_sequences=True), name):
        if lengths.setdefault(sequence, length) != length:
            raise DataError(f"two sequences of different length are named {sequence}", name)
    if not lengths:
        raise DataError("no sequences; give FASTA, GenBank, .fai or .sizes", name)
    return lengths


def _records(lines: Iterator[str], file: str) -> Iterator[tuple[str, int]]:
    for number, line in enumerate(lines, 1):
        if line.startswith(">"):
            return _fasta(chain([line], lines))
        if line.startswith("LOCUS "):
            return _genbank(chain([line], lines), file)
        if line.strip():
            return _table(chain([line], lines), file, number)
    return iter(())


def _fasta(lines: Iterator[str]) -> Iterator[tuple[str, int]]:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    for title, sequence in SimpleFastaParser(f"{line}\n" for line in lines):
        yield (title.split() or [""])[0], len(sequence)


def _genbank(lines: Iterator[str], file: str) -> Iterator[tuple[str, int]]:
    """A record goes by its versioned accession, as in the FASTA file made from it."""
    from Bio import SeqIO

    text = "\n".join(lines)
    try:
        with warnings.catch_warnings(action="ignore"):  # about features, which we do not use
            records = SeqIO.parse(io.StringIO(text), "genbank")
            return iter([(record.id, len(record)) for record in records])
    except (ValueError, AssertionError, IndexError) as error:
        cause = str(error).partition("\n")[0]
        raise DataError(f"not valid GenBank: {cause}", file) from None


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

"""Files of sequences. A format is a module with `read(pieces, file, line)`."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import chain
from typing import NamedTuple

from fragchain.errors import DataError
from fragchain.readers.text.source import BLOCK_SIZE
from fragchain.readers.text.streams import Input, ReadError, name_of, open_text
from fragchain.tables.sequences import Record

_FORMATS = {b">": "fasta", b"LOCUS ": "genbank"}


class Opened(NamedTuple):
    records: Iterator[Record] | None  # None if it is in none of the formats
    pieces: Iterator[bytes]  # from its first line that is not blank
    line: int  # the number of that


@contextmanager
def open_sequences(source: Input) -> Iterator[Opened]:
    file, head, line = name_of(source), b"", 1
    try:
        with open_text(source, BLOCK_SIZE) as pieces:
            while len(head) < 8 and (piece := next(pieces, None)) is not None:
                text, head = head + piece, (head + piece).lstrip()
                line += text.count(b"\n", 0, len(text) - len(head))
            rest = chain([head], pieces)
            format = next((name for mark, name in _FORMATS.items() if head.startswith(mark)), None)
            records = format and import_module(f"{__name__}.{format}").read(rest, file, line)
            yield Opened(records or None, rest, line)
    except ReadError as error:
        raise DataError(str(error), file, line) from None

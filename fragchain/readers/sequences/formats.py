"""Opens a file of sequences, and hands it to the reader of the format that its start shows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

from fragchain.errors import DataError
from fragchain.readers.sequences import fasta, genbank
from fragchain.readers.text.source import BLOCK_SIZE
from fragchain.readers.text.streams import Input, ReadError, name_of, open_text
from fragchain.tables.sequences import Record

#: This is called with the bytes of a file that have been read, and its size if that is known.
Progress = Callable[[int, int | None], None]

#: A file of each format starts with its key here, once any blanks are skipped.
_READERS = {b">": fasta.read, b"LOCUS ": genbank.read}
#: So many bytes are enough to tell the format.
_HEAD_BYTES = 8


class SequenceFile(NamedTuple):
    """An open file gives either its `records` or its `pieces`, as both use up the same bytes."""

    #: This is None if the file is in none of the formats.
    records: Iterator[Record] | None
    #: These are the file's bytes from its first non-blank line on, cut at arbitrary places.
    pieces: Iterator[bytes]
    #: This is the number of that first non-blank line, from 1.
    line: int


@contextmanager
def open_sequences(source: Input, progress: Progress | None = None) -> Iterator[SequenceFile]:
    """Open a file, and give its records if its format is known, and its bytes in any case."""
    file, head, line = name_of(source), b"", 1
    try:
        with open_text(source, BLOCK_SIZE, progress) as pieces:
            # Skip the blanks at the start of the file, and count the lines among them.
            while len(head) < _HEAD_BYTES and (piece := next(pieces, None)) is not None:
                text = head + piece
                head = text.lstrip()
                line += text.count(b"\n", 0, len(text) - len(head))
            rest = chain([head], pieces)
            read = next((read for start, read in _READERS.items() if head.startswith(start)), None)
            yield SequenceFile(read(rest, file, line) if read else None, rest, line)
    except ReadError as error:
        raise DataError(str(error), file, line) from None

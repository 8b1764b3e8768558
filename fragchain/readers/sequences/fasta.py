"""FASTA, of any line length. A record's name is the first word of its header."""

from collections.abc import Iterator

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Bytes
from fragchain.native.jit import kernel
from fragchain.readers.text.fields import MAX_NAME, decode
from fragchain.readers.text.streams import ReadError
from fragchain.tables.sequences import CODE_OF, Record

_BLANK, _HEADER = 7, 8
_NEWLINE = ord("\n")
_CODES = CODE_OF.copy()
_CODES[list(b" \t\n")], _CODES[ord(">")] = _BLANK, _HEADER


def read(pieces: Iterator[bytes], file: str, line: int) -> Iterator[Record]:
    """The text starts with the `>` of that `line`."""
    header, parts, start, in_header = b"", list[Bytes](), 0, False
    opens_line = True
    try:
        for piece in pieces:
            data, out = np.frombuffer(piece, np.uint8), np.empty(len(piece) + 1, np.uint8)
            at = 0
            while at < len(piece):
                if in_header:
                    stop = piece.find(b"\n", at)
                    in_header, stop = stop < 0, len(piece) if stop < 0 else stop
                    header, at = (header + piece[at:stop])[: 2 * MAX_NAME], stop
                    continue
                at, size, lines = _encode(data, at, _CODES, out)
                parts.append(out[:size])
                out, line = out[size:], line + lines
                if at < len(piece):
                    if not (piece[at - 1] == _NEWLINE if at else opens_line):
                        cause = "a '>' inside a line; were two files joined without a newline?"
                        raise DataError(cause, file, line)
                    if start:
                        yield _record(header, parts, start)
                    header, parts, start, in_header, at = b"", [], line, True, at + 1
            opens_line = piece.endswith(b"\n") if piece else opens_line
    except ReadError as error:
        raise DataError(str(error), file, line) from None
    yield _record(header, parts, start)


def _record(header: bytes, parts: list[Bytes], line: int) -> Record:
    name = decode((header.split() or [b""])[0])
    return Record(name, parts or [np.empty(0, np.uint8)], line)


@kernel
def _encode(data: Bytes, at: int, codes: Bytes, out: Bytes) -> tuple[int, int, int]:
    """Up to the next `>`. Returns its place, the count of codes written and of lines passed."""
    size = lines = 0
    while at < len(data):
        byte = data[np.uint64(at)]
        code = codes[byte]
        if code == _HEADER:
            break
        out[np.uint64(size)] = code
        size += code != _BLANK
        lines += byte == _NEWLINE
        at += 1
    return at, size, lines

"""Reads FASTA, with lines of any length. A record's name is the first word of its header.

Letters become the one-byte codes of tables/sequences.py as they are read. A character that is no
base gets a code of its own, and is left for the caller to refuse.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir

from fragchain.errors import DataError
from fragchain.native.arrays import Bytes
from fragchain.native.intrinsics import WIDTH, address, load, trailing_zeros
from fragchain.native.jit import intrinsic, kernel
from fragchain.readers.text.fields import MAX_NAME, decode
from fragchain.readers.text.streams import ReadError
from fragchain.tables.sequences import BASES, CODE_OF, SOFT_MASKED, Record

#: No letter has either of these codes. They stand for white space and for the ">" of a header.
_BLANK, _HEADER = 7, 8
_NEWLINE = ord("\n")
#: ASCII sets this bit in a lower-case letter.
_LOWER_CASE = 0x20
#: This table gives the code of each byte.
_CODES = CODE_OF.copy()
_CODES[list(b" \t\n")], _CODES[ord(">")] = _BLANK, _HEADER


def read(pieces: Iterator[bytes], file: str, line: int) -> Iterator[Record]:
    """Yield the records of a text that starts with a ">", in the line with the number `line`.

    The text comes in pieces, which may end anywhere: inside a header, or among the bases.
    """
    # These describe the record that is being read. `header_line` is 0 before the first one.
    header, parts, header_line, is_in_header = b"", list[Bytes](), 0, False
    piece_starts_line = True
    try:
        for piece in filter(None, pieces):
            data, room = np.frombuffer(piece, np.uint8), np.empty(len(piece) + 1, np.uint8)
            at = 0
            while at < len(piece):
                if is_in_header:
                    # Take the header up to its newline, but only enough of it to judge the name.
                    newline = piece.find(b"\n", at)
                    is_in_header = newline < 0
                    stop = len(piece) if is_in_header else newline
                    header, at = (header + piece[at:stop])[: 2 * MAX_NAME], stop
                    continue
                # Take the bases up to the next ">", or else up to the end of the piece.
                at, size, newlines = _encode_bases(data, at, _CODES, room)
                parts.append(room[:size])
                room, line = room[size:], line + newlines
                if at < len(piece):
                    # A ">" ends this record, and starts the header of the next.
                    if not (piece[at - 1] == _NEWLINE if at else piece_starts_line):
                        cause = "a '>' inside a line; were two files joined without a newline?"
                        raise DataError(cause, file, line)
                    if header_line:
                        yield _make_record(header, parts, header_line)
                    header, parts, header_line, is_in_header = b"", [], line, True
                    at += 1
            piece_starts_line = piece.endswith(b"\n")
    except ReadError as error:
        raise DataError(str(error), file, line) from None
    yield _make_record(header, parts, header_line)


def _make_record(header: bytes, parts: list[Bytes], line: int) -> Record:
    """Return the record with these codes, named by the header's first word if it has one."""
    name = decode((header.split() or [b""])[0])
    return Record(name, parts or [np.empty(0, np.uint8)], line)


@kernel
def _encode_bases(data: Bytes, at: int, codes: Bytes, out: Bytes) -> tuple[int, int, int]:
    """Write into `out` the codes of the letters from `at` up to the next ">" or the end of `data`.

    Return the position where it stopped, the count of codes written, and the count of newlines.
    """
    size = newlines = 0
    while at < len(data):
        # Most bytes are plain bases, and are taken many at a time, up to the first that is not.
        if at + WIDTH <= len(data):
            others = _encode_vector(data, at, out, size)
            taken = trailing_zeros(others) if others else WIDTH
            at, size = at + taken, size + taken
            if not others:
                continue
        byte = data[np.uint64(at)]
        code = codes[byte]
        if code == _HEADER:
            break
        # To avoid a branch, a blank is written too. It is not counted, so it gets overwritten.
        out[np.uint64(size)] = code
        size += code != _BLANK
        newlines += byte == _NEWLINE
        at += 1
    return at, size, newlines


@intrinsic
def _encode_vector(types: Any, data: Any, at: Any, out: Any, out_at: Any) -> Any:
    """Write the codes of `WIDTH` letters to `out`. Return a mask of those that are no bases.

    Only the codes of A, C, G and T are right, in either case. `native/intrinsics.py` explains how
    such a function is written.
    """

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        """Emit a comparison with each of the four letters, which also selects its code."""
        vector = ir.VectorType(ir.IntType(8), WIDTH)
        letters = load(context, builder, data, arguments[0], arguments[1], vector)
        lower = builder.or_(letters, vector([_LOWER_CASE] * WIDTH))
        codes = no_base = vector([BASES] * WIDTH)
        for code, letter in enumerate(b"acgt"):
            is_letter = builder.icmp_unsigned("==", lower, vector([letter] * WIDTH))
            codes = builder.select(is_letter, vector([code] * WIDTH), codes)
        is_other = builder.icmp_unsigned("==", codes, no_base)
        is_lower = builder.icmp_unsigned("==", lower, letters)
        masked = builder.or_(codes, vector([SOFT_MASKED] * WIDTH))
        to = address(context, builder, out, arguments[2], arguments[3], vector)
        builder.store(builder.select(is_lower, masked, codes), to, align=1)
        return builder.bitcast(is_other, ir.IntType(WIDTH))

    return types.int64(data, types.int64, out, types.int64), generate

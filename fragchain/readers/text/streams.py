"""Opens a file or a pipe as plain UTF-8 bytes, whatever its compression and encoding."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from fragchain.errors import DataError
from fragchain.readers.text.foreign import describe_foreign_line

Input = str | os.PathLike[str] | IO[bytes]

_COMPRESSIONS = {
    b"\x1f\x8b": "gz",
    b"BZh": "bz2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
    b"\x50\x2a\x4d\x18": "zst",  # pzstd starts with a skippable frame
}
#: Below this, xopen's faster gzip does not make up for its import.
_SMALL = 1 << 19
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark is a prefix of this one
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class ReadError(Exception):
    """The bytes could not be read. The caller knows the line and turns this into a DataError."""


def name_of(source: Input) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "stream"))


class _Replay(io.RawIOBase):
    """A stream whose first bytes we have looked at. It has no name for xopen to judge by."""

    def __init__(self, stream: IO[bytes], spool: IO[bytes] | None) -> None:
        self._stream = stream
        self._spool = spool
        self.head = b""
        self.consumed = 0
        while len(self.head) < 16 and (more := stream.read(16 - len(self.head))):
            self.head += more

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        if size < 0:
            return self.readall()
        data, self.head = self.head[:size], self.head[size:]
        data = data or self._stream.read(size)
        self.consumed += len(data)
        if self._spool:
            _save(data, self._spool)
        return data

    def readinto(self, buffer: Any, /) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _save(data: bytes, spool: IO[bytes]) -> None:
    try:
        while data:
            data = data[spool.write(data) :]
    except OSError as error:
        cause = f"cannot save a pipe to read it again: {error.strerror}; set TMPDIR, or give a file"
        raise DataError(cause) from None


@contextmanager
def open_text(
    source: Input,
    size: int,
    progress: Callable[[int, int | None], None] | None = None,
    spool: IO[bytes] | None = None,
) -> Iterator[Iterator[bytes]]:
    """Pieces of about `size` bytes with Unix line ends. They may end in the middle of a line.

    `progress` receives the raw bytes read so far and the file's size, if it has one. `spool`
    receives those bytes themselves.
    """
    with ExitStack() as stack:
        total = None
        if not isinstance(source, str | os.PathLike):
            stream = source
        elif source == "-":
            if sys.stdin is None:
                raise DataError("cannot read it: it is closed", name_of(source))
            stream = sys.stdin.buffer
        else:
            try:
                # Unbuffered, because closing a buffered pipe waits for a thread that reads it.
                stream = stack.enter_context(open(source, "rb", buffering=0))
            except OSError as error:
                raise DataError(f"cannot read it: {error.strerror}", name_of(source)) from None
            status = os.fstat(stream.fileno())
            total = status.st_size if stat.S_ISREG(status.st_mode) else None
        yield _unix_line_ends(
            _text_only(_utf8(_decompressed(stream, size, total, progress, spool)))
        )


def _decompressed(
    stream: IO[bytes],
    size: int,
    total: int | None,
    progress: Callable[[int, int | None], None] | None,
    spool: IO[bytes] | None,
) -> Iterator[bytes]:
    kind = None
    parts: list[bytes] = []
    try:
        raw = _Replay(stream, spool)
        kind = next((k for magic, k in _COMPRESSIONS.items() if raw.head.startswith(magic)), None)
        read: Callable[[int], bytes] = raw.read
        if kind == "gz" and total and total < _SMALL:
            from gzip import GzipFile

            read = GzipFile(fileobj=io.BufferedReader(raw)).read1
        elif kind:
            from xopen import xopen

            plain: Any = xopen(io.BufferedReader(raw), "rb", threads=0, format=kind)
            read = plain.read1
        while more := read(size):
            parts.append(more)
            if progress:
                progress(raw.consumed, total)
            if sum(map(len, parts)) >= size:
                yield b"".join(parts)
                parts.clear()
        yield b"".join(parts)
    except Exception as error:  # each decompressor has error types of its own
        if isinstance(error, MemoryError | DataError) or not (kind or isinstance(error, OSError)):
            raise
        yield b"".join(parts)  # so that the error names the line where the data stops
        if isinstance(error, EOFError):
            raise ReadError("the compressed data is cut off; copy or make the file again") from None
        what = "the compressed data is damaged" if kind else "cannot read it"
        raise ReadError(f"{what}: {error}") from None


def _utf8(pieces: Iterator[bytes]) -> Iterator[bytes]:
    first = b""
    while len(first) < 4 and (more := next(pieces, b"")):
        first += more
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if first.startswith(mark)), None)
    if encoding is None and re.match(rb"([^\0]\0){2}|(\0[^\0]){2}", first):
        encoding = "utf-16-le" if first[0] else "utf-16-be"
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        yield decoder.decode(first).encode()
        for piece in pieces:
            yield decoder.decode(piece).encode()
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise ReadError(f"the text starts as {encoding} but does not go on so") from None


def _text_only(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """No text has a zero byte, and nearly all binary data has one early on."""
    start = b""
    for piece in pieces:
        start = (start + piece[:8])[:8]
        if (at := piece.find(b"\0")) >= 0:
            if kind := describe_foreign_line(start.decode("latin-1")):
                raise ReadError(kind)
            yield piece[:at]
            raise ReadError("it has a zero byte, so it is binary data or a damaged file")
        yield piece


def _unix_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in filter(None, pieces):
        text = piece.removeprefix(b"\n") if after_return else piece
        after_return = piece.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text

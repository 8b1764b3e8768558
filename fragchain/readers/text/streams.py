"""Opens a file or a pipe as plain UTF-8 bytes, whatever its compression and encoding.

The bytes pass through a row of generators in "pieces", which may end in the middle of a line:

    stream -> _decompress -> _convert_to_utf8 -> _refuse_binary -> _convert_line_ends

Compression and encoding are told from the first bytes, and never from the file's name.
"""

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

#: An input is a path, "-" for standard input, or an open binary stream.
Input = str | os.PathLike[str] | IO[bytes]

#: A compressed file starts with one of these keys. The values are xopen's names for the formats.
_COMPRESSIONS = {
    b"\x1f\x8b": "gz",
    b"BZh": "bz2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
    b"\x50\x2a\x4d\x18": "zst",  # pzstd starts with a skippable frame.
}
#: This many first bytes are enough to tell a compression, or a binary format such as BAM.
_MAGIC_BYTES = 16
#: For a file with fewer bytes, xopen's faster gzip does not make up for the time of its import.
_SMALL_GZIP = 1 << 19
#: UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class ReadError(Exception):
    """The bytes could not be read. The caller knows the line and turns this into a DataError."""


def name_of(source: Input) -> str:
    """Return the name by which messages call an input."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "stream"))


@contextmanager
def open_text(
    source: Input,
    size: int,
    progress: Callable[[int, int | None], None] | None = None,
    spool: IO[bytes] | None = None,
) -> Iterator[Iterator[bytes]]:
    """Open an input, and give an iterator over its text in pieces of about `size` bytes.

    The text is UTF-8 with Unix line ends. The iterator raises a `ReadError` where it cannot go on.

    `progress` is called with the count of raw bytes read so far, and with the file's size or None.
    `spool` receives a copy of the raw bytes, so that a pipe can be read a second time.
    """
    with ExitStack() as stack:
        file_size = None
        if not isinstance(source, str | os.PathLike):
            stream = source
        elif source == "-":
            if sys.stdin is None:
                raise DataError("cannot read it: it is closed", name_of(source))
            stream = sys.stdin.buffer
        else:
            try:
                # Use no buffer, because closing a buffered pipe waits for a thread that reads it.
                stream = stack.enter_context(open(source, "rb", buffering=0))
            except OSError as error:
                raise DataError(f"cannot read it: {error.strerror}", name_of(source)) from None
            status = os.fstat(stream.fileno())
            file_size = status.st_size if stat.S_ISREG(status.st_mode) else None
        pieces = _decompress(stream, size, file_size, progress, spool)
        yield _convert_line_ends(_refuse_binary(_convert_to_utf8(pieces)))


class _PeekedStream(io.RawIOBase):
    """This wrapper lets us look at a stream's first bytes, and still read them afterwards.

    It also counts the bytes that are read, and copies them to a spool file if there is one. It has
    no `name`, so xopen cannot judge the compression by a file's extension.
    """

    def __init__(self, stream: IO[bytes], spool: IO[bytes] | None) -> None:
        """Take the stream's first bytes into `head`. A pipe may give them a few at a time."""
        self._stream = stream
        self._spool = spool
        self.head = b""
        self.bytes_read = 0
        while (lacking := _MAGIC_BYTES - len(self.head)) and (more := stream.read(lacking)):
            self.head += more

    def readable(self) -> bool:
        """Return True, as `io.BufferedReader` requires."""
        return True

    def read(self, size: int = -1, /) -> bytes:
        """Return up to `size` bytes: first those in `head`, and then the stream's."""
        if size < 0:
            return self.readall()
        data, self.head = self.head[:size], self.head[size:]
        data = data or self._stream.read(size)
        self.bytes_read += len(data)
        if self._spool:
            _write_to_spool(data, self._spool)
        return data

    def readinto(self, buffer: Any, /) -> int:
        """Read into the start of `buffer`, and return the count of bytes read."""
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _write_to_spool(data: bytes, spool: IO[bytes]) -> None:
    """Write all of `data` to the temporary copy of a pipe, which may take only part at a time."""
    try:
        while data:
            data = data[spool.write(data) :]
    except OSError as error:
        cause = f"cannot save a pipe to read it again: {error.strerror}; set TMPDIR, or give a file"
        raise DataError(cause) from None


def _look_up_start(head: bytes, names: dict[bytes, str]) -> str | None:
    """Return the name for the first key of `names` that `head` starts with, or None."""
    return next((name for start, name in names.items() if head.startswith(start)), None)


def _choose_reader(
    raw: _PeekedStream, compression: str | None, file_size: int | None
) -> Callable[[int], bytes]:
    """Return a function that reads up to a given count of decompressed bytes from `raw`."""
    if compression is None:
        return raw.read
    if compression == "gz" and file_size and file_size < _SMALL_GZIP:
        from gzip import GzipFile

        return GzipFile(fileobj=io.BufferedReader(raw)).read1
    from xopen import xopen

    decompressed: Any = xopen(io.BufferedReader(raw), "rb", threads=0, format=compression)
    return decompressed.read1


def _decompress(
    stream: IO[bytes],
    size: int,
    file_size: int | None,
    progress: Callable[[int, int | None], None] | None,
    spool: IO[bytes] | None,
) -> Iterator[bytes]:
    """Yield the stream's bytes in pieces of about `size`, decompressed if they are compressed.

    If reading fails, yield what was read and then raise a `ReadError`. The caller's message can
    thus name the line where the data stops.
    """
    compression = None
    parts: list[bytes] = []
    try:
        raw = _PeekedStream(stream, spool)
        compression = _look_up_start(raw.head, _COMPRESSIONS)
        read = _choose_reader(raw, compression, file_size)
        while more := read(size):
            parts.append(more)
            if progress:
                progress(raw.bytes_read, file_size)
            if sum(map(len, parts)) >= size:
                yield b"".join(parts)
                parts.clear()
        yield b"".join(parts)
    except Exception as error:  # Each decompressor has error types of its own.
        is_read_failure = compression or isinstance(error, OSError)
        if isinstance(error, MemoryError | DataError) or not is_read_failure:
            raise
        yield b"".join(parts)
        if isinstance(error, EOFError):
            raise ReadError("the compressed data is cut off; copy or make the file again") from None
        what = "the compressed data is damaged" if compression else "cannot read it"
        raise ReadError(f"{what}: {error}") from None


def _convert_to_utf8(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the pieces without a byte order mark, and as UTF-8 if they are UTF-16 or UTF-32."""
    first = b""
    while len(first) < len(codecs.BOM_UTF32) and (more := next(pieces, b"")):
        first += more
    encoding = _look_up_start(first, _BYTE_ORDER_MARKS)
    # UTF-16 without a mark shows itself by a zero in every other byte.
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


def _refuse_binary(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the pieces up to the first zero byte, and raise a `ReadError` there.

    No text has a zero byte, and nearly all binary data has one early on. If the file's first eight
    bytes show what it is, the error says so.
    """
    file_start = b""
    for piece in pieces:
        file_start = (file_start + piece[:8])[:8]
        if (zero := piece.find(b"\0")) >= 0:
            if cause := describe_foreign_line(file_start.decode("latin-1")):
                raise ReadError(cause)
            yield piece[:zero]
            raise ReadError("it has a zero byte, so it is binary data or a damaged file")
        yield piece


def _convert_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the pieces with LF for each CR LF and each lone CR. A CR LF may span two pieces."""
    is_after_return = False
    for piece in filter(None, pieces):
        text = piece.removeprefix(b"\n") if is_after_return else piece
        is_after_return = piece.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text

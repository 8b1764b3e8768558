"""One input as a reader sees it: a look at its first lines, then blocks of split lines."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

from fragchain.errors import DataError
from fragchain.readers.lines import Lines, Splitter, decode
from fragchain.readers.streams import Input, ReadError, name_of, open_text

#: Small enough that a block and its columns stay in the processor's cache.
BLOCK_SIZE = 1 << 20
_HEAD_LINES = 50  # of comments, and as many again of other lines
_MAX_HEAD = 1 << 26
_MAX_BLOCK = 1 << 30  # fields are 32-bit offsets into a block

_log = logging.getLogger(__name__)


def lines_of(pieces: Iterable[bytes]) -> Iterator[str]:
    """Line by line, without the newlines. This is for the few places that need no speed."""
    unfinished: list[bytes] = []  # a FASTA line may be a whole chromosome
    for piece in pieces:
        finished, newline, rest = piece.rpartition(b"\n")
        if newline:
            yield from decode(b"".join([*unfinished, finished])).split("\n")
            unfinished.clear()
        unfinished.append(rest)
    yield decode(b"".join(unfinished))


def text_lines(source: Input) -> Iterator[str]:
    """The lines of a file that is read whole and needs no speed."""
    number = 0
    try:
        with open_text(source, BLOCK_SIZE) as pieces:
            for line in lines_of(pieces):
                number += 1
                yield line
    except ReadError as error:
        raise DataError(str(error), name_of(source), number + 1) from None


def _recording(pieces: Iterator[bytes], seen: list[bytes]) -> Iterator[bytes]:
    while sum(map(len, seen)) < _MAX_HEAD and (piece := next(pieces, None)) is not None:
        seen.append(piece)
        yield piece


class Source:
    """`head` holds the first non-blank lines with their numbers, for telling layouts apart."""

    def __init__(self, name: str, pieces: Iterator[bytes], read_ahead: bool) -> None:
        self.name = name
        self._read_ahead = read_ahead
        self.head: list[tuple[int, str]] = []
        seen: list[bytes] = []
        number = comments = 0
        try:
            for number, line in enumerate(lines_of(_recording(pieces, seen)), 1):
                comments += line.startswith("#")
                if line.strip() and not (line.startswith("#") and comments > _HEAD_LINES):
                    self.head.append((number, line))
                if len(self.head) - min(comments, _HEAD_LINES) >= _HEAD_LINES:
                    break
        except ReadError as error:
            raise DataError(str(error), name, number + 1) from None
        self._pieces = chain([b"".join(seen)], pieces)

    def blocks(self, delimiter: int, record_end: bytes = b"\n") -> Iterator[Lines]:
        """The whole input, from its first line. Blocks are cut only after `record_end`."""
        blocks = self._split(delimiter, record_end)
        if not self._read_ahead:
            yield from blocks
            return
        pool = ThreadPoolExecutor(1)
        try:
            coming = pool.submit(next, blocks, None)
            while (lines := coming.result()) is not None:
                coming = pool.submit(next, blocks, None)
                yield lines
        finally:
            pool.shutdown(wait=False)  # the thread may be waiting on a pipe

    def _split(self, delimiter: int, record_end: bytes) -> Iterator[Lines]:
        splitter = Splitter(self.name, delimiter)
        rest = b""
        try:
            for piece in self._pieces:
                text = rest + piece
                cut = text.rfind(record_end)
                cut = cut + len(record_end) if cut >= 0 else 0
                rest = text[cut:]
                if len(rest) > _MAX_BLOCK:
                    raise ReadError("a record is longer than 1 GiB")
                if cut:
                    yield splitter.split(memoryview(text)[:cut])
        except ReadError as error:
            raise DataError(str(error), self.name, splitter.next_line + rest.count(b"\n")) from None
        if rest.strip():
            yield splitter.split(rest + b"\n")
            if not rest.endswith(b"\n"):
                _log.warning("%s: the last line has no newline; is the file cut off?", self.name)

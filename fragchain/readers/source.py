"""One input as a reader sees it: a look at its first lines, then blocks of split lines."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

from fragchain.errors import DataError
from fragchain.readers.lines import Lines, decode
from fragchain.readers.streams import ReadError

#: Small enough that a block and its columns stay in the processor's cache.
BLOCK_SIZE = 1 << 20
_HEAD_LINES = 50
_MAX_BLOCK = 1 << 30  # fields are 32-bit offsets into a block

_log = logging.getLogger(__name__)


class Source:
    """`head` holds the first non-blank lines with their numbers, for telling layouts apart."""

    def __init__(self, name: str, pieces: Iterator[bytes], read_ahead: bool) -> None:
        self.name = name
        self._read_ahead = read_ahead
        start = b""
        try:
            while len(start) < _MAX_BLOCK and (piece := next(pieces, None)) is not None:
                start += piece
                if start.count(b"\n") > _HEAD_LINES and start.strip():
                    break
        except ReadError as error:
            raise DataError(str(error), name, start.count(b"\n") + 1) from None
        self._pieces = chain([start], pieces)
        body = start.lstrip(b"\n")
        numbered = enumerate(body.split(b"\n", _HEAD_LINES), len(start) - len(body) + 1)
        self.head = [(n, decode(line)) for n, line in list(numbered)[:_HEAD_LINES] if line.strip()]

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
        line = 1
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
                    lines, line = Lines.split(memoryview(text)[:cut], delimiter, self.name, line)
                    yield lines
        except ReadError as error:
            raise DataError(str(error), self.name, line + rest.count(b"\n")) from None
        if rest.strip():
            yield Lines.split(rest + b"\n", delimiter, self.name, line)[0]
            if not rest.endswith(b"\n"):
                _log.warning("%s: the last line has no newline; is the file cut off?", self.name)

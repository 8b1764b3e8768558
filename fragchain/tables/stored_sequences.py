"""Keeps the bases of queries that have been aligned, for the events and variants to look at later.

The bases go into a stream. If that stream is a temporary file, they take no memory.
"""

import threading
from typing import IO, Any

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Bytes, Ints
from fragchain.tables.sequences import Sequences

#: A `SpooledTemporaryFile` moves from memory to disk only after a write. Writing in small pieces
#: keeps it from first taking a whole batch into memory.
_BYTES_PER_WRITE = 1 << 24
#: A store moves to a temporary file when it has more bytes than this.
_MOST_STORED_IN_MEMORY = 1 << 26


def open_store() -> IO[bytes]:
    """Return a stream for a spool, which moves from memory to a temporary file as it grows."""
    from tempfile import SpooledTemporaryFile

    return SpooledTemporaryFile(_MOST_STORED_IN_MEMORY)


class Spool:
    """Stores pieces of bytes in a stream, and reads them back by their place."""

    def __init__(self, stream: IO[bytes]) -> None:
        """Use a stream that is empty, and open for both writing and reading."""
        self._stream, self._size = stream, 0
        #: Threads share the stream, and each must seek and read in one go.
        self._seeking = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """Return how to pickle the spool, which is without its lock."""
        return Spool, (self._stream,), {"_size": self._size}

    def add(self, data: bytes | memoryview) -> int:
        """Store some bytes, and return the place at which they start."""
        with self._seeking:
            start = self._stream.seek(self._size)
            try:
                for at in range(0, len(data), _BYTES_PER_WRITE):
                    self._stream.write(data[at : at + _BYTES_PER_WRITE])
                self._stream.flush()
            except OSError as error:
                cause = f"cannot write a temporary file: {error.strerror}; set TMPDIR"
                raise DataError(cause) from None
            self._size += len(data)
        return start

    def read(self, starts: list[int], size: int) -> bytes:
        """Return `size` bytes from each of the starts on, joined."""
        with self._seeking:
            parts = []
            for start in starts:
                self._stream.seek(start)
                parts.append(self._stream.read(size))
        return b"".join(parts)


class StoredSequences:
    """Holds the codes of some batches of sequences in a spool, with the filler around them."""

    def __init__(self, spool: Spool) -> None:
        """Start with no sequence."""
        self.spool = spool
        #: Each sequence starts at this place of the spool, and has this length.
        self.start: Ints = np.empty(0, np.int64)
        self.lengths: Ints = np.empty(0, np.int64)

    def add(self, batch: Sequences) -> None:
        """Store the sequences of a batch, after those so far."""
        self.start = np.append(self.start, self.spool.add(batch.codes.data) + batch.start)
        self.lengths = np.append(self.lengths, batch.lengths)

    def read(self, index: int, start: int, end: int) -> Bytes:
        """Return the codes of a part of one sequence. They cannot be written to."""
        data = self.spool.read([int(self.start[index]) + start], end - start)
        return np.frombuffer(data, np.uint8)

"""DNA as one array of small codes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bytes, Ints

#: A, C, G and T or U are 0 to 3, so that 3 - code is the complement.
UNKNOWN, AMINO_ACID, NO_LETTER = 4, 5, 6
#: Shorter runs of N are uncertain bases, and longer ones stand for sequence that is missing.
_LEAST_RUN = 10


def _code_table() -> Bytes:
    table = np.full(256, NO_LETTER, np.uint8)
    for code, letters in enumerate([b"A", b"C", b"G", b"TU", b"NRYSWKMBDHVX", b"EFIJLOPQZ*"]):
        table[list(letters + letters.lower())] = code
    return table


CODE_OF = _code_table()


class Record(NamedTuple):
    """One sequence as a file gives it."""

    name: str
    parts: list[Bytes]  # its codes, in order
    line: int | None

    def size(self) -> int:
        return sum(map(len, self.parts))


def encode(letters: bytes) -> Bytes:
    return CODE_OF[np.frombuffer(letters, np.uint8)]


def unknown_runs(codes: Bytes) -> Ints:
    """A row of start and end for each long run of N."""
    runs = np.flatnonzero(np.diff(codes == UNKNOWN, prepend=False, append=False)).reshape(-1, 2)
    return runs[runs[:, 1] - runs[:, 0] >= _LEAST_RUN]

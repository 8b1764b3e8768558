"""MAF, with the target first. A start on the minus strand counts along the reverse complement."""

from collections.abc import Iterator

import numpy as np

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.jit import kernel
from fragchain.tables.columns import Columns
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.tables.sequences import LETTER_OF

_GAP = ord("-")


def write(
    alignment: AlignmentTable, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[bytes | memoryview]:
    a = alignment.anchors
    yield b"##maf version=1 scoring=fragchain\n\n" * header
    for row in rows.tolist():
        upper, lower = np.full((2, a.columns[row]), _GAP, np.uint8)
        _spell(alignment.columns, row, LETTER_OF, upper, lower)
        query, target, reverse = a.query[row], a.target[row], int(a.reverse[row])
        qstart = a.query_lengths[query] - a.qend[row] if reverse else a.qstart[row]
        yield b"a score=%d\n" % a.score[row]
        for name, start, size, strand, length, text in (
            (
                a.target_names[target],
                a.tstart[row],
                a.tend[row] - a.tstart[row],
                "+",
                a.target_lengths[target],
                upper,
            ),
            (
                a.query_names[query],
                qstart,
                a.qend[row] - a.qstart[row],
                "+-"[reverse],
                a.query_lengths[query],
                lower,
            ),
        ):
            yield f"s {name} {start} {size} {strand} {length} ".encode(errors="surrogateescape")
            yield text.data
            yield b"\n"
        yield b"\n"


@kernel
def _spell(c: Columns, row: int, letters: Bytes, upper: Bytes, lower: Bytes) -> None:
    at, stop = 0, c.offsets[row + 1]
    for block in range(c.offsets[row], stop):
        q, t = c.query[block], c.target[block]
        on_query = c.query[block + 1] - q if block + 1 < stop else c.size[block]
        on_target = c.target[block + 1] - t if block + 1 < stop else c.size[block]
        for offset in range(on_query):
            lower[at + offset] = letters[c.query_codes[q + offset]]
        for offset in range(on_target):
            upper[at + offset] = letters[c.target_codes[t + offset]]
        at += max(on_query, on_target)

"""MAF, with the target above the query.

    ##maf version=1 scoring=fragchain

    a score=7
    s t 50 9 + 200 ACGTTAC-GG
    s q 10 8 + 100 ACG--ACAGG

A line has the name, start, number of bases, strand and length of a sequence. On the minus strand
the start counts along the reverse complement.
"""

from collections.abc import Iterator

import numpy as np

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.jit import kernel
from fragchain.native.packed import base_at
from fragchain.tables.columns import Columns
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.sequences import LETTER_OF

_GAP = ord("-")


def write(
    alignment: AlignedBatch, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[bytes | memoryview]:
    """Yield a paragraph of MAF for each block in `rows`."""
    blocks = alignment.anchors
    if header:
        yield b"##maf version=1 scoring=fragchain\n\n"
    for row in rows.tolist():
        target_text, query_text = np.full((2, blocks.columns[row]), _GAP, np.uint8)
        _spell_alignment(alignment.columns, row, LETTER_OF, target_text, query_text)
        query, target = blocks.query[row], blocks.target[row]
        yield b"a score=%d\n" % blocks.score[row]
        yield _open_line(
            blocks.target_names[target],
            blocks.target_lengths[target],
            blocks.tstart[row],
            blocks.tend[row],
            is_reverse=False,
        )
        yield from (target_text.data, b"\n")
        yield _open_line(
            blocks.query_names[query],
            blocks.query_lengths[query],
            blocks.qstart[row],
            blocks.qend[row],
            blocks.reverse[row],
        )
        yield from (query_text.data, b"\n\n")


def _open_line(name: str, length: int, start: int, end: int, is_reverse: bool) -> bytes:
    """Return the fields of an `s` line that come before the bases, for a forward-strand span."""
    strand, first = ("-", length - end) if is_reverse else ("+", start)
    return f"s {name} {first} {end - start} {strand} {length} ".encode(errors="surrogateescape")


@kernel
def _spell_alignment(
    columns: Columns, row: int, letter_of: Bytes, target_text: Bytes, query_text: Bytes
) -> None:
    """Write the bases of alignment `row` into the two texts, which are all "-" on entry.

    Each gapless block is written together with the gap after it. A gap has bases on one side only,
    so the other side keeps its dashes.
    """
    at, stop = 0, columns.offsets[row + 1]
    for block in range(columns.offsets[row], stop):
        query, target = columns.query[block], columns.target[block]
        is_last = block + 1 == stop
        query_bases = columns.size[block] if is_last else columns.query[block + 1] - query
        target_bases = columns.size[block] if is_last else columns.target[block + 1] - target
        for offset in range(query_bases):
            query_text[at + offset] = letter_of[columns.query_codes[query + offset]]
        for offset in range(target_bases):
            target_text[at + offset] = letter_of[base_at(columns.target_codes, target + offset)]
        at += max(query_bases, target_bases)

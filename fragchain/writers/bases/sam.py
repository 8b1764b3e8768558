"""SAM. A query's best block is its primary record, which holds all its bases."""

from collections.abc import Iterator

import numpy as np

from fragchain.native.arrays import Bytes, Ints
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.tables.sequences import LETTER_OF, reverse_complement
from fragchain.writers.bases.operations import operations
from fragchain.writers.bases.paf import tags
from fragchain.writers.render import Sheet, render

_UNMAPPED, _REVERSE, _SUPPLEMENTARY = 4, 16, 2048


def _line(*fields: object) -> bytes:
    return "".join(f"{field}\t" for field in fields).encode(errors="surrogateescape")


def _letters(codes: Bytes) -> bytes:
    return codes.tobytes().translate(LETTER_OF.tobytes()) or b"*"


def write(
    alignment: AlignmentTable, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[bytes | memoryview]:
    a, queries = alignment.anchors, alignment.queries
    if header:
        yield b"@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
        for name, length in zip(a.target_names, a.target_lengths.tolist(), strict=True):
            yield (_line("@SQ", f"SN:{name}") + b"LN:%d\n" % length) * (length > 0)
        yield b"@PG\tID:fragchain\tPN:fragchain\n"
    rows = rows[np.lexsort((-a.score[rows], a.query[rows]))]
    cigars = operations(alignment, rows, False, threads)
    others = b"".join(render(Sheet(tags(alignment, rows, with_cs, threads)))).splitlines(True)
    is_primary = np.diff(a.query[rows], prepend=-1) != 0
    for at, row in enumerate(rows.tolist()):
        query, reverse, (start, end) = (
            int(a.query[row]),
            bool(a.reverse[row]),
            (a.qstart[row], a.qend[row]),
        )
        codes = queries[query] if is_primary[at] else queries[query][start:end]
        sizes = (start, queries.lengths[query] - end)[:: -1 if reverse else 1]
        head, tail = (
            b"%d%c" % (size, b"HS"[int(is_primary[at])]) if size else b"" for size in sizes
        )
        flag = _REVERSE * reverse + _SUPPLEMENTARY * (not is_primary[at])
        yield (
            _line(
                queries.names[query],
                flag,
                a.target_names[a.target[row]],
                a.tstart[row] + 1,
                a.mapq[row],
            )
            + head
        )
        yield cigars.data[cigars.offsets[at] : cigars.offsets[at + 1]].data
        yield tail + b"\t*\t0\t0\t"
        yield _letters(reverse_complement(codes) if reverse else codes)
        yield b"\t*\t" + others[at]
    for query, name in enumerate(queries.names if a.unanchored else ()):
        if name in a.unanchored:
            yield (
                _line(name, _UNMAPPED, "*", 0, 0, "*", "*", 0, 0)
                + _letters(queries[query])
                + b"\t*\n"
            )

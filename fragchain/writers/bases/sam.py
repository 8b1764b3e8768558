"""SAM, grouped by query.

    @SQ  SN:t  LN:200
    q  0     t  51  60  2S3=2D2=3S  *  0  0  TTACGACGGA  *  tp:A:P  NM:i:2 ...
    q  2048  t  91  60  7H3=        *  0  0  GGA         *  tp:A:P  NM:i:0 ...

A query's best block is its primary record, which holds all the query's bases and soft-clips the
rest. Its other blocks are supplementary and hard-clipped. A query with no block is unmapped.
"""

from collections.abc import Iterator

import numpy as np

from fragchain.native.arrays import Bytes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import text_column
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.tables.sequences import LETTER_OF, reverse_complement
from fragchain.writers.bases.operations import format_cigars, format_cs_strings
from fragchain.writers.bases.paf import list_score_tags
from fragchain.writers.render import Sheet, render

#: These are bits of the FLAG column.
_UNMAPPED, _REVERSE, _SUPPLEMENTARY = 4, 16, 2048
#: These are the columns RNEXT, PNEXT and TLEN of a read that has no mate.
_NO_MATE = b"\t*\t0\t0\t"


def write(
    alignment: AlignmentTable, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[bytes | memoryview]:
    """Yield the header, a record for each block in `rows`, and one for each unmapped query."""
    blocks, queries = alignment.anchors, alignment.queries
    if header:
        yield from _format_header(blocks)
    rows = rows[np.lexsort((-blocks.score[rows], blocks.query[rows]))]
    is_primary = np.diff(blocks.query[rows], prepend=-1) != 0
    cigars = format_cigars(alignment, rows, threads)
    tags = list_score_tags(alignment, rows)
    if with_cs:
        tags.append(text_column(format_cs_strings(alignment, rows, threads), prefix="cs:Z:"))
    tag_lines = b"".join(render(Sheet(tags))).splitlines(keepends=True)
    for index, row in enumerate(rows.tolist()):
        cigar = cigars.data[cigars.offsets[index] : cigars.offsets[index + 1]]
        yield from _format_record(alignment, row, is_primary[index], cigar)
        yield tag_lines[index]
    for query, name in enumerate(queries.names):
        if name in blocks.unanchored:
            yield _format_fields(name, _UNMAPPED, "*", 0, 0, "*", "*", 0, 0)
            yield _spell(queries[query]) + b"\t*\n"


def _format_header(blocks: Anchors) -> Iterator[bytes]:
    """Yield the header's lines. SAM does not allow a target of length 0, so that is left out."""
    yield b"@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
    for name, length in zip(blocks.target_names, blocks.target_lengths.tolist(), strict=True):
        if length > 0:
            yield f"@SQ\tSN:{name}\tLN:{length}\n".encode(errors="surrogateescape")
    yield b"@PG\tID:fragchain\tPN:fragchain\n"


def _format_record(
    alignment: AlignmentTable, row: int, is_primary: bool, cigar: Bytes
) -> Iterator[bytes | memoryview]:
    """Yield the eleven fixed columns for block `row`. `cigar` is its CIGAR without the clips."""
    blocks, queries = alignment.anchors, alignment.queries
    query, start, end = int(blocks.query[row]), blocks.qstart[row], blocks.qend[row]
    codes = queries[query] if is_primary else queries[query][start:end]
    flag, clip = (0, b"S") if is_primary else (_SUPPLEMENTARY, b"H")
    clipped_before, clipped_after = start, queries.lengths[query] - end
    if blocks.reverse[row]:  # SAM shows the query as it runs along the target.
        flag |= _REVERSE
        codes = reverse_complement(codes)
        clipped_before, clipped_after = clipped_after, clipped_before
    target = blocks.target_names[blocks.target[row]]
    position = blocks.tstart[row] + 1
    yield _format_fields(queries.names[query], flag, target, position, blocks.mapq[row])
    yield b"%d%b" % (clipped_before, clip) if clipped_before else b""
    yield cigar.data
    yield b"%d%b" % (clipped_after, clip) if clipped_after else b""
    yield from (_NO_MATE, _spell(codes), b"\t*\t")  # The * says that bases have no qualities.


def _format_fields(*fields: object) -> bytes:
    """Return the fields as text, each followed by a tab."""
    return "".join(f"{field}\t" for field in fields).encode(errors="surrogateescape")


def _spell(codes: Bytes) -> bytes:
    """Return the letters of the codes in upper case, or "*" if there are none."""
    return codes.tobytes().translate(LETTER_OF.tobytes()) or b"*"

"""SAM, grouped by query.

    @SQ  SN:t  LN:200
    q  0     t  51  60  2S3=2D2=3S  *  0  0  TTACGACGGA  *  tp:A:P  NM:i:2 ...
    q  2048  t  91  60  7H3=        *  0  0  GGA         *  tp:A:P  NM:i:0 ...

A query's best block is its primary record, which holds all the query's bases and soft-clips the
rest. Its other blocks are supplementary and hard-clipped. A query with no block is unmapped.
Each record of a query with several blocks lists others in its SA tag, from which callers of
structural variants find the breakpoints. The primary record lists all the others, and a
supplementary record lists the primary one and its own neighbours on the query.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bytes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import text_column
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.tables.sequences import LETTER_OF, reverse_complement
from fragchain.writers.bases.operations import format_cigars, format_cs_strings
from fragchain.writers.bases.paf import list_score_tags
from fragchain.writers.names import check_query_names, check_target_names
from fragchain.writers.render import Sheet, render

#: These are bits of the FLAG column.
_UNMAPPED, _REVERSE, _SUPPLEMENTARY = 4, 16, 2048
#: These are the columns RNEXT, PNEXT and TLEN of a read that has no mate.
_NO_MATE = b"\t*\t0\t0\t"
#: BAM has 28 bits for the length of an operation and 31 for a position. SAM must keep to that too.
_LONGEST_OPERATION, _LONGEST_TARGET = 2**28 - 1, 2**31 - 1
#: A supplementary record lists the primary one, and this many on each side of it on the query. With
#: all the others, the file would grow with the square of a chromosome's blocks.
_NEIGHBOURS_LISTED = 50


def write(
    alignment: AlignedBatch, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[bytes | memoryview]:
    """Yield the header, a record for each block in `rows`, and one for each unmapped query."""
    blocks, queries = alignment.anchors, alignment.queries
    _check_limits(blocks, rows)
    if header:
        yield from _format_header(blocks)
    rows = rows[np.lexsort((-blocks.score[rows], blocks.query[rows]))]
    cigars = format_cigars(alignment, rows, threads)
    tags = list_score_tags(alignment, rows)
    if with_cs:
        tags.append(text_column(format_cs_strings(alignment, rows, threads), prefix="cs:Z:"))
    tag_lines = b"".join(render(Sheet(tags))).splitlines()
    borders = np.flatnonzero(np.diff(blocks.query[rows], prepend=NONE, append=NONE)).tolist()
    for first, stop in pairwise(borders):
        others = _list_other_records(blocks, rows[first:stop].tolist())
        for index, sa_tag in enumerate(others, first):
            cigar = cigars.data[cigars.offsets[index] : cigars.offsets[index + 1]]
            yield from _format_record(alignment, int(rows[index]), index == first, cigar)
            yield tag_lines[index] + sa_tag + b"\n"
    for query, name in enumerate(queries.names):
        if name in blocks.unanchored:
            yield _format_fields(name, _UNMAPPED, "*", 0, 0, "*", "*", 0, 0)
            yield _spell(queries[query]) + b"\t*\n"


def _check_limits(blocks: Anchors, rows: Ints) -> None:
    """Raise `DataError` for a name, a length or a clip that SAM cannot hold."""
    check_target_names(blocks.target_names, "SAM", "paf")
    check_query_names(blocks.query_names)
    if blocks.target_lengths.max() > _LONGEST_TARGET:
        name = blocks.target_names[int(blocks.target_lengths.argmax())]
        raise DataError(f"the target {name} has 2^31 bases or more, too many for SAM; use --to paf")
    query = blocks.query[rows]
    clip = np.maximum(blocks.qstart[rows], blocks.query_lengths[query] - blocks.qend[rows])
    if clip.max(initial=0) > _LONGEST_OPERATION:
        raise DataError(
            f"a record of the query {blocks.query_names[query[clip.argmax()]]} would clip 2^28 "
            "bases or more, too many for a CIGAR in SAM; use --to paf, or split the query"
        )


def _list_other_records(blocks: Anchors, rows: list[int]) -> Iterator[bytes]:
    """Yield a tab and the SA tag for each of one query's `rows`. `rows[0]` is the primary one."""
    if len(rows) == 1:
        yield b""
        return
    along_query = sorted(rows[1:], key=blocks.qstart.__getitem__)
    rank = {row: at for at, row in enumerate(along_query)}
    primary, *entries = (_sum_up_record(blocks, row) for row in [rows[0], *along_query])
    yield b"\tSA:Z:" + b"".join(entries)
    for at in map(rank.__getitem__, rows[1:]):
        before = entries[max(at - _NEIGHBOURS_LISTED, 0) : at]
        after = entries[at + 1 : at + 1 + _NEIGHBOURS_LISTED]
        yield b"".join([b"\tSA:Z:", primary, *before, *after])


def _sum_up_record(blocks: Anchors, row: int) -> bytes:
    """Return a block's entry in an SA tag. As in minimap2's, its CIGAR has only the net gap."""
    qstart, qend, tstart, tend = (int(column[row]) for column in blocks.positions)
    clips = [qstart, int(blocks.query_lengths[blocks.query[row]]) - qend]
    before, after = clips[::-1] if blocks.reverse[row] else clips
    paired = min(qend - qstart, tend - tstart)
    sizes = before, paired, qend - qstart - paired, tend - tstart - paired, after
    cigar = "".join(f"{size}{letter}" for size, letter in zip(sizes, "SMIDS", strict=True) if size)
    fields = (
        blocks.target_names[blocks.target[row]],
        tstart + 1,
        "-" if blocks.reverse[row] else "+",
        _split_long_operations(cigar.encode()).decode(),
        blocks.mapq[row],
        blocks.columns[row] - blocks.matches[row],
    )
    return ",".join(map(str, fields)).encode() + b";"


def _split_long_operations(cigar: bytes) -> bytes:
    """Return a CIGAR with each operation that is too long for BAM written as several."""

    def split(match: re.Match[bytes]) -> bytes:
        """Return the parts of one operation."""
        whole, rest = divmod(int(match[1]) - 1, _LONGEST_OPERATION)
        return b"".join(b"%d%b" % (n, match[2]) for n in [*[_LONGEST_OPERATION] * whole, rest + 1])

    return re.sub(rb"(\d{%d,})(\D)" % len(str(_LONGEST_OPERATION)), split, cigar)


def _format_header(blocks: Anchors) -> Iterator[bytes]:
    """Yield the header's lines. SAM does not allow a target of length 0, so that is left out."""
    yield b"@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
    for name, length in zip(blocks.target_names, blocks.target_lengths.tolist(), strict=True):
        if length > 0:
            yield f"@SQ\tSN:{name}\tLN:{length}\n".encode(errors="surrogateescape")
    yield b"@PG\tID:fragchain\tPN:fragchain\n"


def _format_record(
    alignment: AlignedBatch, row: int, is_primary: bool, cigar: Bytes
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
    yield (
        _split_long_operations(cigar.tobytes()) if end - start > _LONGEST_OPERATION else cigar.data
    )
    yield b"%d%b" % (clipped_after, clip) if clipped_after else b""
    yield from (_NO_MATE, _spell(codes), b"\t*\t")  # The * says that bases have no qualities.


def _format_fields(*fields: object) -> bytes:
    """Return the fields as text, each followed by a tab."""
    return "".join(f"{field}\t" for field in fields).encode(errors="surrogateescape")


def _spell(codes: Bytes) -> bytes:
    """Return the letters of the codes in upper case, or "*" if there are none."""
    return codes.tobytes().translate(LETTER_OF.tobytes()) or b"*"

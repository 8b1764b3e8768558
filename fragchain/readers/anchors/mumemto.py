"""mumemto's multi-MUMs: `length offset,offset,... strand,strand,...` and perhaps a block.

An offset counts through all contigs of its genome, which the `.lengths` file lists.
"""

import logging
import os
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.readers.collecting.table import Table
from fragchain.readers.text.fields import Origin
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.source import Source, text_lines
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.multi_anchors import MAX_POSITION

_ROW = re.compile(r"\d+\s+[-\d]*,[-\d,]*\s+[-+\d]*,[-+\d,]*(\s|$)")
_SUFFIXES = re.compile(r"(\.mums)?(\.(gz|bz2|xz|zst))?$")

_log = logging.getLogger(__name__)


class _Contigs(NamedTuple):
    """All genomes' contigs, laid end to end."""

    code: Indexes
    borders: Ints  # of the contigs
    genome_borders: Ints


def recognises(head: list[str]) -> bool:
    return any(map(_ROW.match, head))


def read(source: Source, table: Table) -> None:
    contigs = None
    source.skip_titles(_ROW.match)
    for block in source.blocks(at_blanks=True):
        rows = table.ledger.without_comments(block, 3)
        rows.require_fields(rows.count >= 3, "a length, offsets and strands")
        if len(rows) and contigs is None:
            _, offsets, strands, *_ = rows.words(0)
            if re.search(r"\d", strands):
                rows.fail(0, "these are multi-MEMs, with no fixed K; run mumemto for multi-MUMs")
            table.multi.open(offsets.count(",") + 1, source.name, int(rows.number[0]))
            contigs = _contigs(source.name, table)
        if contigs is not None:
            _add(rows, contigs, table)


def _contigs(file: str, table: Table) -> _Contigs:
    count = table.multi.genomes
    path = table.options.mumemto_lengths or _SUFFIXES.sub(".lengths", file, count=1)
    if table.options.mumemto_lengths or os.path.isfile(str(path)):
        genomes = _read_lengths(path, table.options.decimal_mark)
        if len(genomes) != count:
            raise DataError(f"{len(genomes)} genomes here, but {count} in {file}", name_of(path))
    else:
        _log.warning(
            "%s: no .lengths file beside it, so each genome counts as one sequence; "
            "give --mumemto-lengths",
            file,
        )
        genomes = [{f"genome{number + 1}": NONE} for number in range(count)]
    listed = [(g, *contig) for g, genome in enumerate(genomes) for contig in genome.items()]
    sizes = [MAX_POSITION if length == NONE else length for _, _, length in listed]
    borders = np.cumsum([0, *sizes])
    codes = np.array([table.multi.register(*contig) for contig in listed], np.int32)
    return _Contigs(codes, borders, borders[np.cumsum([0, *map(len, genomes)])])


def _read_lengths(path: Input, decimal_mark: str) -> list[dict[str, int]]:
    """`path * total` opens a genome, and `path contig length` follow. Or each is `path total`."""
    genomes: list[tuple[int, int, dict[str, int]]] = []
    lines = list(text_lines(path))
    has_contigs = any(line.split()[-2:-1] == ["*"] for line in lines)
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        *names, length = line.rsplit(maxsplit=1 + has_contigs)
        with suppress(DataError):
            length = str(Numerals(name_of(path), decimal_mark).whole(length))
        if len(names) != 1 + has_contigs or not re.fullmatch("[0-9]{1,12}", length):
            raise DataError(
                "expected a path, perhaps a contig, and a length", name_of(path), number
            )
        if not has_contigs:
            stem = re.sub(r"\.f(ast|n)?a(\.gz)?$", "", os.path.basename(names[0]))
            genomes.append((number, int(length), {stem: int(length)}))
        elif names[1] == "*":
            genomes.append((number, int(length), {}))
        elif not genomes or names[1] in genomes[-1][2]:
            cause = "is listed twice in its genome" if genomes else "comes before a '*' line"
            raise DataError(f"contig {names[1]} {cause}", name_of(path), number)
        else:
            genomes[-1][2][names[1]] = int(length)
    for number, total, contigs in genomes:
        if sum(contigs.values()) != total:
            raise DataError(f"the contigs below do not add up to {total}", name_of(path), number)
    return [contigs for _, _, contigs in genomes]


def _add(rows: Lines, contigs: _Contigs, table: Table) -> None:
    count = table.multi.genomes
    offsets = rows.field(1).parts(b",", count, "offsets, one for each genome")
    is_absent = ((offsets.start == offsets.end) | offsets.equals(b"-1")).reshape(-1, count)
    partial = is_absent.any(axis=1)
    rows, offsets = (
        table.ledger.skip(rows, "absent-genome", partial),
        offsets[np.repeat(~partial, count)],
    )
    strands = rows.field(2).parts(b",", count, "strands, one for each genome")
    reverse = strands.minus_strand().reshape(-1, count)
    length = rows.field(0).counts("the length")
    start = offsets.counts("an offset").reshape(-1, count) + contigs.genome_borders[:-1]
    past = np.maximum(start + length[:, None] - contigs.genome_borders[1:], 0)
    head, tail = (past * reverse).max(axis=1, initial=0), (past * ~reverse).max(axis=1, initial=0)
    is_lost = (start >= contigs.genome_borders[1:]).any(axis=1) | (
        head + tail >= np.maximum(length, 1)
    )
    rows.require(
        ~is_lost, lambda row: f"the match lies past the end of genome {np.argmax(past[row]) + 1}"
    )
    table.ledger.note(
        rows.file, "cut {count} {rows} short, at the end of a genome", head + tail > 0
    )
    start, length = start + np.where(reverse, tail[:, None], head[:, None]), length - head - tail
    row, start, length = _cut_at_contigs(start, length, reverse, contigs.borders)
    was_cut = np.bincount(row, minlength=len(rows)) > 1
    table.ledger.note(rows.file, "cut {count} {rows} in pieces, at the ends of contigs", was_cut)
    contig = np.searchsorted(contigs.borders, start, "right") - 1
    start = start - contigs.borders[contig]
    origin = Origin(rows.file, rows.number[row])
    table.ledger.mark("records", origin)
    table.multi.add(origin, contigs.code[contig], start, start + length[:, None], reverse[row])


def _cut_at_contigs(
    start: Ints, length: Ints, reverse: Bools, borders: Ints
) -> tuple[Ints, Ints, Ints]:
    """A match can run from one contig into the next. Returns the pieces' rows, starts and sizes."""
    row = np.arange(len(length))
    pieces = [(row[:0], start[:0], length[:0])]
    while len(row):
        end, backwards = start + length[:, None], reverse[row]
        ahead = borders[np.searchsorted(borders, start, "right")] - start
        behind = end - borders[np.searchsorted(borders, end) - 1]
        size = np.minimum(length, np.where(backwards, behind, ahead).min(axis=1))
        pieces.append((row, np.where(backwards, end - size[:, None], start), size))
        more = size < length
        row, length = row[more], (length - size)[more]
        start = np.where(backwards, start, start + size[:, None])[more]
    row, start, length = (np.concatenate(column) for column in zip(*pieces, strict=True))
    order = np.argsort(row, kind="stable")
    return row[order], start[order], length[order]

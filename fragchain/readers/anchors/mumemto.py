"""Reads mumemto's multi-MUMs, which are exact matches among K genomes, as K-way anchors.

    NAME.mums               NAME.lengths
    20  130,5  +,-          a.fa  *     160
                            a.fa  chr   100
                            a.fa  plas   60
                            b.fa  *      90
                            b.fa  chr    90

A row has the match's length, its offset in each genome and its strand in each. Further fields are
ignored. An offset is 0-based and names the leftmost base on the forward strand, but it counts
through all the contigs of its genome, laid end to end. The `.lengths` file lists those. So this
match becomes plas [30, 50) in the first genome, and chr [5, 25), reverse, in the second.

To find the contigs, we lay all genomes end to end as well. A position on that line is *global*.
"""

import logging
import os
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE, Bools, Indexes, Ints
from fragchain.readers.collecting.table import TableBuilder
from fragchain.readers.text.fields import Origin
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.numerals import Numerals
from fragchain.readers.text.source import Source, read_text_lines
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.multi_anchors import MAX_POSITION

#: These are the indexes of a row's fields, and then the least number of fields.
_LENGTH, _OFFSETS, _STRANDS, _MIN_WIDTH = range(4)
_ROW = re.compile(r"\d+\s+[-\d]*,[-\d,]*\s+[-+\d]*,[-+\d,]*(\s|$)")
_MUMS_SUFFIX = re.compile(r"(\.mums)?(\.(gz|bz2|xz|zst))?$")
_FASTA_SUFFIX = re.compile(r"\.f(ast|n)?a(\.gz)?$")

_log = logging.getLogger(__name__)


class _Contigs(NamedTuple):
    """The contigs of all genomes lie end to end here, in the order of the `.lengths` file."""

    #: This is the K-way table's code for each contig.
    code: Indexes
    #: This holds the global start of each contig, and then the end of the last.
    borders: Ints
    #: This holds the global start of each genome, and then the end of the last.
    genome_borders: Ints


class _ListedGenome(NamedTuple):
    """A listed genome holds what a `.lengths` file says about one genome."""

    #: The genome opens on this line, which states its total length.
    line: int
    total: int
    #: This holds the length of each contig by name, in the order of the file.
    contigs: dict[str, int]


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines is a length and two lists with commas."""
    return any(map(_ROW.match, head))


def read(source: Source, table: TableBuilder) -> None:
    """Add the matches of a `.mums` file to the K-way table. The first row tells K."""
    contigs = None
    source.skip_titles(_ROW.match)
    for block in source.blocks(at_blanks=True):
        rows = table.tracker.drop_comments(block, _MIN_WIDTH)
        rows.require_fields(rows.count >= _MIN_WIDTH, "a length, offsets and strands")
        if len(rows) and contigs is None:
            _, offsets, strands, *_ = rows.words(0)
            # A file of multi-MEMs lists the numbers of genomes where we expect the strands.
            if re.search(r"\d", strands):
                rows.fail(0, "these are multi-MEMs, with no fixed K; run mumemto for multi-MUMs")
            table.multi.set_genome_count(offsets.count(",") + 1, source.name, int(rows.number[0]))
            contigs = _load_contigs(source.name, table)
        if contigs is not None:
            _add_matches(rows, contigs, table)


def _load_contigs(file: str, table: TableBuilder) -> _Contigs:
    """Register and return the contigs in `--mumemto-lengths`, or in the file beside `file`.

    With neither, warn and take each genome as one sequence of unknown length.
    """
    count = table.multi.genome_count
    path = table.options.mumemto_lengths or _MUMS_SUFFIX.sub(".lengths", file, count=1)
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
    codes = [
        table.multi.register(genome, name, length)
        for genome, contigs in enumerate(genomes)
        for name, length in contigs.items()
    ]
    # A sequence of unknown length gets as much room as any sequence may have.
    sizes = [MAX_POSITION if n == NONE else n for contigs in genomes for n in contigs.values()]
    borders = np.cumsum([0, *sizes])
    first_contigs = np.cumsum([0, *map(len, genomes)])
    return _Contigs(np.array(codes, np.int32), borders, borders[first_contigs])


def _read_lengths(path: Input, decimal_mark: str) -> list[dict[str, int]]:
    """Return, for each genome in a `.lengths` file, the lengths of its contigs by name.

    A line `path * total` opens a genome, and lines `path contig length` follow it. In a shorter
    form of the file, each line is `path total`: a genome of one contig, named after its file.
    """
    file, lines = name_of(path), list(read_text_lines(path))
    has_contigs = any(line.split()[-2:-1] == ["*"] for line in lines)
    name_count = 2 if has_contigs else 1
    genomes: list[_ListedGenome] = []
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        # Split from the right, as a path may hold blanks.
        *names, digits = line.rsplit(maxsplit=name_count)
        # Undo a spreadsheet's way of writing numbers. What is no number is refused just below.
        with suppress(DataError):
            digits = str(Numerals(file, decimal_mark).whole(digits))
        if len(names) != name_count or not re.fullmatch("[0-9]{1,12}", digits):
            raise DataError("expected a path, perhaps a contig, and a length", file, number)
        name, length = names[-1], int(digits)
        if not has_contigs:
            stem = _FASTA_SUFFIX.sub("", os.path.basename(name))
            genomes.append(_ListedGenome(number, length, {stem: length}))
        elif name == "*":
            genomes.append(_ListedGenome(number, length, {}))
        elif not genomes or name in genomes[-1].contigs:
            cause = "is listed twice in its genome" if genomes else "comes before a '*' line"
            raise DataError(f"contig {name} {cause}", file, number)
        else:
            genomes[-1].contigs[name] = length
    for genome in genomes:
        if sum(genome.contigs.values()) != genome.total:
            raise DataError(f"the contigs below do not add up to {genome.total}", file, genome.line)
    return [genome.contigs for genome in genomes]


def _add_matches(rows: Lines, contigs: _Contigs, table: TableBuilder) -> None:
    """Add the matches that occur in all genomes to the K-way table, cut so as to fit contigs."""
    count = table.multi.genome_count
    offsets = rows.field(_OFFSETS).parts(b",", count, "offsets, one for each genome")
    is_absent = (offsets.start == offsets.end) | offsets.equals(b"-1")
    is_partial = is_absent.reshape(-1, count).any(axis=1)
    rows = table.tracker.skip_rows(rows, "absent-genome", is_partial)
    offsets = offsets[np.repeat(~is_partial, count)]

    # From here on, `reverse` and `start` have a row for each match and a column for each genome.
    strands = rows.field(_STRANDS).parts(b",", count, "strands, one for each genome")
    reverse = strands.minus_strand().reshape(-1, count)
    length = rows.field(_LENGTH).counts("the length")
    start = offsets.counts("an offset").reshape(-1, count) + contigs.genome_borders[:-1]
    start, length = _trim_to_genomes(rows, start, length, reverse, contigs.genome_borders, table)
    row, start, length = _cut_at_contigs(start, length, reverse, contigs.borders)
    was_cut = np.bincount(row, minlength=len(rows)) > 1
    message = "cut {count} {rows} in pieces, at the ends of contigs"
    table.tracker.warn_later(rows.file, message, was_cut)

    contig = np.searchsorted(contigs.borders, start, "right") - 1
    start = start - contigs.borders[contig]
    origin = Origin(rows.file, rows.number[row])
    table.tracker.outline.mark("record", origin)
    table.multi.add(origin, contigs.code[contig], start, start + length[:, None], reverse[row])


def _trim_to_genomes(
    rows: Lines, start: Ints, length: Ints, reverse: Bools, borders: Ints, table: TableBuilder
) -> tuple[Ints, Ints]:
    """Shorten the matches that run past the end of a genome, and return all starts and lengths.

    `start` holds global positions by match and genome, and `borders` those of the genomes. A match
    loses the same bases in every genome. Raise `DataError` if nothing of it is left.
    """
    genome_end = borders[1:]
    overrun = np.maximum(start + length[:, None] - genome_end, 0)
    # What overruns is the match's tail on the plus strand, and its head on the minus strand.
    head_cut = np.where(reverse, overrun, 0).max(axis=1, initial=0)
    tail_cut = np.where(reverse, 0, overrun).max(axis=1, initial=0)
    cut = head_cut + tail_cut
    is_lost = (start >= genome_end).any(axis=1) | (cut >= np.maximum(length, 1))
    rows.require(
        ~is_lost,
        lambda row: (
            f"the match lies past the end of genome {np.argmax(overrun[row]) + 1}"
            + table.options.length_sources.hint
        ),
    )
    message = "cut {count} {rows} short, at the end of a genome"
    table.tracker.warn_later(rows.file, message, cut > 0)
    return start + np.where(reverse, tail_cut[:, None], head_cut[:, None]), length - cut


def _cut_at_contigs(
    start: Ints, length: Ints, reverse: Bools, borders: Ints
) -> tuple[Ints, Ints, Ints]:
    """Cut matches into pieces that cross no border between contigs in any genome.

    `start` holds global positions by match and genome, and `borders` those of the contigs. Return
    the match that each piece comes from, its starts and its length, in the order of the matches.

    Each round takes one piece from the head of every match that is left: the longest that fits in
    all genomes. So there are as many rounds as any match has pieces. On the minus strand, the head
    is the right end. Here a match of 10 bases meets a border after 4, and gives pieces a and b:

        genome 1, plus     96 aaaa|bbbbbb 106     a starts at  96, b at 100
        genome 2, minus   205 bbbbbb aaaa 215     a starts at 211, b at 205
    """
    row = np.arange(len(length))
    pieces = [(row[:0], start[:0], length[:0])]  # This gives the shapes if there is no match.
    while len(row):
        end, is_minus = start + length[:, None], reverse[row]
        room_after_start = borders[np.searchsorted(borders, start, "right")] - start
        room_before_end = end - borders[np.searchsorted(borders, end) - 1]
        room = np.where(is_minus, room_before_end, room_after_start).min(axis=1)
        size = np.minimum(length, room)
        pieces.append((row, np.where(is_minus, end - size[:, None], start), size))
        # Go on with what is left of the matches that did not fit.
        has_more = size < length
        row, length = row[has_more], (length - size)[has_more]
        start = np.where(is_minus, start, start + size[:, None])[has_more]
    row, start, length = (np.concatenate(column) for column in zip(*pieces, strict=True))
    order = np.argsort(row, kind="stable")
    return row[order], start[order], length[order]

"""Reads PSL, which BLAT and others write.

    29 1 0 0  0 0 1 2  -  q 100 10 40  t 200 50 82  2 10,20, 60,70, 50,62,

A row has four counts of paired bases, four of gaps, and the strand. Then come the name, length,
start and end of the query and of the target. Last are the number of gapless blocks, their sizes,
their starts on the query and their starts on the target.

The spans are already in our coordinates, so this row is q [10, 40) and t [50, 82), reverse. But on
the minus strand, the starts of blocks count along the reverse complement: 60 is 100 - 40. A
translated search writes two strands, the query's and then the target's.
"""

import re
from dataclasses import replace

import numpy as np

from fragchain.native.arrays import Bools, offsets_of
from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import WHOLE
from fragchain.tables.alignments import Alignments

#: These are the indexes of the counts of matches, mismatches, matches in repeats and pairs with N.
_BASE_COUNTS = range(4)
_STRAND = 8
#: These are the indexes of each side's name, length, start and end.
_SIDE_FIELDS = {"query": range(9, 13), "target": range(13, 17)}
#: These are the indexes of the three lists, and then the number of fields.
_SIZES, _QUERY_STARTS, _TARGET_STARTS, _WIDTH = range(18, 22)
#: UCSC's database tables have one more column in front, the bin.
_ROW = re.compile(rf"(?P<bin>{WHOLE}\s+)?({WHOLE}\s+){{8}}[-+]{{1,2}}\s+\S+\s+({WHOLE}\s+){{3}}\S")
#: A line is a heading if it opens with one of these and has at most so many fields.
_HEADINGS, _MAX_HEADING_WIDTH = (b"psLayout", b"match", b"-----", b"track"), 23


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines is PSL's `psLayout` heading or one of its rows."""
    return any(line.startswith("psLayout") or _ROW.match(line) for line in head)


def read(source: Source, table: TableBuilder) -> None:
    """Add the alignments of a PSL file to `table`."""
    source.skip_titles(lambda line: line.startswith(("psLayout", "match")) or _ROW.match(line))
    # The first row shows whether there is a bin column, and what separates the fields.
    bin_columns, at_blanks, preamble_end = 0, False, 0
    for number, line in source.head:
        if row := _ROW.match(line):
            bin_columns = 1 if row["bin"] else 0
            at_blanks, preamble_end = "\t" not in row.group(), number - 1
            break
    table.tracker.outline.set_preamble(preamble_end, layout=str(bin_columns))
    for block in source.blocks(at_blanks):
        rows = table.tracker.drop_comments(block[~_find_headings(block)], _WIDTH)
        rows.require_fields(rows.count >= _WIDTH + bin_columns, f"at least {_WIDTH} fields")
        without_bin = replace(rows, first=rows.first + bin_columns, count=rows.count - bin_columns)
        _add_rows(without_bin, table)


def _find_headings(lines: Lines) -> Bools:
    """Flag the lines of PSL's header, wherever they stand, and the browser's `track` lines."""
    # The second line of column names opens with an empty field, and then "match".
    second_field = lines.field(np.minimum(lines.count - 1, 1))
    is_heading = lines.field(0).equals(b"") & second_field.startswith(b"match", any_case=True)
    for heading in _HEADINGS:
        is_heading |= lines.startswith(heading, any_case=True)
    return is_heading & (lines.count <= _MAX_HEADING_WIDTH)


def _add_rows(rows: Lines, table: TableBuilder) -> None:
    """Check that each row's blocks add up to its spans, and add the rows to the table."""
    query, target = _read_side(rows, table.queries), _read_side(rows, table.targets)
    query_is_minus, target_is_minus, is_translated = _read_strands(rows)
    same, different, same_in_repeats, unknown = (
        rows.field(at).counts("a count of bases") for at in _BASE_COUNTS
    )
    blocks = _read_blocks(rows)
    paired = np.add.reduceat(blocks.size, blocks.offsets[:-1])

    # The last block must end where the spans do. If the query is a protein, a size counts amino
    # acids, and the block covers three times as many bases of the target.
    last = blocks.offsets[1:] - 1
    last_size = blocks.size[last]
    is_protein = is_translated & (target.span == blocks.target[last] + 3 * last_size)
    table.mixed_units |= bool(is_protein.any())
    fits_query = query.span == blocks.query[last] + last_size
    fits_target = (target.span == blocks.target[last] + last_size) | is_protein
    rows.require(
        fits_query & fits_target & _are_in_order(blocks), "the blocks do not add up to the spans"
    )

    # A row that was converted from another format may have 0 in all four counts.
    is_uncounted = same + different + same_in_repeats + unknown == 0
    table.warn_of_unstated_matches(rows.file, is_uncounted)
    # Our blocks run along the forward strand of the target.
    alignments = blocks.turned(target_is_minus, query.span, target.span)
    table.add(
        rows,
        query,
        target,
        query_is_minus != target_is_minus,
        matches=np.where(is_uncounted, paired, same + same_in_repeats),
        columns=np.where(is_protein, query.span, query.span + target.span - paired),
        alignments=None if table.mixed_units else alignments,
    )


def _read_side(rows: Lines, names: Names) -> Side:
    """Return the rows' spans on the query or on the target, whichever `names` belongs to."""
    name, length, start, end = map(rows.field, _SIDE_FIELDS[names.side])
    return Side(
        names.encode(name, length),
        start.counts(f"the {names.side} start"),
        end.counts(f"the {names.side} end"),
    )


def _read_strands(rows: Lines) -> tuple[Bools, Bools, Bools]:
    """Flag the rows whose query is on minus, whose target is, and that state both strands."""
    field = rows.field(_STRAND)
    letters = field.end - field.start
    rows.require(np.isin(letters, (1, 2)), "the strand is not +, - or two of those")
    first_is_minus = field.between(field.start, field.start + 1).minus_strand()
    last_is_minus = field.between(field.end - 1, field.end).minus_strand()
    return first_is_minus, last_is_minus & (letters == 2), letters == 2


def _read_blocks(rows: Lines) -> Alignments:
    """Return the blocks that the rows list, with their starts counted from each row's first.

    Every row has at least one block, since an empty list is refused as no number.
    """
    sizes, block_counts = rows.field(_SIZES).number_lists("a block's size")
    query_starts, query_counts = rows.field(_QUERY_STARTS).number_lists("a block's start")
    target_starts, target_counts = rows.field(_TARGET_STARTS).number_lists("a block's start")
    rows.require(
        (query_counts == block_counts) & (target_counts == block_counts),
        "the three lists differ in length",
    )
    offsets = offsets_of(block_counts)
    on_query = query_starts - query_starts[offsets[:-1]].repeat(block_counts)
    on_target = target_starts - target_starts[offsets[:-1]].repeat(block_counts)
    return Alignments(offsets, on_query, on_target, sizes)


def _are_in_order(blocks: Alignments) -> Bools:
    """Flag the alignments in which no block starts before the last one ends, on either side."""
    starts_too_early = np.zeros(len(blocks.size), np.bool_)
    for start in (blocks.query, blocks.target):
        starts_too_early[1:] |= start[1:] < (start + blocks.size)[:-1]
    # The block before an alignment's first belongs to another alignment.
    first_blocks = blocks.offsets[:-1]
    starts_too_early[first_blocks] = False
    return ~np.logical_or.reduceat(starts_too_early, first_blocks)

"""Reads SAM.

    @SQ  SN:t  LN:200
    q  16  t  51  60  60H10M2D20M10H  *  0  0  *  *  NM:i:3

The reference is our target. A row's position counts from 1, and the CIGAR gives the sizes of both
spans. The query's start and length are not stated, but follow from the clips, hard or soft. The
CIGAR runs along the target, so on the minus strand (flag 16) the clip at its end is the one at the
query's start. So this row becomes t [50, 82) and q [10, 40), reverse, on a query of 100 bases.
"""

import re
from itertools import pairwise

import numpy as np

from fragchain.native.arrays import NONE, Indexes, Ints, offsets_of
from fragchain.readers.anchors import cigar, paf
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.fields import Field
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import WHOLE
from fragchain.tables.frames import Texts

#: These are the indexes of the fields that we read, and the number of fields before the tags.
_QUERY, _FLAG, _TARGET, _POSITION, _MAPQ, _CIGAR = range(6)
_BASES, _WIDTH = 9, 11
#: These are the bits of the flag that we read.
_PAIRED, _UNMAPPED, _REVERSE, _SECOND_OF_PAIR = 1, 4, 16, 128
#: BAM numbers the operations of a CIGAR in this order. The last seven numbers are not used.
_OPERATIONS = "MIDNSHP=X???????"
_LINE = re.compile(
    rf"@(HD|SQ|RG|PG|CO)\t|[^\t]+\t{WHOLE}\t[^\t]+\t{WHOLE}\t{WHOLE}\t"
    r"(\*\t|(\d+[MIDNSHP=X])+(\t|\d*$))"
)


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines is SAM and none is PAF.

    DIAMOND writes its unaligned rows as SAM even in a PAF file.
    """
    return any(map(_LINE.match, head)) and not paf.recognises(head)


def read(source: Source, table: TableBuilder) -> None:
    """Add the mapped rows of a SAM file to `table`."""
    source.skip_titles(_LINE.match)
    target_lengths: dict[str, int] = {}
    is_in_preamble = True
    for block in source.blocks(at_blanks=False):
        _read_target_lengths(block[block.startswith(b"@SQ")], target_lengths)
        rows = table.tracker.drop_comments(block[~block.startswith(b"@")], _WIDTH)
        if len(rows) and is_in_preamble:
            layout = str(sorted(target_lengths.items()))
            table.tracker.outline.set_preamble(int(rows.number[0]) - 1, layout)
            is_in_preamble = False
        rows.require_fields(rows.count >= _WIDTH, f"at least {_WIDTH} fields")
        flag = rows.field(_FLAG).counts("the flag")
        is_unmapped = ((flag & _UNMAPPED) > 0) | rows.field(_TARGET).equals(b"*")
        if is_unmapped.any():
            # An unmapped row has no CIGAR, so only its bases can tell the query's length.
            bases = rows[is_unmapped].field(_BASES)
            lengths = np.where(bases.equals(b"*"), NONE, bases.end - bases.start)
            table.note_unmapped(rows[is_unmapped].field(_QUERY), lengths)
        rows = table.tracker.skip_rows(rows, "unmapped", is_unmapped)
        rows = table.tracker.skip_rows(rows, "CIGAR-less", rows.field(_CIGAR).equals(b"*"))
        _add_rows(rows, target_lengths, table)


def _read_target_lengths(lines: Lines, target_lengths: dict[str, int]) -> None:
    """Enter the name and length of each `@SQ` line in `target_lengths`."""
    has_name, name_field = lines.tag(b"SN:", 1)
    has_length, length_field = lines.tag(b"LN:", 1)
    lines.require(has_name & has_length, "an @SQ line needs SN and LN")
    name_index, names = name_field.distinct()
    lengths = length_field.counts("LN").tolist()
    for row, index in enumerate(name_index.tolist()):
        if target_lengths.setdefault(names[index], lengths[row]) != lengths[row]:
            lines.fail(row, f"{names[index]} has two lengths")


def _add_rows(rows: Lines, target_lengths: dict[str, int], table: TableBuilder) -> None:
    """Add mapped rows that have a CIGAR to the table. `target_lengths` comes from the header."""
    flag = rows.field(_FLAG).counts("the flag")
    cigars = _read_cigars(rows)
    counts, alignments = cigar.parse(cigars, keeps_blocks=table.options.alignments)
    rows.require(counts.faults == 0, lambda row: f"the CIGAR {cigars.quote(row)} is malformed")
    queries = _encode_queries(rows, flag, table)
    query_length = counts.clipped_before + counts.query + counts.clipped_after
    table.queries.learn_lengths(rows, queries, query_length)
    targets = _encode_targets(rows, target_lengths, table)
    reverse = (flag & _REVERSE) > 0
    qstart = np.where(reverse, counts.clipped_after, counts.clipped_before)
    tstart = rows.field(_POSITION).counts("the position") - 1
    matches = _count_matches(rows, counts, table)
    score = None
    if table.options.score == "aligner":
        has_score, scores = rows.tag(b"AS:i:", _WIDTH)
        rows.require(has_score, "no AS:i tag for --score aligner; use --score matches")
        score = scores.reals("the tag AS:i")
    table.add(
        rows,
        Side(queries, qstart, qstart + counts.query),
        Side(targets, tstart, tstart + counts.target),
        reverse,
        score=score,
        matches=matches,
        columns=counts.columns,
        mapq=rows.field(_MAPQ).counts("the mapping quality"),
        alignments=alignments,
    )


def _read_cigars(rows: Lines) -> Field:
    """Return the CIGAR of each row, which a long alignment has in its tag CG:B:I instead.

    BAM has room for only 65,535 operations. With more, the CIGAR column is a mere placeholder, and
    the tag has a number for each operation: its length times 16, plus its place in `_OPERATIONS`.
    """
    cigars = rows.field(_CIGAR)
    has_tag, lists = rows.tag(b"CG:B:I,", _WIDTH)
    if not has_tag.any():
        return cigars
    numbers, counts = lists.number_lists("a number in the tag CG")
    operations = [f"{number >> 4}{_OPERATIONS[number & 15]}" for number in numbers.tolist()]
    spelled = Texts.encode(["".join(operations[i:j]) for i, j in pairwise(offsets_of(counts))])
    # The CIGARs so spelled are put after the block's own text, and the rows point to them there.
    start, end = cigars.start.copy(), cigars.end.copy()
    start[has_tag] = len(cigars.data) + spelled.offsets[:-1]
    end[has_tag] = len(cigars.data) + spelled.offsets[1:]
    data = np.append(cigars.data, spelled.data)
    return Field(cigars.file, cigars.number, cigars.numerals, data, start, end)


def _encode_queries(rows: Lines, flag: Ints, table: TableBuilder) -> Indexes:
    """Return the code of each row's query. The reads of a pair share a name, and get /1 and /2."""
    is_paired = (flag & _PAIRED) > 0
    if not is_paired.any():
        return table.queries.encode(rows.field(_QUERY))
    name_index, names = rows.field(_QUERY).names("the query name")
    suffixes = np.where(is_paired, np.where(flag & _SECOND_OF_PAIR, "/2", "/1"), "")
    parts = zip(name_index.tolist(), suffixes.tolist(), strict=True)
    return table.queries.register([names[index] + suffix for index, suffix in parts])


def _encode_targets(rows: Lines, target_lengths: dict[str, int], table: TableBuilder) -> Indexes:
    """Return the code of each row's target, and tell the table its length if the header has it."""
    name_index, names = rows.field(_TARGET).names("the target name")
    codes = table.targets.register(names)[name_index]
    lengths = np.array([target_lengths.get(name, NONE) for name in names], np.int64)[name_index]
    is_known = lengths != NONE
    table.targets.learn_lengths(rows[is_known], codes[is_known], lengths[is_known])
    return codes


def _count_matches(rows: Lines, counts: cigar.Counts, table: TableBuilder) -> Ints:
    """Return the number of identical pairs of bases in each row.

    A CIGAR of = and X states it. With M it is the columns less the edit distance in the tag NM:i.
    If that tag is missing too, all pairs count, with a warning.
    """
    has_edits, edits = rows.tag(b"NM:i:", _WIDTH)
    estimate = counts.paired.copy()
    unedited = counts.columns[has_edits] - edits.counts("the tag NM:i")
    estimate[has_edits] = np.clip(unedited, 0, counts.paired[has_edits])
    is_stated = counts.uncompared == 0
    table.warn_of_unstated_matches(rows.file, ~(is_stated | has_edits))
    return np.where(is_stated, counts.identical, estimate)

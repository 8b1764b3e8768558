"""PSL, from BLAT and others. Its spans are forward; its lists of blocks run along each strand."""

import re
from dataclasses import replace

import numpy as np

from fragchain.native.arrays import Bools, Ints, offsets_of
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import WHOLE
from fragchain.tables.alignments import Alignments

_WIDTH = 21
#: UCSC's tables have a bin in front.
_ROW = re.compile(rf"(?P<bin>{WHOLE}\s+)?({WHOLE}\s+){{8}}[-+]{{1,2}}\s+\S+\s+({WHOLE}\s+){{3}}\S")
_HEADINGS = (b"psLayout", b"match", b"-----", b"track")


def recognises(head: list[str]) -> bool:
    return any(line.startswith("psLayout") or _ROW.match(line) for line in head)


def read(source: Source, table: Table) -> None:
    source.skip_titles(lambda line: line.startswith(("psLayout", "match")) or _ROW.match(line))
    found = [(number, row) for number, line in source.head if (row := _ROW.match(line))]
    shift = int(bool(found and found[0][1]["bin"]))
    table.ledger.opens_with(found[0][0] - 1 if found else 0, str(shift))
    for rows in source.blocks(at_blanks=bool(found) and "\t" not in found[0][1][0]):
        second = rows.field(np.minimum(rows.count - 1, 1))  # the header's second line is indented
        is_heading = rows.field(0).equals(b"") & second.startswith(b"match", any_case=True)
        for heading in _HEADINGS:
            is_heading |= rows.startswith(heading, any_case=True)
        rows = table.ledger.without_comments(
            rows[~(is_heading & (rows.count < _WIDTH + 3))], _WIDTH
        )
        rows.require_fields(rows.count >= _WIDTH + shift, f"at least {_WIDTH} fields")
        _add(replace(rows, first=rows.first + shift, count=rows.count - shift), table)


def _add(rows: Lines, table: Table) -> None:
    query, target = (
        Side(
            names.encode(rows.field(at), rows.field(at + 1)),
            rows.field(at + 2).counts(f"the {names.side} start"),
            rows.field(at + 3).counts(f"the {names.side} end"),
        )
        for names, at in ((table.queries, 9), (table.targets, 13))
    )
    strands = rows.field(8)
    rows.require(
        np.isin(strands.end - strands.start, (1, 2)), "the strand is not +, - or two of those"
    )
    is_translated = strands.end - strands.start == 2
    is_minus = strands.between(strands.start, strands.start + 1).minus_strand()
    is_turned = is_translated & strands.between(strands.end - 1, strands.end).minus_strand()
    same, other, repeats, unknown = (rows.field(at).counts("a count of bases") for at in range(4))
    sizes, counts = rows.field(18).listed("a block's size")
    paired = np.diff(offsets_of(sizes)[offsets_of(counts)])
    last = offsets_of(counts)[1:] - 1
    rows.require(counts > 0, "the alignment has no blocks")
    starts = [rows.field(at).listed("a block's start") for at in (19, 20)]
    rows.require(
        (starts[0][1] == counts) & (starts[1][1] == counts), "the three lists differ in length"
    )
    places = [start - start[last + 1 - counts].repeat(counts) for start, _ in starts]
    reach = [(place + sizes)[last] for place in places]
    is_protein = is_translated & (target.span == reach[1] + 2 * sizes[last])
    table.mixed_units |= bool(is_protein.any())
    fits = (reach[0] == query.span) & ((reach[1] == target.span) | is_protein)
    rows.require(
        fits & _are_in_order(places, sizes, counts), "the blocks do not add up to the spans"
    )
    is_uncounted = same + other + repeats + unknown == 0
    table.note_no_matches(rows.file, is_uncounted)
    alignments = Alignments(offsets_of(counts), places[0], places[1], sizes)
    table.add(
        rows,
        query,
        target,
        is_minus != is_turned,
        matches=np.where(is_uncounted, paired, same + repeats),
        columns=np.where(is_protein, query.span, query.span + target.span - paired),
        alignments=alignments.turned(is_turned, query.span, target.span)
        if table.options.alignments and not table.mixed_units
        else None,
    )


def _are_in_order(places: list[Ints], sizes: Ints, counts: Ints) -> Bools:
    is_bad = np.zeros(len(sizes), np.bool_)
    for place in places:
        is_bad[1:] |= place[1:] < (place + sizes)[:-1]
    is_bad[offsets_of(counts)[:-1]] = False
    return np.diff(offsets_of(is_bad)[offsets_of(counts)]) == 0

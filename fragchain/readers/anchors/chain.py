"""UCSC chains: a header line, lines of `size dt dq`, and a last lone size."""

import re

import numpy as np

from fragchain.native.arrays import offsets_of
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

_HEADER = re.compile(r"chain\s+\S+(\s+\S+\s+\d+\s+[-+]\s+\d+\s+\d+){2}")


def recognises(head: list[str]) -> bool:
    return any(map(_HEADER.match, head))


def read(source: Source, table: Table) -> None:
    source.skip_titles(_HEADER.match)
    if table.ledger.outline:
        table.ledger.outline.runs_on = True
    for block in source.blocks(at_blanks=True, whole_records=b"chain"):
        lines = table.ledger.without_comments(block, 10**9)
        is_head = lines.field(0).equals(b"chain", any_case=True)
        is_sound = np.where(is_head, np.isin(lines.count, (12, 13)), np.isin(lines.count, (1, 3)))
        lines.require_fields(is_sound, "a header of 13 fields, or a block of 3 or 1")
        follows_end = np.append(True, lines.count[:-1] == 1)[: len(lines)]
        lines.require(
            is_head == follows_end, "a chain is a header, its blocks and then a lone size"
        )
        if len(lines) and lines.count[-1] != 1:
            lines.fail(-1, "the chain does not end in a lone size; is the file cut off?")
        _add(lines[is_head], lines[~is_head], table)


def _add(heads: Lines, rows: Lines, table: Table) -> None:
    is_last, size = rows.count == 1, rows.field(0).counts("the size")
    offsets = np.append(0, np.flatnonzero(is_last) + 1)
    sides, strands, places = [], [], []
    for names, at, column in (table.queries, 7, 2), (table.targets, 2, 1):
        total, start, end = (
            heads.field(at + n).counts(f"a position on the {names.side}") for n in (1, 3, 4)
        )
        is_minus, step = heads.field(at + 2).minus_strand(), size.copy()
        step[~is_last] += rows[~is_last].field(column).counts("the gap")
        before = offsets_of(step)
        heads.require(
            np.diff(before[offsets]) == end - start, "the blocks do not add up to the spans"
        )
        span = np.where(is_minus, [total - end, total - start], [start, end])
        sides.append(Side(names.encode(heads.field(at), heads.field(at + 1)), *span))
        strands.append(is_minus)
        places.append(before[:-1] - before[offsets[:-1]].repeat(np.diff(offsets)))
    (query, target), paired, kept = sides, np.diff(offsets_of(size)[offsets]), size > 0
    table.note_no_matches(heads.file, np.ones(len(heads), np.bool_))
    alignments = Alignments(offsets_of(kept)[offsets], places[0][kept], places[1][kept], size[kept])
    table.add(
        heads,
        query,
        target,
        strands[0] != strands[1],
        score=heads.field(1).reals("the score") if table.options.score == "aligner" else None,
        matches=paired,
        columns=query.span + target.span - paired,
        alignments=alignments.turned(strands[1], query.span, target.span)
        if table.options.alignments
        else None,
    )

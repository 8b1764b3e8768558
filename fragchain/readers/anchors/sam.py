"""SAM. The query's span comes from the clips, which run along the target."""

import re

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import Indexes, Ints
from fragchain.readers.anchors import cigar, paf
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.readers.text.spreadsheet import WHOLE

_WIDTH = 11
_PAIRED, _UNMAPPED, _REVERSE, _SECOND = 1, 4, 16, 128
_LINE = re.compile(
    rf"@(HD|SQ|RG|PG|CO)\t|[^\t]+\t{WHOLE}\t[^\t]+\t{WHOLE}\t{WHOLE}\t"
    r"(\*\t|(\d+[MIDNSHP=X])+(\t|\d*$))"
)


def recognises(head: list[str]) -> bool:
    """DIAMOND writes its unaligned rows as SAM, also in PAF."""
    return any(map(_LINE.match, head)) and not paf.recognises(head)


def read(source: Source, table: Table) -> None:
    source.skip_titles(_LINE.match)
    stated: dict[str, int] = {}
    is_open = False
    for block in source.blocks(at_blanks=False):
        is_header = block.startswith(b"@")
        _read_lengths(block[block.startswith(b"@SQ")], stated)
        rows = table.ledger.without_comments(block[~is_header], _WIDTH)
        if len(rows) and not is_open:
            table.ledger.opens_with(int(rows.number[0]) - 1, str(sorted(stated.items())))
        is_open |= len(rows) > 0
        rows.require_fields(rows.count >= _WIDTH, f"at least {_WIDTH} fields")
        is_unmapped = (rows.field(1).counts("the flag") & _UNMAPPED > 0) | rows.field(2).equals(
            b"*"
        )
        if is_unmapped.any():
            codes, names = rows[is_unmapped].field(0).distinct()
            bases = rows[is_unmapped].field(9)
            sizes = np.where(bases.equals(b"*"), -1, bases.end - bases.start).tolist()
            table.unmapped |= {
                names[code]: size for code, size in zip(codes.tolist(), sizes, strict=True)
            }
        rows = table.ledger.skip(rows, "unmapped", is_unmapped)
        _add(table.ledger.skip(rows, "CIGAR-less", rows.field(5).equals(b"*")), stated, table)


def _read_lengths(lines: Lines, stated: dict[str, int]) -> None:
    (has_name, names), (has_length, lengths) = (lines.tag(tag, 1) for tag in (b"SN:", b"LN:"))
    lines.require(has_name & has_length, "an @SQ line needs SN and LN")
    codes, texts = names.distinct()
    for row, (code, length) in enumerate(
        zip(codes.tolist(), lengths.counts("LN").tolist(), strict=True)
    ):
        if stated.setdefault(texts[code], length) != length:
            raise DataError(f"{texts[code]} has two lengths", lines.file, int(lines.number[row]))


def _queries(rows: Lines, flag: Ints, table: Table) -> Indexes:
    """The two reads of a pair share a name, and get /1 and /2."""
    if not (flag & _PAIRED).any():
        return table.queries.encode(rows.field(0))
    codes, names = rows.field(0).names("the query name")
    mates = (flag & _PAIRED) * (1 + (flag & _SECOND > 0))
    return table.queries.register(
        [
            names[c] + ("", "/1", "/2")[m]
            for c, m in zip(codes.tolist(), mates.tolist(), strict=True)
        ]
    )


def _add(rows: Lines, stated: dict[str, int], table: Table) -> None:
    flag, text = rows.field(1).counts("the flag"), rows.field(5)
    tally, alignments = cigar.parse(text, table.options.alignments)
    rows.require(tally.faults == 0, lambda row: f"the CIGAR {text.quote(row)} is malformed")
    query, reverse = _queries(rows, flag, table), flag & _REVERSE > 0
    table.queries.learn_values(query, tally.head + tally.query + tally.tail, rows)
    local, names = rows.field(2).names("the target name")
    target = table.targets.register(names)[local]
    lengths = np.array([stated.get(name, -1) for name in names], np.int64)[local]
    table.targets.learn_values(target[lengths >= 0], lengths[lengths >= 0], rows[lengths >= 0])
    qstart, tstart = (
        np.where(reverse, tally.tail, tally.head),
        rows.field(3).counts("the position") - 1,
    )

    matches, is_known = (
        np.where(tally.unspelled == 0, tally.same, tally.paired),
        tally.unspelled == 0,
    )
    has_edits, edits = rows.tag(b"NM:i:", _WIDTH)
    counted = np.clip(
        tally.columns[has_edits] - edits.counts("the tag NM:i"), 0, tally.paired[has_edits]
    )
    matches[has_edits & ~is_known] = counted[~is_known[has_edits]]
    table.note_no_matches(rows.file, ~(is_known | has_edits))
    score = None
    if table.options.score == "aligner":
        has_score, scores = rows.tag(b"AS:i:", _WIDTH)
        rows.require(has_score, "no AS:i tag for --score aligner; use --score matches")
        score = scores.reals("the tag AS:i")
    table.add(
        rows,
        Side(query, qstart, qstart + tally.query),
        Side(target, tstart, tstart + tally.target),
        reverse,
        score=score,
        matches=matches,
        columns=tally.columns,
        mapq=rows.field(4).counts("the mapping quality"),
        alignments=alignments if table.options.alignments else None,
    )

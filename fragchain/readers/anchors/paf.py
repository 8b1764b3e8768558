"""PAF, with the dialects of DIAMOND, MashMap and wfmash."""

import re

import numpy as np

from fragchain.native.arrays import NONE, Floats, Ints
from fragchain.readers.anchors import cigar
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

_WIDTH = 12
_OLD_MASHMAP_WIDTH = 10
_ROW = re.compile(r"[^\t]+(\t[^\t]*){3}\t *[-+*] *(\t[^\t]*){4}")
_SPACED_ROW = re.compile(r"\S+( +\d+){3} +[-+*] +\S+( +\d+){3} +\S+")
#: With tabs, only an identity with decimals tells it from PAF that has lost two columns.
_OLD_MASHMAP_ROW = re.compile(_SPACED_ROW.pattern + r"\s*$|(\S+\t){4}[-+](\t\S+){4}\t\d+[.,]\d+$")


def recognises(head: list[str]) -> bool:
    return any(_ROW.match(line) or _SPACED_ROW.match(line) for line in head)


def read(source: Source, table: Table) -> None:
    source.skip_titles(lambda line: _ROW.match(line) or _SPACED_ROW.match(line))
    head = [line for _, line in source.head]
    old_mashmap = any(map(_OLD_MASHMAP_ROW.match, head)) and not any(
        len(line.split()) >= _WIDTH for line in head if not line.startswith("#")
    )
    width = _OLD_MASHMAP_WIDTH if old_mashmap else _WIDTH
    for block in source.blocks(at_blanks=any(map(_SPACED_ROW.match, head))):
        rows = table.ledger.without_comments(block, width)
        starred = (rows.field(np.minimum(rows.count - 1, at)).equals(b"*") for at in (4, 5))
        unmapped = np.logical_or(*starred)
        rows.require_fields(unmapped | (rows.count >= width), f"at least {width} fields")
        if unmapped.any():
            _note_unmapped(rows[unmapped & (rows.count > 1)], table)
        rows = table.ledger.skip(rows, "unmapped", unmapped)
        (_add_old_mashmap if old_mashmap else _add)(rows, table)


def _note_unmapped(rows: Lines, table: Table) -> None:
    """Only the summary needs them, so a length that is no number is simply not known."""
    (names, name_texts), (sizes, size_texts) = rows.field(0).distinct(), rows.field(1).distinct()
    lengths = [int(text) if re.fullmatch("[0-9]{1,18}", text) else NONE for text in size_texts]
    pairs = zip(names.tolist(), sizes.tolist(), strict=True)
    table.unmapped |= {name_texts[name]: lengths[size] for name, size in pairs}


def _sides(rows: Lines, table: Table, inclusive: Ints | int) -> tuple[Side, Side]:
    query, target = (
        Side(
            sequences.encode(rows.field(at), rows.field(at + 1)),
            rows.integers(at + 2, f"the {sequences.side} start"),
            rows.integers(at + 3, f"the {sequences.side} end") + inclusive,
        )
        for sequences, at in ((table.queries, 0), (table.targets, 5))
    )
    return query, target


def _add(rows: Lines, table: Table) -> None:
    from_diamond, _ = rows.tag(b"ZR:i:", _WIDTH)
    query, target = _sides(rows, table, inclusive=from_diamond.astype(np.int64))
    if from_diamond.any():
        table.note_units(query, target)
    matches = rows.field(9).counts("the count of matches")

    # In a mapping by MashMap 3 or wfmash, column 10 counts sketch hits and id:f has the identity.
    estimated, _ = rows.tag(b"id:f:", _WIDTH)
    stated = None
    if estimated.any():
        estimated &= ~rows.tag(b"cg:Z:", _WIDTH)[0]
        identity = rows[estimated].tag(b"id:f:", _WIDTH)[1].percentages("the tag id:f")
        identity[identity > 1] /= 100
        matches[estimated] = np.rint(np.minimum(query.span, target.span)[estimated] * identity)
        stated = np.full(len(rows), float(NONE))
        stated[estimated] = identity

    table.add(
        rows,
        query,
        target,
        rows.field(4).minus_strand(),
        score=_aligner_scores(rows) if table.options.score == "aligner" else None,
        matches=matches,
        columns=rows.field(10).counts("the alignment length"),
        mapq=rows.field(11).counts("the mapping quality"),
        identity=stated,
        alignments=_alignments(rows, query, target, table) if table.options.alignments else None,
    )


def _alignments(rows: Lines, query: Side, target: Side, table: Table) -> Alignments:
    has_cigar, cigars = rows.tag(b"cg:Z:", _WIDTH)
    alignments = cigar.parse(cigars, has_cigar, query.span, target.span)
    table.ledger.note(
        rows.file,
        "ignored the CIGAR of {count} {rows}, as it does not add up to the spans",
        has_cigar & ~alignments.is_known,
    )
    return alignments


def _aligner_scores(rows: Lines) -> Floats:
    found, values = rows.tag(b"AS:i:", _WIDTH)
    rows.require(found, "no AS:i tag for --score aligner; run minimap2 with -c")
    return values.reals("the tag AS:i")


def _add_old_mashmap(rows: Lines, table: Table) -> None:
    query, target = _sides(rows, table, inclusive=1)
    identity = rows.field(9).percentages("the identity")
    matches = np.rint(np.minimum(query.span, target.span) * identity / 100).astype(np.int64)
    reverse = rows.field(4).minus_strand()
    table.add(rows, query, target, reverse, matches=matches, identity=identity / 100)

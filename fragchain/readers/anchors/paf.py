"""PAF, with the dialects of DIAMOND, MashMap, wfmash and miniprot."""

import re

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Ints
from fragchain.readers.anchors import cigar
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

_WIDTH = 12
_OLD_MASHMAP_WIDTH = 10
_ROLES = {"qseqid": 0, "qstart": 2, "qend": 3, "sseqid": 5, "sstart": 7, "send": 8}
_ROW = re.compile(r"[^\t]+(\t[^\t]*){3}\t *[-+*] *(\t[^\t]*){4}")
_SPACED_ROW = re.compile(r"\S+( +\d+){3} +[-+*] +\S+( +\d+){3} +\S+")
#: With tabs, only an identity with decimals tells it from PAF that has lost two columns.
_OLD_MASHMAP_ROW = re.compile(_SPACED_ROW.pattern + r"\s*$|(\S+\t){4}[-+](\t\S+){4}\t\d+[.,]\d+$")


def recognises(head: list[str]) -> bool:
    return any(_ROW.match(line) or _SPACED_ROW.match(line) for line in head)


def read(source: Source, table: Table) -> None:
    source.skip_titles(
        lambda line: _ROW.match(line) or _SPACED_ROW.match(line) or "\t*\t" in line, _ROLES
    )
    head = [line for _, line in source.head]
    # miniprot counts the query in residues, and has tags for frameshifts and stop codons.
    table.mixed_units |= any("\tfs:i:" in line and "\tst:i:" in line for line in head)
    old_mashmap = any(map(_OLD_MASHMAP_ROW.match, head)) and not any(
        len(line.split()) >= _WIDTH for line in head if not line.startswith("#")
    )
    width = _OLD_MASHMAP_WIDTH if old_mashmap else _WIDTH
    for block in source.blocks(at_blanks=any(map(_SPACED_ROW.match, head))):
        rows = table.ledger.without_comments(block, width)
        unmapped = np.zeros(len(rows), np.bool_)
        for at in (2, 4, 5) if rows.may_hold(b"*") else ():
            unmapped |= rows.field(np.minimum(rows.count - 1, at)).equals(b"*")
        rows.require_fields(unmapped | (rows.count >= width), f"at least {width} fields")
        if unmapped.any():
            _note_unmapped(rows[unmapped & (rows.count > 1)], table)
        rows = table.ledger.skip(rows, "unmapped", unmapped)
        (_add_old_mashmap if old_mashmap else _add)(rows, table)


def _note_unmapped(rows: Lines, table: Table) -> None:
    """Only the summary needs them, so a length that is no number is simply not known."""
    (names, name_texts), (sizes, size_texts) = rows.field(0).distinct(), rows.field(1).distinct()
    lengths = [int(text) if re.fullmatch("[0-9]{1,18}", text) else NONE for text in size_texts]
    is_length = ~rows.field(np.minimum(rows.count - 1, 2)).equals(b"*")  # DIAMOND has a flag there
    table.unmapped |= {
        name_texts[n]: lengths[s] if ok else NONE
        for n, s, ok in zip(names.tolist(), sizes.tolist(), is_length.tolist(), strict=True)
    }


def _sides(rows: Lines, table: Table, inclusive: Ints | int) -> tuple[Side, Side]:
    query, target = (
        Side(
            sequences.encode(rows.field(at), rows.field(at + 1)),
            rows.field(at + 2).integers(f"the {sequences.side} start"),
            rows.field(at + 3).integers(f"the {sequences.side} end") + inclusive,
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

    stated, is_sketch = _identities(rows, table)
    if is_sketch.any():
        matches[is_sketch] = np.rint(np.minimum(query.span, target.span) * stated)[is_sketch]
    table.add(
        rows,
        query,
        target,
        rows.field(4).minus_strand(),
        score=_aligner_scores(rows) if table.options.score == "aligner" else None,
        matches=matches,
        columns=rows.field(10).counts("the alignment length"),
        mapq=rows.field(11).counts("the mapping quality"),
        identity=stated if stated.max(initial=NONE) != NONE else None,
        alignments=_alignments(rows, query, target, table) if table.options.alignments else None,
    )


def _alignments(rows: Lines, query: Side, target: Side, table: Table) -> Alignments:
    """From `cg:Z`, or else from `cs:Z`."""
    found, is_left = Alignments.unknown(len(rows)), np.ones(len(rows), np.bool_)
    for tag in (b"cg:Z:", b"cs:Z:"):
        has_tag, texts = rows.tag(tag, _WIDTH)
        texts, is_given = texts[is_left[has_tag]], has_tag & is_left
        if len(texts) and not table.mixed_units:
            tally, parsed = cigar.parse(texts, True, as_cs=tag == b"cs:Z:")
            is_sound = (tally.query == query.span[is_given]) & (
                tally.target == target.span[is_given]
            )
            is_sound &= tally.faults + tally.head + tally.tail == 0
            found = found.or_else(cigar.spread(parsed, is_sound, is_given))
            message = "ignored the CIGAR of {count} {rows}, as it does not add up to the spans"
            table.ledger.note(rows.file, message, ~is_sound)
        is_left &= ~has_tag
    return found


def _identities(rows: Lines, table: Table) -> tuple[Floats, Bools]:
    """Those that mappings state, else NONE; and where column 10 is no count of bases at all.

    Without an alignment, minimap2 counts only seeded bases there, and MashMap 3 sketch hits.
    """
    stated, is_sketch = np.full(len(rows), float(NONE)), rows.tag(b"id:f:", _WIDTH)[0]
    is_seeded = rows.tag(b"cm:i:", _WIDTH)[0] | rows.tag(b"dv:f:", _WIDTH)[0]
    if not (is_sketch.any() or is_seeded.any()):
        return stated, is_sketch
    is_sketch &= ~rows.tag(b"cg:Z:", _WIDTH)[0]
    identity = rows[is_sketch].tag(b"id:f:", _WIDTH)[1].percentages("the tag id:f")
    stated[is_sketch] = np.where(identity > 1, identity / 100, identity)
    for tag in (b"NM:i:", b"cg:Z:", b"cs:Z:", b"id:f:"):
        is_seeded[is_seeded] = ~rows[is_seeded].tag(tag, _WIDTH)[0]
    for tag in (b"dv:f:", b"de:f:"):
        has_tag, values = rows[is_seeded].tag(tag, _WIDTH)
        divergence, at = (
            values.reals("the divergence", is_small=True),
            np.flatnonzero(is_seeded)[has_tag],
        )
        is_sound = (divergence >= 0) & (divergence <= 1)
        stated[at[is_sound]], is_seeded[at[is_sound]] = 1 - divergence[is_sound], False
    message = "{count} {rows} without an alignment understate their matches; run minimap2 with -c"
    table.ledger.note(rows.file, message, is_seeded)
    return stated, is_sketch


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

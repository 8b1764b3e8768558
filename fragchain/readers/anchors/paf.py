"""Reads PAF, as minimap2, DIAMOND, MashMap, wfmash and miniprot write it.

    q  100  10  40  -  t  200  50  82  29  32  60  cg:Z:10M2D20M

A row has the query's name, length, start and end, the strand, and the same four for the target.
Then come the count of matches, the alignment's length, the mapping quality and any tags. The
coordinates are already ours, so this row is q [10, 40) and t [50, 82), reverse.

Some programs depart from that:

- DIAMOND's ends are inclusive. Its rows have the tag ZR:i.
- Old MashMap's ends are inclusive too. It writes ten fields, of which the last is the identity.
- Without an alignment, the count of matches is too low: minimap2 counts only the bases of its
  seeds, and MashMap 3 and wfmash count the hits of a sketch. A tag then gives the identity.
- miniprot counts the query in amino acids.
"""

import re

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Ints
from fragchain.readers.anchors import cigar
from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source
from fragchain.tables.alignments import Alignments

#: These are the indexes of the fixed fields, and then their number. The tags follow them.
_QUERY, _QUERY_LENGTH, _QSTART, _QEND, _STRAND, _TARGET, _TARGET_LENGTH, _TSTART, _TEND = range(9)
_MATCHES, _COLUMNS, _MAPQ, _WIDTH = range(9, 13)
_OLD_MASHMAP_IDENTITY, _OLD_MASHMAP_WIDTH = 9, 10
#: A header row that a user added must have these columns, under BLAST's names, in these places.
_HEADER_PLACES = {
    "qseqid": _QUERY,
    "qstart": _QSTART,
    "qend": _QEND,
    "sseqid": _TARGET,
    "sstart": _TSTART,
    "send": _TEND,
}

_UNMAPPED = re.compile(r"\t\*\t|^\S+\t\d+$")
_TABBED_ROW = re.compile(r"[^\t]+(\t[^\t]*){3}\t *[-+*] *(\t[^\t]*){4}")
_SPACED_ROW = re.compile(r"\S+( +\d+){3} +[-+*] +\S+( +\d+){3} +\S+")
#: If such a row has tabs, only the identity's decimals tell it from PAF that has lost two columns.
_OLD_MASHMAP_ROW = re.compile(_SPACED_ROW.pattern + r"\s*$|(\S+\t){4}[-+](\t\S+){4}\t\d+[.,]\d+$")


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines has a strand in the fifth of nine or more fields."""
    return any(_TABBED_ROW.match(line) or _SPACED_ROW.match(line) for line in head)


def read(source: Source, table: TableBuilder) -> None:
    """Add the mapped rows of a PAF file to `table`."""
    source.skip_titles(lambda line: _UNMAPPED.search(line) or recognises([line]), _HEADER_PLACES)
    head = [line for _, line in source.head]
    # Only miniprot has tags for frameshifts and stop codons.
    table.mixed_units |= any("\tfs:i:" in line and "\tst:i:" in line for line in head)
    has_full_row = any(len(line.split()) >= _WIDTH for line in head if not line.startswith("#"))
    is_old_mashmap = any(map(_OLD_MASHMAP_ROW.match, head)) and not has_full_row
    width, add_rows = (
        (_OLD_MASHMAP_WIDTH, _add_old_mashmap_rows) if is_old_mashmap else (_WIDTH, _add_rows)
    )
    for block in source.blocks(at_blanks=any(map(_SPACED_ROW.match, head))):
        rows = table.tracker.drop_comments(block, width)
        is_unmapped = _find_unmapped(rows)
        rows.require_fields(is_unmapped | (rows.count >= width), f"at least {width} fields")
        if is_unmapped.any():
            _note_unmapped(rows[is_unmapped & (rows.count > _QUERY_LENGTH)], table)
        add_rows(table.tracker.skip_rows(rows, "unmapped", is_unmapped), table)


def _find_unmapped(rows: Lines) -> Bools:
    """Flag the rows that have only a name and a length, or * for the query start, strand or target.

    An unmapped row may be too short to have those fields. Its last field then stands in for them.
    """
    is_unmapped = rows.count == _QUERY_LENGTH + 1
    if is_unmapped.any():
        length_index, texts = rows[is_unmapped].field(_QUERY_LENGTH).distinct()
        is_unmapped[is_unmapped] = np.array([text.isdecimal() for text in texts])[length_index]
    if rows.may_hold(b"*"):
        for at in (_QSTART, _STRAND, _TARGET):
            is_unmapped |= rows.field(np.minimum(rows.count - 1, at)).equals(b"*")
    return is_unmapped


def _note_unmapped(rows: Lines, table: TableBuilder) -> None:
    """Tell the table the names and lengths of the queries in these unmapped rows.

    Only the summary needs them, so a length that is no number simply counts as unknown.
    """
    length_index, texts = rows.field(_QUERY_LENGTH).distinct()
    lengths = np.array([int(t) if re.fullmatch("[0-9]{1,18}", t) else NONE for t in texts], int)
    # DIAMOND writes its unmapped rows as SAM, with a flag in the place of the length and then a *.
    is_sam = rows.field(np.minimum(rows.count - 1, _QSTART)).equals(b"*")
    table.note_unmapped(rows.field(_QUERY), np.where(is_sam, NONE, lengths[length_index]))


def _read_side(rows: Lines, names: Names, name_at: int, end_shift: Ints | int) -> Side:
    """Return the spans in the four fields from `name_at` on: a name, a length, a start and an end.

    `end_shift` is 1 where the end is inclusive, and 0 elsewhere.
    """
    name, length, start, end = map(rows.field, range(name_at, name_at + 4))
    return Side(
        names.encode(name, length),
        start.integers(f"the {names.side} start"),
        end.integers(f"the {names.side} end") + end_shift,
    )


def _has_tag(rows: Lines, tag: bytes) -> Bools:
    """Flag the rows that have a tag, which is given with its type, such as b"NM:i:"."""
    return rows.tag(tag, _WIDTH)[0]


def _add_rows(rows: Lines, table: TableBuilder) -> None:
    """Add mapped rows, of twelve fields and any tags, to the table."""
    is_diamond = _has_tag(rows, b"ZR:i:")
    end_shift = is_diamond.astype(np.int64)
    query = _read_side(rows, table.queries, _QUERY, end_shift)
    target = _read_side(rows, table.targets, _TARGET, end_shift)
    if is_diamond.any():
        table.detect_mixed_units(query, target)
    matches = rows.field(_MATCHES).counts("the count of matches")

    # Rows without an alignment may state their identity in a tag.
    identity = np.full(len(rows), float(NONE))
    is_sketch = _read_sketch_identities(rows, identity)
    if is_sketch.any():
        matches[is_sketch] = np.rint(np.minimum(query.span, target.span) * identity)[is_sketch]
    _read_seed_identities(rows, identity, table)
    table.add(
        rows,
        query,
        target,
        rows.field(_STRAND).minus_strand(),
        score=_read_scores(rows) if table.options.score == "aligner" else None,
        matches=matches,
        columns=rows.field(_COLUMNS).counts("the alignment length"),
        mapq=rows.field(_MAPQ).counts("the mapping quality"),
        identity=identity if identity.max(initial=NONE) != NONE else None,
        alignments=_read_alignments(rows, query, target, table)
        if table.options.alignments
        else None,
    )


def _read_sketch_identities(rows: Lines, identity: Floats) -> Bools:
    """Fill in `identity`, from 0 to 1, for the mappings of MashMap 3 and wfmash, and flag those.

    They have the tag id:f and no CIGAR. The tag may hold a fraction or a percentage.
    """
    is_sketch = _has_tag(rows, b"id:f:")
    if is_sketch.any():
        is_sketch &= ~_has_tag(rows, b"cg:Z:")
        _, texts = rows[is_sketch].tag(b"id:f:", _WIDTH)
        stated = texts.percentages("the tag id:f")
        identity[is_sketch] = np.where(stated > 1, stated / 100, stated)
    return is_sketch


def _read_seed_identities(rows: Lines, identity: Floats, table: TableBuilder) -> None:
    """Fill in `identity`, from 0 to 1, for the rows that minimap2 mapped but did not align.

    Their matches count only the bases of seeds. The identity is 1 less the divergence in dv:f, or
    else in de:f. Rows that have neither get a warning.
    """
    # minimap2's rows have a count of seeds or a divergence. The other tags show an alignment, or
    # an identity that is already known.
    lacks_identity = _has_tag(rows, b"cm:i:") | _has_tag(rows, b"dv:f:")
    if not lacks_identity.any():
        return
    for tag in (b"NM:i:", b"cg:Z:", b"cs:Z:", b"id:f:"):
        lacks_identity[lacks_identity] = ~_has_tag(rows[lacks_identity], tag)
    for tag in (b"dv:f:", b"de:f:"):
        has_tag, texts = rows[lacks_identity].tag(tag, _WIDTH)
        divergence = texts.reals("the divergence", is_small=True)
        is_valid = (divergence >= 0) & (divergence <= 1)
        filled = np.flatnonzero(lacks_identity)[has_tag][is_valid]
        identity[filled] = 1 - divergence[is_valid]
        lacks_identity[filled] = False
    message = "{count} {rows} without an alignment understate their matches; run minimap2 with -c"
    table.tracker.warn_later(rows.file, message, lacks_identity)


def _read_alignments(rows: Lines, query: Side, target: Side, table: TableBuilder) -> Alignments:
    """Return each row's gapless blocks, from its tag cg:Z or else from its cs:Z.

    A row gets none if it has neither tag or is from a translated search. It also gets none, and a
    warning, if its tag is malformed, has clips or does not add up to the spans.
    """
    alignments = Alignments.unknown(len(rows))
    has_no_earlier_tag = np.ones(len(rows), np.bool_)
    for tag in (b"cg:Z:", b"cs:Z:"):
        has_tag, texts = rows.tag(tag, _WIDTH)
        is_used = has_tag & has_no_earlier_tag
        if is_used.any() and not table.mixed_units:
            counts, parsed = cigar.parse(
                texts[has_no_earlier_tag[has_tag]], keeps_blocks=True, as_cs=tag == b"cs:Z:"
            )
            fits = (counts.query == query.span[is_used]) & (counts.target == target.span[is_used])
            is_valid = fits & (counts.faults + counts.clipped_before + counts.clipped_after == 0)
            alignments = alignments.or_else(cigar.assign_to_rows(parsed, is_valid, is_used))
            message = "ignored the CIGAR of {count} {rows}, as it does not add up to the spans"
            table.tracker.warn_later(rows.file, message, ~is_valid)
        has_no_earlier_tag &= ~has_tag
    return alignments


def _read_scores(rows: Lines) -> Floats:
    """Return the aligner's score of each row, or raise `DataError` if one lacks the tag AS:i."""
    has_score, scores = rows.tag(b"AS:i:", _WIDTH)
    rows.require(has_score, "no AS:i tag for --score aligner; run minimap2 with -c")
    return scores.reals("the tag AS:i")


def _add_old_mashmap_rows(rows: Lines, table: TableBuilder) -> None:
    """Add old MashMap's rows to the table. They have inclusive ends and a percent identity."""
    query = _read_side(rows, table.queries, _QUERY, end_shift=1)
    target = _read_side(rows, table.targets, _TARGET, end_shift=1)
    percent = rows.field(_OLD_MASHMAP_IDENTITY).percentages("the identity")
    table.add_with_identity(rows, query, target, rows.field(_STRAND).minus_strand(), percent)

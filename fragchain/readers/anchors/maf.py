"""MAF. A block's first `s` line is the target. With more than two lines, the file is K-way."""

import re

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Ints
from fragchain.readers.anchors import cigar
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_LINE = re.compile(r"##maf\b|a\s+score=|s\s+\S+\s+\d+\s+\d+\s+[-+]\s+\d+\s+\S+\s*$")


def recognises(head: list[str]) -> bool:
    return any(map(_LINE.match, head))


def read(source: Source, table: Table) -> None:
    source.skip_titles(lambda line: line.split()[:1] == ["a"])
    if table.ledger.outline:
        table.ledger.outline.runs_on = True
    genomes: list[str] | None = None  # an empty list for a pair
    for block in source.blocks(at_blanks=True, whole_records=b"a"):
        kind = block.field(0)
        is_head, is_row = kind.equals(b"a"), kind.equals(b"s")
        others = table.ledger.without_comments(
            block[~is_head & ~is_row & (kind.end - kind.start > 1)], 10**9
        )
        others.require_fields(others.startswith(b"track"), "a line of MAF")
        heads, rows, owner = block[is_head], block[is_row], np.cumsum(is_head)[is_row] - 1
        rows.require(owner >= 0, "an 's' line comes before the first 'a' line")
        rows.require_fields(rows.count == 7, "7 fields")
        if not len(heads):
            continue
        sizes, text = np.bincount(owner, minlength=len(heads)), rows.field(6)
        width = text.end - text.start
        rows.require(
            width == width[np.searchsorted(owner, owner)], "the rows of this block differ in length"
        )
        if genomes is None:
            table.ledger.opens_with(int(heads.number[0]) - 1)
            genomes = _genomes(rows[owner == np.argmax(sizes)], table) if sizes.max() > 2 else []
        if genomes:
            _add_k_way(heads, rows, owner, genomes, table)
        else:
            heads.require(
                sizes <= 2, "a block of over two sequences, long after the start; put it first"
            )
            heads, rows = (
                table.ledger.skip(heads, "one-sequence", sizes < 2),
                rows[sizes[owner] == 2],
            )
            upper = np.arange(0, len(rows), 2)
            _add_pairs(heads, rows[upper], rows[upper + 1], table)


def _spans(rows: Lines) -> tuple[Ints, Ints, Bools]:
    """A start on the minus strand counts along the reverse complement."""
    start, size, total = (
        rows.field(at).counts(what)
        for at, what in ((2, "the start"), (3, "the size"), (5, "the length"))
    )
    is_minus = rows.field(4).minus_strand()
    start = np.where(is_minus, total - start - size, start)
    return start, start + size, is_minus


def _scores(heads: Lines) -> Floats:
    has_score, scores = heads.tag(b"score=", 1)
    heads.require(has_score, "no score= for --score aligner; use --score matches")
    return scores.reals("the score")


def _add_pairs(heads: Lines, upper: Lines, lower: Lines, table: Table) -> None:
    (*on_target, is_turned), (*on_query, is_minus) = _spans(upper), _spans(lower)
    target = Side(table.targets.encode(upper.field(1), upper.field(5)), *on_target)
    query = Side(table.queries.encode(lower.field(1), lower.field(5)), *on_query)
    tally, alignments = cigar.compare(upper.field(6), lower.field(6), table.options.alignments)
    is_plain = (tally.query == query.span) & (tally.target == target.span)
    table.note_units(query, target)
    heads.require(
        is_plain | table.mixed_units, "a size in this block is not the count of its letters"
    )
    alignments = cigar.spread(alignments, is_plain, np.ones(len(heads), np.bool_))
    table.add(
        heads,
        query,
        target,
        is_turned != is_minus,
        score=_scores(heads) if table.options.score == "aligner" else None,
        matches=tally.same,
        columns=tally.columns,
        alignments=alignments.turned(is_turned, query.span, target.span)
        if table.options.alignments
        else None,
    )


def _genomes(widest: Lines, table: Table) -> list[str]:
    """Names read genome.sequence. If their genomes repeat, a row's place tells instead."""
    table.multi.open(len(widest), widest.file, int(widest.number[0]))
    names = [widest.field(1).text(row).partition(".")[0] for row in range(len(widest))]
    return names if len(set(names)) == len(names) else [""] * len(names)


def _add_k_way(heads: Lines, rows: Lines, owner: Ints, genomes: list[str], table: Table) -> None:
    count, (codes, names) = len(genomes), rows.field(1).names("the name")
    genome = np.arange(len(rows)) - np.searchsorted(owner, owner)
    if genomes[0]:
        place = {name: at for at, name in enumerate(genomes)}
        genome = np.array([place.get(name.partition(".")[0], count) for name in names], np.int64)[
            codes
        ]
    at = np.full((len(heads), count + 1), NONE)
    at[owner[::-1], np.minimum(genome, count)[::-1]] = np.arange(len(rows))[::-1]
    is_partial = (at[:, :count] == NONE).any(axis=1)
    heads, at = table.ledger.skip(heads, "absent-genome", is_partial), at[~is_partial, :count]
    table.ledger.note(
        rows.file,
        "left out further genomes or copies in {count} {rows}",
        np.bincount(owner, minlength=len(is_partial))[~is_partial] > count,
    )
    lengths = rows.field(5).counts("the length")
    kinds, inverse = np.unique(
        [codes[at].ravel(), genome[at].ravel(), lengths[at].ravel()], axis=1, return_inverse=True
    )
    seq = np.array(
        [table.multi.register(g, names[code], size) for code, g, size in kinds.T.tolist()], np.int32
    )
    same = [
        cigar.compare(rows[at[:, 0]].field(6), rows[other].field(6), False)[0].same
        for other in at.T[1:]
    ]
    start, end, reverse = (column[at] for column in _spans(rows))
    table.ledger.mark("records", heads)
    table.multi.add(
        heads,
        seq[inverse].reshape(at.shape),
        start,
        end,
        reverse,
        np.min(same, axis=0).astype(np.float64),
    )

"""Reads MAF, the multiple alignment format. Each alignment becomes one anchor.

    a score=40
    s t 50 8 + 200 ACGTTGCA
    s q 60 6 - 100 ACG--GCA

An `a` line opens an alignment, which MAF and our messages call a block. Each `s` line is one row of
it, with a name, a start, a size, a strand, the sequence's length and the letters. The first row is
the target. Starts are 0-based, but on the minus strand they count along the reverse complement. So
this alignment becomes q [100 - 60 - 6, 100 - 60) = [34, 40) and t [50, 58), reverse.

If an alignment near the start has more than two genomes, the whole file is read as K-way anchors.
A second row of one genome is a paralog, and is left out.
"""

import re

import numpy as np

from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.readers.anchors import cigar
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_LINE = re.compile(r"##maf\b|a\s+score=|s\s+\S+\s+\d+\s+\d+\s+[-+]\s+\d+\s+\S+\s*$")
#: These are the indexes of the fields of an `s` line, and then their number.
_NAME, _START, _SIZE, _STRAND, _LENGTH, _LETTERS, _WIDTH = range(1, 8)


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines is MAF's header, an `a` line or an `s` line."""
    return any(map(_LINE.match, head))


def read(source: Source, table: TableBuilder) -> None:
    """Add the alignments of a MAF file to `table`, or to its K-way table."""
    source.skip_titles(lambda line: line.split()[:1] == ["a"])
    table.tracker.outline.has_multiline_records = True
    genomes: list[str] | None = None  # The first alignments decide what these are.
    for block in source.blocks(at_blanks=True, whole_records=b"a"):
        headers, rows, owner = _split_lines(block, table)
        if not len(headers):
            continue
        if genomes is None:
            table.tracker.outline.set_preamble(int(headers.number[0]) - 1)
            genomes = _find_genomes(rows, owner)
            if len(genomes) > 2:
                table.multi.set_genome_count(len(genomes), rows.file, int(rows.number[0]))
        if genomes:
            headers, row_of = _select_whole(headers, rows, owner, genomes, table)
            if len(genomes) > 2:
                _add_k_way(headers, rows, row_of, table)
            else:
                _add_pairs(headers, rows[row_of.ravel()], table)
        else:
            row_counts = np.bincount(owner, minlength=len(headers))
            headers.require(
                row_counts <= 2, "a block of over two sequences, long after the start; put it first"
            )
            headers = table.tracker.skip_rows(headers, "one-sequence", row_counts < 2)
            _add_pairs(headers, rows[row_counts[owner] == 2], table)


def _split_lines(lines: Lines, table: TableBuilder) -> tuple[Lines, Lines, Ints]:
    """Return the `a` lines, the checked `s` lines, and the index of each `s` line's `a` line."""
    kind = lines.field(0)
    is_header, is_row = kind.equals(b"a"), kind.equals(b"s")
    # Other lines of one letter, such as `i` and `q`, only annotate the rows and are ignored.
    others = table.tracker.drop_comments(lines[kind.end - kind.start > 1])
    others.require_fields(others.startswith(b"track"), "a line of MAF")
    rows = lines[is_row]
    owner = np.cumsum(is_header)[is_row] - 1
    rows.require(owner >= 0, "an 's' line comes before the first 'a' line")
    rows.require_fields(rows.count == _WIDTH, f"{_WIDTH} fields")
    letters = rows.field(_LETTERS)
    columns = letters.end - letters.start
    first_row = np.searchsorted(owner, owner)
    rows.require(columns == columns[first_row], "the rows of this block differ in length")
    return lines[is_header], rows, owner


def _read_spans(rows: Lines) -> tuple[Ints, Ints, Bools]:
    """Return each `s` line's start and end on the forward strand, and whether it is on minus."""
    start = rows.field(_START).counts("the start")
    size = rows.field(_SIZE).counts("the size")
    length = rows.field(_LENGTH).counts("the length")
    is_minus = rows.field(_STRAND).minus_strand()
    start = np.where(is_minus, length - start - size, start)
    return start, start + size, is_minus


def _read_scores(headers: Lines) -> Floats:
    """Return the score that each `a` line states, or raise `DataError` if one has none."""
    has_score, scores = headers.tag(b"score=", 1)
    headers.require(has_score, "no score= for --score aligner; use --score matches")
    return scores.reals("the score")


def _add_pairs(headers: Lines, rows: Lines, table: TableBuilder) -> None:
    """Add pairwise alignments to the table. `rows` has two `s` lines for each of the `headers`."""
    first_rows = np.arange(0, len(rows), 2)
    targets, queries = rows[first_rows], rows[first_rows + 1]
    tstart, tend, target_is_minus = _read_spans(targets)
    qstart, qend, query_is_minus = _read_spans(queries)
    target = Side(table.targets.encode(targets.field(_NAME), targets.field(_LENGTH)), tstart, tend)
    query = Side(table.queries.encode(queries.field(_NAME), queries.field(_LENGTH)), qstart, qend)
    counts, alignments = cigar.compare_rows(
        targets.field(_LETTERS), queries.field(_LETTERS), keeps_blocks=table.options.alignments
    )
    # A translated search writes amino acids for a side whose size counts bases. Such an alignment
    # is accepted, but its gapless blocks are not kept.
    sizes_fit = (counts.query == query.span) & (counts.target == target.span)
    table.detect_mixed_units(query, target)
    headers.require(
        sizes_fit | table.mixed_units, "a size in this block is not the count of its letters"
    )
    alignments = cigar.assign_to_rows(alignments, sizes_fit, np.ones(len(headers), np.bool_))
    table.add(
        headers,
        query,
        target,
        target_is_minus != query_is_minus,
        score=_read_scores(headers) if table.options.score == "aligner" else None,
        matches=counts.identical,
        columns=counts.columns,
        # Our blocks run along the forward strand of the target.
        alignments=alignments.turned(target_is_minus, query.span, target.span),
    )


def _find_genomes(rows: Lines, owner: Ints) -> list[str]:
    """Return the names of the genomes, or none if no alignment has more than two rows.

    A row is named `genome.sequence` by convention, and the alignment with the most genomes tells
    which there are. If most alignments repeat a genome, the names do not follow that convention.
    Then return an empty name for each row of the widest: a row's place tells its genome.
    """
    width = np.bincount(owner).max(initial=0)
    if width <= 2:
        return []
    name_index, names = rows.field(_NAME).names("the name")
    alignments: dict[int, list[str]] = {}
    for alignment, index in zip(owner.tolist(), name_index.tolist(), strict=True):
        alignments.setdefault(alignment, []).append(names[index].partition(".")[0])
    repeating = sum(len(set(genomes)) < len(genomes) for genomes in alignments.values())
    if 2 * repeating > len(alignments):
        return [""] * width
    return max((list(dict.fromkeys(genomes)) for genomes in alignments.values()), key=len)


def _select_whole(
    headers: Lines, rows: Lines, owner: Ints, genomes: list[str], table: TableBuilder
) -> tuple[Lines, Ints]:
    """Skip the alignments that lack a genome. Return the others, and their row for each genome.

    `owner` gives each row's alignment, and `genomes` comes from `_find_genomes`.
    """
    name_index, names = rows.field(_NAME).names("the name")
    row_of = _choose_rows(len(headers), owner, name_index, names, genomes)
    is_partial = (row_of == NONE).any(axis=1)
    has_more_rows = np.bincount(owner, minlength=len(headers)) > len(genomes)
    message = "left out further genomes or copies in {count} {rows}"
    table.tracker.warn_later(rows.file, message, has_more_rows[~is_partial])
    return table.tracker.skip_rows(headers, "absent-genome", is_partial), row_of[~is_partial]


def _add_k_way(headers: Lines, rows: Lines, row_of: Ints, table: TableBuilder) -> None:
    """Add alignments as K-way anchors. `row_of` has each one's row for each genome.

    An anchor scores the fewest identical bases that any genome shares with the first.
    """
    name_index, names = rows.field(_NAME).names("the name")
    # Register each distinct combination of name, genome and length only once.
    lengths = rows.field(_LENGTH).counts("the length")
    genome_of = np.broadcast_to(np.arange(row_of.shape[1]), row_of.shape)
    combinations = np.reshape([name_index[row_of], genome_of, lengths[row_of]], (3, -1))
    distinct, inverse = np.unique(combinations, axis=1, return_inverse=True)
    codes = [
        table.multi.register(genome, names[index], length)
        for index, genome, length in distinct.T.tolist()
    ]
    seq = np.array(codes, np.int32)[inverse].reshape(row_of.shape)

    first_genome, *other_genomes = (rows[chosen].field(_LETTERS) for chosen in row_of.T)
    identical = np.full(len(headers), np.inf)
    for letters in other_genomes:
        counts, _ = cigar.compare_rows(first_genome, letters, keeps_blocks=False)
        identical = np.minimum(identical, counts.identical)
    start, end, reverse = _read_spans(rows)
    start, end, reverse = start[row_of], end[row_of], reverse[row_of]
    table.tracker.outline.mark("record", headers)
    table.multi.add(headers, seq, start, end, reverse, match_score=identical)


def _choose_rows(
    alignment_count: int, owner: Ints, name_index: Indexes, names: list[str], genomes: list[str]
) -> Ints:
    """Return a matrix that holds, by alignment and genome, the first row of that genome or NONE.

    Row i belongs to alignment `owner[i]` and is named `names[name_index[i]]`. Its name tells its
    genome, or its place in the alignment does if the `genomes` have no names.
    """
    # Rows of any genome beyond the K go to a spare column, which is dropped at the end.
    spare = len(genomes)
    row = np.arange(len(owner))
    if genomes[0]:
        number_of = {name: number for number, name in enumerate(genomes)}
        by_name = [number_of.get(name.partition(".")[0], spare) for name in names]
        genome = np.array(by_name, np.int64)[name_index]
    else:
        genome = np.minimum(row - np.searchsorted(owner, owner), spare)
    row_of = np.full((alignment_count, spare + 1), len(row))
    np.minimum.at(row_of, (owner, genome), row)
    return np.where(row_of < len(row), row_of, NONE)[:, :spare]

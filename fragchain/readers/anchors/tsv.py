"""Reads fragchain's own table, whose header row names the columns in any order.

    query  qstart  qend  strand  target  tstart  tend  score
    q      10      40    -       t       50      82    29

The coordinates are already ours, so this row is q [10, 40) and t [50, 82), reverse. The strand and
the score are optional, and other columns are ignored. `multi_tsv.py` has the K-way columns.
"""

from collections import Counter

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.anchors import multi_tsv
from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.fields import Field
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_REQUIRED: tuple[str, ...] = ("query", "qstart", "qend", "target", "tstart", "tend")
_OPTIONAL: tuple[str, ...] = ("strand", "score")
#: MMseqs2 names its positions as we do, but counts from 1. These columns give it away.
_HIT_TABLE_COLUMNS = {"sstart", "pident", "fident", "nident", "alnlen", "evalue", "bits"}
#: A PAF file to which someone added a header has at least so many columns, with these names.
_PAF_WIDTH, _PAF_NAMES = 12, {2: "qstart", 3: "qend", 4: "strand", 7: "tstart", 8: "tend"}
#: An error names at most so many of the columns that a header lacks.
_MAX_LISTED = 6


def recognises(head: list[str]) -> bool:
    """Return whether the first lines hold our header, and not one of PAF or of an MMseqs2 table."""
    for names in map(_split_header, filter(_is_header, head)):
        is_like_paf = len(names) >= _PAF_WIDTH and "score" not in names
        if not (is_like_paf and all(names[at] == name for at, name in _PAF_NAMES.items())):
            return "strand" in names or _HIT_TABLE_COLUMNS.isdisjoint(names)
    return False


def read(source: Source, table: TableBuilder) -> None:
    """Add the rows of a TSV to `table`, or to its K-way table if the header is K-way."""
    source.skip_titles(_is_header)
    headers = ((number, line) for number, line in source.head if _is_header(line))
    header_line, header = next(headers, source.head[0])
    names = _split_header(header)
    required, optional, add_rows = _REQUIRED, _OPTIONAL, _add_rows
    expected = f"{len(names)} fields"
    if multi_tsv.is_header(names):
        table.multi.set_genome_count(multi_tsv.count_genomes(names), source.name, header_line)
        required, optional = multi_tsv.list_columns(table.multi.genome_count)
        add_rows = multi_tsv.add_rows
        expected += f", for the header's {table.multi.genome_count} genomes"
    _check_header(names, required, optional, source.name, header_line)
    table.tracker.outline.set_preamble(header_line, layout=" ".join(names))

    # A row may stop after the last column that we read.
    place_of = {name: at for at, name in enumerate(names)}
    min_width = max(place_of.get(name, 0) for name in required + optional) + 1
    header_text = None
    for lines in source.blocks(at_blanks="\t" not in header):
        # Drop the header, and the same text further down, where it stands if files were joined.
        if header_text is None and (lines.number == header_line).any():
            header_text = lines[lines.number == header_line].whole().text(0)
        if header_text is not None:
            lines = lines[~lines.whole().equals(header_text.encode(errors="surrogateescape"))]
        rows = table.tracker.drop_comments(lines, min_width)
        rows.require_fields((rows.count >= min_width) & (rows.count <= len(names)), expected)
        add_rows(rows, place_of, table)


def _split_header(header: str) -> list[str]:
    """Return the column names in a header row, in lower case. The row may open with #."""
    words = header.removeprefix("#").split("\t" if "\t" in header else None)
    return [word.strip().lower() for word in words]


def _is_header(line: str) -> bool:
    """Return whether a line is meant as a header, pairwise or K-way.

    Half of the required columns suffice, so that an error can name the missing ones.
    """
    names = _split_header(line)
    is_pairwise = "qstart" in names and len(set(names) & set(_REQUIRED)) >= len(_REQUIRED) // 2
    return is_pairwise or multi_tsv.is_header(names)


def _check_header(
    names: list[str], required: tuple[str, ...], optional: tuple[str, ...], file: str, line: int
) -> None:
    """Raise `DataError` if a header lacks a required column, or repeats one that we read."""
    counts = Counter(names)
    if missing := [name for name in required if name not in counts]:
        raise DataError(f"the header row lacks {', '.join(missing[:_MAX_LISTED])}", file, line)
    if repeated := [name for name in required + optional if counts[name] > 1]:
        raise DataError(f"the header row names {repeated[0]} twice", file, line)


def _add_rows(rows: Lines, place_of: dict[str, int], table: TableBuilder) -> None:
    """Add pairwise rows to the table. `place_of` gives each column's index by its name."""
    fields = {
        name: rows.field(place_of[name]) for name in _REQUIRED + _OPTIONAL if name in place_of
    }
    query = _read_side(fields, table.queries, "qstart", "qend")
    target = _read_side(fields, table.targets, "tstart", "tend")
    reverse = fields["strand"].minus_strand() if "strand" in fields else np.zeros(len(rows), bool)
    if "score" in fields:
        table.add_with_match_score(rows, query, target, reverse, fields["score"].reals("the score"))
    else:
        table.add(rows, query, target, reverse)


def _read_side(fields: dict[str, Field], names: Names, start: str, end: str) -> Side:
    """Return where the rows lie on the query or on the target, from their `fields` by column name.

    `names` numbers the sequences of that side. Its `side`, "query" or "target", is also the column
    that names each row's sequence. The positions are in the columns named `start` and `end`.
    """
    return Side(
        names.encode(fields[names.side]), fields[start].integers(start), fields[end].integers(end)
    )

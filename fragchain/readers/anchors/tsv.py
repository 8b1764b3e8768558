"""fragchain's own table: a header row that names the columns, in any order."""

from collections import Counter

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.anchors import multi_tsv
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_REQUIRED: tuple[str, ...] = ("query", "qstart", "qend", "target", "tstart", "tend")
_OPTIONAL: tuple[str, ...] = ("strand", "score")
#: MMseqs2 names its positions as we do, but counts from 1. These columns give it away.
_HIT_TABLE_COLUMNS = {"sstart", "pident", "fident", "nident", "alnlen", "evalue", "bits"}


def _names(header: str) -> list[str]:
    words = header.removeprefix("#").split("\t" if "\t" in header else None)
    return [word.strip().lower() for word in words]


def _is_header(line: str) -> bool:
    """Half of the columns suffice, so that the error can name the others."""
    names = _names(line)
    two_way = "qstart" in names and len(set(names) & set(_REQUIRED)) >= 3
    return two_way or multi_tsv.is_header(names)


def recognises(head: list[str]) -> bool:
    for names in map(_names, filter(_is_header, head)):
        is_paf = len(names) >= 12 and names[7:9] == ["tstart", "tend"] and "score" not in names
        if not (is_paf and names[2:5] == ["qstart", "qend", "strand"]):
            return "strand" in names or _HIT_TABLE_COLUMNS.isdisjoint(names)
    return False


def read(source: Source, table: Table) -> None:
    source.skip_titles(_is_header)
    number, header = next((pair for pair in source.head if _is_header(pair[1])), source.head[0])
    names = _names(header)
    required, optional, add = _REQUIRED, _OPTIONAL, _add
    expected = f"{len(names)} fields"
    if multi_tsv.is_header(names):
        (required, optional), add = multi_tsv.open_on(names, table, source, number), multi_tsv.add
        expected += f", for the header's {table.multi.genomes} genomes"
    if missing := [name for name in required if name not in names]:
        raise DataError(f"the header row lacks {', '.join(missing[:6])}", source.name, number)
    counts = Counter(names)
    if repeated := [name for name in (*required, *optional) if counts[name] > 1]:
        raise DataError(f"the header row names {repeated[0]} twice", source.name, number)
    index = {name: at for at, name in enumerate(names)}
    needed = max(index.get(name, 0) for name in (*required, *optional)) + 1
    header_text = None
    table.ledger.opens_with(number, " ".join(names))
    for block in source.blocks(at_blanks="\t" not in header):
        if header_text is None and (block.number == number).any():
            header_text = block[block.number == number].whole().text(0)
        rows = block
        if header_text is not None:  # it comes again wherever files were joined
            rows = rows[~rows.whole().equals(header_text.encode(errors="surrogateescape"))]
        rows = table.ledger.without_comments(rows, needed)
        rows.require_fields((rows.count >= needed) & (rows.count <= len(names)), expected)
        add(rows, index, table)


def _add(rows: Lines, index: dict[str, int], table: Table) -> None:
    fields = {name: rows.field(index[name]) for name in _REQUIRED + _OPTIONAL if name in index}
    query, target = (
        Side(
            sequences.encode(fields[sequences.side]),
            fields[start].integers(start),
            fields[end].integers(end),
        )
        for sequences, start, end in (
            (table.queries, "qstart", "qend"),
            (table.targets, "tstart", "tend"),
        )
    )
    reverse = fields["strand"].minus_strand() if "strand" in fields else np.zeros(len(rows), bool)
    if "score" in fields:
        table.add_scored(rows, query, target, reverse, fields["score"].reals("the score"))
    else:
        table.add(rows, query, target, reverse)

"""fragchain's own table: a header row that names the columns, in any order."""

import numpy as np

from fragchain.errors import DataError
from fragchain.readers import scanner
from fragchain.readers.lines import Lines
from fragchain.readers.source import Source
from fragchain.readers.table import Side, Table

_REQUIRED = ("query", "qstart", "qend", "target", "tstart", "tend")
_OPTIONAL = ("strand", "score")
#: MMseqs2 names its positions as we do, but counts from 1. These columns give it away.
_HIT_TABLE_COLUMNS = {"sstart", "pident", "fident", "nident", "alnlen", "evalue", "bits"}


def _separator(header: str) -> str | None:
    return next((separator for separator in "\t,;" if separator in header), None)


def _names(header: str) -> list[str]:
    words = header.removeprefix("#").rstrip("\t,; ").split(_separator(header))
    return [word.strip(' "').lower() for word in words]


def _is_header(line: str) -> bool:
    """Half of the columns suffice, so that the error can name the others."""
    names = _names(line)
    return "qstart" in names and len(set(names) & set(_REQUIRED)) >= 3


def recognises(head: list[str]) -> bool:
    headers = map(_names, filter(_is_header, head))
    return any("strand" in names or _HIT_TABLE_COLUMNS.isdisjoint(names) for names in headers)


def read(source: Source, table: Table) -> None:
    number, header = next((pair for pair in source.head if _is_header(pair[1])), source.head[0])
    names = _names(header)
    if missing := [name for name in _REQUIRED if name not in names]:
        raise DataError(f"the header row lacks {', '.join(missing)}", source.name, number)
    if repeated := [name for name in (*_REQUIRED, *_OPTIONAL) if names.count(name) > 1]:
        raise DataError(f"the header row names {repeated[0]} twice", source.name, number)
    needed = max(names.index(name) for name in (*_REQUIRED, *_OPTIONAL) if name in names) + 1
    separator = _separator(header)
    header_text = None
    for block in source.blocks(ord(separator) if separator else scanner.BLANKS):
        if header_text is None and (block.number == number).any():
            header_text = block[block.number == number].whole().text(0)
        rows = block
        if header_text is not None:  # it comes again wherever files were joined
            rows = rows[~rows.whole().equals(header_text.encode(errors="surrogateescape"))]
        rows = table.without_comments(rows, needed)
        rows.require_fields(
            (rows.count >= needed) & (rows.count <= len(names)), f"{len(names)} fields"
        )
        _add(rows, names, table)


def _add(rows: Lines, names: list[str], table: Table) -> None:
    fields = {
        name: rows.field(names.index(name)) for name in _REQUIRED + _OPTIONAL if name in names
    }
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
    if "score" not in fields:
        table.add(rows, query, target, reverse)
        return
    score = fields["score"].reals("the score")
    matches = np.rint(np.clip(score, 0, np.minimum(query.span, target.span))).astype(np.int64)
    own = score if table.options.score == "matches" else None
    table.add(rows, query, target, reverse, score=own, matches=matches)

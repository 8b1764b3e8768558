"""mummer match lists: a `> query [Reverse] [Len = N]` header, then `[target] r q length` rows."""

from __future__ import annotations

import re

import numpy as np

from fragchain.native.arrays import NONE, Bools
from fragchain.readers.anchors.mummer_reverse import Evidence, Matches
from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_ROW = re.compile(r"\s*(\S+\s+)?\d+\s+\d+\s+\d+\s*$")


def recognises(head: list[str]) -> bool:
    rows = [line for line in head if not line.startswith((">", "#"))]
    has_headers = any(line.startswith(">") for line in head)
    return has_headers and (not rows or any(_ROW.match(row) for row in rows))


def read(source: Source, table: Table) -> None:
    """Rows wait in `pending` until we know how the Reverse sections count."""
    parser = _Parser(table)
    evidence = Evidence()
    convention = table.options.mummer_reverse
    pending: list[Matches] = []
    source.skip_titles(lambda line: line.startswith(">"))
    for lines in source.blocks(at_blanks=True):
        pending.append(parser.parse(table.ledger.without_comments(lines, 3)))
        if convention == "auto":
            evidence.weigh(pending[-1], table.queries.lengths)
            convention = evidence.early_verdict()
        if convention != "auto" or not evidence.reverse_rows:
            _add(table, pending, convention)
    if pending:
        _add(table, pending, evidence.verdict())


def _add(table: Table, pending: list[Matches], convention: str) -> None:
    while pending:
        rows = pending.pop(0)
        qstart, tstart = rows.q - 1, rows.r - 1
        if convention == "forward":  # q is the rightmost base
            np.subtract(rows.q, rows.length, out=qstart, where=rows.reverse)
        elif convention == "complement":  # q counts from the far end
            total = table.queries.lengths[rows.query]
            rows.origin.require(
                (total != NONE) | ~rows.reverse,
                "Reverse matches made without -c need the query's length; "
                "give --query-seqs, or run mummer with -L",
            )
            qstart = np.where(rows.reverse, total - qstart - rows.length, qstart)
        table.add(
            rows.origin,
            Side(rows.query, qstart, qstart + rows.length),
            Side(rows.target, tstart, tstart + rows.length),
            rows.reverse,
            gapless=True,
        )


class _Parser:
    """Carries the open section and the file's layout from one block to the next."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._query = np.full(1, NONE, np.int32)
        self._reverse = np.zeros(1, np.bool_)
        self._width = 0
        self._has_substrings: bool | None = None
        self._after_row = False

    def parse(self, lines: Lines) -> Matches:
        is_header = lines.startswith(b">")
        self._check_layout(lines, is_header)
        self._open_sections(lines[is_header])
        is_row = ~is_header & (lines.count > 1)
        rows = lines[is_row]
        sizes = np.diff(
            np.searchsorted(rows.number, lines.number[is_header]), prepend=0, append=len(rows)
        )
        section = np.arange(len(sizes)).repeat(sizes)
        query, reverse = self._query.repeat(sizes), self._reverse.repeat(sizes)
        rows.require(query != NONE, "a match comes before the first '> query' header")
        targets = self._table.targets
        if self._width == 4:
            target = targets.encode(rows.field(0))
        else:
            target = targets.unnamed(len(rows), "reference")
        r, q, length = (
            rows.field(self._width - back).integers(what)
            for back, what in (
                (3, "the reference start"),
                (2, "the query start"),
                (1, "the length"),
            )
        )
        return Matches(rows.origin, section, query, target, reverse, r, q, length)

    def _check_layout(self, lines: Lines, is_header: Bools) -> None:
        """All rows are as wide as the first. With -s, each has one lone field after it."""
        if not len(lines):
            return
        if not self._width:
            widths = lines.count[~is_header & (lines.count >= 3) & (lines.count <= 4)]
            self._width = int(widths[0]) if len(widths) else 0
        is_row = ~is_header & (lines.count == self._width)
        after_row = np.concatenate([[self._after_row], is_row[:-1]])
        self._after_row = bool(is_row[-1])
        lone = ~is_header & (lines.count == 1)
        if self._has_substrings is None and after_row.any():
            self._has_substrings = bool(lone[np.argmax(after_row)])
        expected = f"{self._width or '3 or 4'} fields"
        if self._has_substrings:
            lines.require(lone | ~after_row, "expected the matched bases of the row before")
            lines.require_fields(is_header | is_row | after_row, expected)
        else:
            lines.require_fields(is_header | is_row, expected)

    def _open_sections(self, headers: Lines) -> None:
        """Afterwards section 0 is the one left open by the block before."""
        self._query, self._reverse = self._query[-1:], self._reverse[-1:]
        if not len(headers):
            return
        self._table.ledger.mark("sections", headers)
        spaced = headers.field(0).equals(b">")
        headers.require(headers.count > spaced, "the header has no query name")
        name_at = spaced.astype(np.int32)
        query = self._table.queries.encode(headers.field(name_at).skip(~spaced))
        length_at = np.maximum(headers.count - 3, name_at)
        has_length = (length_at > name_at) & headers.field(length_at).equals(b"Len", any_case=True)
        stating = headers[has_length]
        self._table.queries.learn(query[has_length], stating.field(stating.count - 1))
        last = np.where(has_length, length_at, headers.count) - 1
        reverse = (last > name_at) & headers.field(last).equals(b"Reverse", any_case=True)
        headers.require(
            last == name_at + reverse,
            lambda row: (
                f"expected '> query [Reverse] [Len = N]', found {headers.whole().quote(row)}"
            ),
        )
        self._query = np.concatenate([self._query, query])
        self._reverse = np.concatenate([self._reverse, reverse])

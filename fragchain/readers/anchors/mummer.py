"""Reads the lists of exact matches that `mummer` writes.

    > q Len = 100
      t   51  11  20
    > q Reverse Len = 100
      t  121  90  20

A header names a query and opens a *section* of matches on one of its strands. Its `Len` is there
only with -L. A row has the target's name, a position on the target, one on the query, and the
length. The name is left out if there is only one target. With -s, a line of bases follows each row.

Positions count from 1 and name the leftmost base, so the first match becomes q [10, 30) and
t [50, 70). The query position in a Reverse section is the exception, and has two conventions:

- "forward", with -c: it names the rightmost base. The second match is q [70, 90), reverse.
- "complement", without -c: it counts along the reverse complement. That match would say 11, not 90.

The file does not say which holds, so `mummer_reverse.py` works that out from the rows.
"""

import re

import numpy as np

from fragchain.native.arrays import NONE, Bools
from fragchain.readers.anchors.mummer_reverse import Evidence, Matches
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_ROW = re.compile(r"\s*(\S+\s+)?\d+\s+\d+\s+\d+\s*$")
#: A row has so many fields without the target's name, and with it.
_UNNAMED_WIDTH, _NAMED_WIDTH = 3, 4
#: The words `Len = N` are so many fields.
_LENGTH_FIELDS = 3


def recognises(head: list[str]) -> bool:
    """Return whether the first lines have a `>` header, and either a match or no other lines."""
    rows = [line for line in head if not line.startswith((">", "#"))]
    has_headers = any(line.startswith(">") for line in head)
    return has_headers and (not rows or any(_ROW.match(row) for row in rows))


def read(source: Source, table: TableBuilder) -> None:
    """Add the matches of a mummer list to `table`.

    From the first Reverse row on, blocks wait until the convention of such rows is known.
    """
    parser = _Parser(table)
    evidence = Evidence()
    convention = table.options.mummer_reverse
    waiting: list[Matches] = []
    source.skip_titles(lambda line: line.startswith(">"))
    for block in source.blocks(at_blanks=True):
        waiting.append(parser.parse_block(table.tracker.drop_comments(block, _UNNAMED_WIDTH)))
        if convention == "auto":
            evidence.weigh(waiting[-1], table.queries.lengths)
            convention = evidence.decide_early()
        if convention != "auto" or not evidence.reverse_rows:
            _add_waiting(waiting, convention, table)
    if waiting:
        _add_waiting(waiting, evidence.decide(), table)


def _add_waiting(waiting: list[Matches], convention: str, table: TableBuilder) -> None:
    """Convert the waiting blocks to our coordinates, and move them from that list to the table.

    `convention` is "forward" or "complement". It may be "auto" if no row is Reverse.
    """
    while waiting:
        rows = waiting.pop(0)
        qstart, tstart = rows.query_position - 1, rows.target_position - 1
        if convention == "forward":
            # The rightmost base, counted from 1, is also our end.
            np.subtract(rows.query_position, rows.length, out=qstart, where=rows.reverse)
        elif convention == "complement":
            query_length = table.queries.lengths[rows.query]
            sources = table.options.length_sources
            rows.origin.require(
                (query_length != NONE) | ~rows.reverse,
                "Reverse matches made without -c need the query's length; "
                f"give {sources.query}, or run mummer with -L{sources.hint}",
            )
            qstart = np.where(rows.reverse, query_length - qstart - rows.length, qstart)
        table.add(
            rows.origin,
            Side(rows.query, qstart, qstart + rows.length),
            Side(rows.target, tstart, tstart + rows.length),
            rows.reverse,
            gapless=True,
        )


class _Parser:
    """A parser carries the open section and the file's layout from one block to the next."""

    def __init__(self, table: TableBuilder) -> None:
        """Start before the first header. The names of sequences are registered in `table`."""
        self._table = table
        # These hold the query's code and the strand of each section of the current block.
        self._section_query = np.full(1, NONE, np.int32)
        self._section_reverse = np.zeros(1, np.bool_)
        #: This is the number of fields in a row, or 0 until the first row.
        self._width = 0
        #: This says whether a line of bases follows each row. It is None until that has been seen.
        self._has_bases: bool | None = None
        self._last_line_was_row = False

    def parse_block(self, lines: Lines) -> Matches:
        """Check a block of lines, and return its matches with their positions as written."""
        is_header = lines.startswith(b">")
        self._check_layout(lines, is_header)
        self._read_headers(lines[is_header])
        rows = lines[~is_header & (lines.count > 1)]
        # Count each section's rows, to give every row its section's query and strand.
        rows_before_header = np.searchsorted(rows.number, lines.number[is_header])
        row_counts = np.diff(rows_before_header, prepend=0, append=len(rows))
        query = self._section_query.repeat(row_counts)
        rows.require(query != NONE, "a match comes before the first '> query' header")
        if self._width == _NAMED_WIDTH:
            target = self._table.targets.encode(rows.field(0))
        else:
            target = self._table.targets.encode_unnamed(len(rows), "reference")
        on_target, on_query, length = map(
            rows.field, range(self._width - _UNNAMED_WIDTH, self._width)
        )
        return Matches(
            origin=rows.origin,
            section=np.arange(len(row_counts)).repeat(row_counts),
            query=query,
            target=target,
            reverse=self._section_reverse.repeat(row_counts),
            target_position=on_target.integers("the reference start"),
            query_position=on_query.integers("the query start"),
            length=length.integers("the length"),
        )

    def _check_layout(self, lines: Lines, is_header: Bools) -> None:
        """Raise `DataError` unless every row looks like the file's first.

        All rows must be equally wide. If a line of bases follows the first, one must follow each.
        """
        if not len(lines):
            return
        if not self._width:
            may_be_row = (lines.count == _UNNAMED_WIDTH) | (lines.count == _NAMED_WIDTH)
            widths = lines.count[~is_header & may_be_row]
            self._width = int(widths[0]) if len(widths) else 0
        is_row = ~is_header & (lines.count == self._width)
        follows_row = np.concatenate([[self._last_line_was_row], is_row[:-1]])
        self._last_line_was_row = bool(is_row[-1])
        is_one_field = ~is_header & (lines.count == 1)
        if self._has_bases is None and follows_row.any():
            self._has_bases = bool(is_one_field[np.argmax(follows_row)])
        expected = f"{self._width or '3 or 4'} fields"
        if self._has_bases:
            lines.require(
                is_one_field | ~follows_row, "expected the matched bases of the row before"
            )
            lines.require_fields(is_header | is_row | follows_row, expected)
        else:
            lines.require_fields(is_header | is_row, expected)

    def _read_headers(self, headers: Lines) -> None:
        """Set the query and strand of a block's sections from `> query [Reverse] [Len = N]` lines.

        Section 0 is the one that the block before left open, and header i opens section i + 1.
        """
        self._section_query = self._section_query[-1:]
        self._section_reverse = self._section_reverse[-1:]
        if not len(headers):
            return
        self._table.tracker.outline.mark("section", headers)
        # The name is the second field of `> q`, but the rest of the first field of `>q`.
        has_blank = headers.field(0).equals(b">")
        name_at = has_blank.astype(np.int32)
        headers.require(headers.count > name_at, "the header has no query name")
        queries = self._table.queries
        query = queries.encode(headers.field(name_at).skip(~has_blank))
        # The header may end in `Len = N`.
        length_at = np.maximum(headers.count - _LENGTH_FIELDS, name_at)
        has_length = (length_at > name_at) & headers.field(length_at).equals(b"Len", any_case=True)
        lengths = headers[has_length].field(headers.count[has_length] - 1)
        queries.learn_lengths(lengths, query[has_length], lengths.counts("the query length"))
        # The last field before that must be the name, or a `Reverse` right after the name.
        last_at = np.where(has_length, length_at, headers.count) - 1
        reverse = (last_at > name_at) & headers.field(last_at).equals(b"Reverse", any_case=True)
        headers.require(
            last_at == np.where(reverse, name_at + 1, name_at),
            lambda row: (
                f"expected '> query [Reverse] [Len = N]', found {headers.whole().quote(row)}"
            ),
        )
        self._section_query = np.concatenate([self._section_query, query])
        self._section_reverse = np.concatenate([self._section_reverse, reverse])

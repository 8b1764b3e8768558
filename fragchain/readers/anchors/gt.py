"""Reads the match files of chain2dim, from GenomeTools.

    start1 end1 start2 end2 weight
    50     79   10     39   30

Sequence 1 is the target. Starts are taken as they are, and ends are inclusive. So this row becomes
query [10, 40) and target [50, 80). The file has no header, no names and no strands.
"""

import logging
import re

import numpy as np

from fragchain.readers.collecting.names import Names
from fragchain.readers.collecting.table import Side, TableBuilder
from fragchain.readers.text.fields import Field
from fragchain.readers.text.source import Source

_WIDTH = 5
#: A row is five numbers, in any of the forms that a spreadsheet may give them.
_ROW = re.compile(r"\s*([0-9][0-9.,eE+]*\s+){4}-?[0-9][-+0-9.,eE]*\s*$")

_log = logging.getLogger(__name__)


def recognises(head: list[str]) -> bool:
    """Return whether any of the first lines is five bare numbers."""
    return any(map(_ROW.match, head))


def read(source: Source, table: TableBuilder) -> None:
    """Add the matches to `table`. Five numbers could be any table, so warn if we only guessed."""
    if table.options.format == "auto":
        _log.warning(
            "%s: read as chain2dim's format, whose ends are inclusive; say so with --format gt",
            source.name,
        )
    source.skip_titles(_ROW.match)
    for block in source.blocks(at_blanks=True):
        rows = table.tracker.drop_comments(block, _WIDTH)
        rows.require_fields(rows.count == _WIDTH, f"{_WIDTH} fields")
        tstart, tend, qstart, qend, weight = map(rows.field, range(_WIDTH))
        target = _read_side(tstart, tend, table.targets, default_name="reference")
        query = _read_side(qstart, qend, table.queries, default_name="query")
        reverse = np.zeros(len(rows), np.bool_)
        table.add_with_match_score(rows, query, target, reverse, weight.reals("the weight"))


def _read_side(start: Field, last: Field, names: Names, default_name: str) -> Side:
    """Return the spans on the query or the target, from their first and last positions."""
    return Side(
        names.encode_unnamed(len(start), default_name),
        start.integers(f"the {names.side} start"),
        last.integers(f"the {names.side} end") + 1,
    )

"""The match files of GenomeTools' chain2dim: `start1 end1 start2 end2 weight`, ends inclusive.

The first sequence is the target. The file has no names and no strands.
"""

import logging
import re

import numpy as np

from fragchain.readers.collecting.table import Side, Table
from fragchain.readers.text.source import Source

_ROW = re.compile(r"\s*([0-9][0-9.,eE+]*\s+){4}-?[0-9][-+0-9.,eE]*\s*$")

_log = logging.getLogger(__name__)


def recognises(head: list[str]) -> bool:
    return any(map(_ROW.match, head))


def read(source: Source, table: Table) -> None:
    if table.options.format == "auto":
        message = (
            "%s: read as chain2dim's format, whose ends are inclusive; say so with --format gt"
        )
        _log.warning(message, source.name)
    source.skip_titles(_ROW.match)
    for block in source.blocks(at_blanks=True):
        rows = table.ledger.without_comments(block, 5)
        rows.require_fields(rows.count == 5, "5 fields")
        target, query = (
            Side(
                sequences.unnamed(len(rows), name),
                rows.field(at).integers(f"the {sequences.side} start"),
                rows.field(at + 1).integers(f"the {sequences.side} end") + 1,
            )
            for sequences, name, at in (
                (table.targets, "reference", 0),
                (table.queries, "query", 2),
            )
        )
        weight = rows.field(4).reals("the weight")
        table.add_scored(rows, query, target, np.zeros(len(rows), np.bool_), weight)

"""The columns of the K-way TSV: `seq1 start1 end1 strand1` and so on. `tsv` reads the lines."""

import re

import numpy as np

from fragchain.native.arrays import Indexes
from fragchain.readers.collecting.multi_table import MultiTable
from fragchain.readers.collecting.table import Table
from fragchain.readers.text.fields import Field
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.source import Source

_COLUMN = re.compile(r"(?:seq|start|end|strand)([1-9][0-9]{0,8})")


def is_header(names: list[str]) -> bool:
    return "qstart" not in names and sum(bool(_COLUMN.fullmatch(name)) for name in names) >= 3


def open_on(
    names: list[str], table: Table, source: Source, line: int
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Take K from the header. Returns the required columns and the optional ones."""
    genomes = max(int(found[1]) for name in names if (found := _COLUMN.fullmatch(name)))
    table.multi.open(genomes, source.name, line)
    numbers = range(1, genomes + 1)
    required = (f"{kind}{number}" for number in numbers for kind in ("seq", "start", "end"))
    return tuple(required), ("score", *(f"strand{number}" for number in numbers))


def add(rows: Lines, index: dict[str, int], table: Table) -> None:
    genomes = range(table.multi.genomes)
    shape = len(rows), len(genomes)
    seq, start, end = (
        rows.fields([index[f"{kind}{genome + 1}"] for genome in genomes])
        for kind in ("seq", "start", "end")
    )
    reverse = np.zeros(shape, np.bool_)
    if stranded := [genome for genome in genomes if f"strand{genome + 1}" in index]:
        strands = rows.fields([index[f"strand{genome + 1}"] for genome in stranded])
        reverse[:, stranded] = strands.minus_strand().reshape(len(rows), len(stranded))
    table.ledger.mark("records", rows)
    table.multi.add(
        rows,
        _encode(seq, table.multi).reshape(shape),
        start.integers("a start").reshape(shape),
        end.integers("an end").reshape(shape),
        reverse,
        rows.field(index["score"]).reals("the score") if "score" in index else None,
    )


def _encode(names: Field, table: MultiTable) -> Indexes:
    local, distinct = names.names("a sequence's name")
    pairs = local.astype(np.int64).reshape(-1, table.genomes) * table.genomes + range(table.genomes)
    found, first, places = np.unique(pairs.ravel(), return_index=True, return_inverse=True)
    codes = np.empty(len(found), np.int32)
    for at in np.argsort(first).tolist():
        name, genome = divmod(int(found[at]), table.genomes)
        codes[at] = table.register(genome, distinct[name])
    return codes[places]

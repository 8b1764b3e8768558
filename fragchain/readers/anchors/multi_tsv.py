"""Reads the columns of a TSV that holds K-way anchors. `tsv.py` reads its lines and calls here.

    seq1  start1  end1  seq2  start2  end2  strand2  seq3  start3  end3  score
    t     50      80    q     10      40    -        r     0       30    28

The coordinates are already ours: 0-based, half-open and on the forward strand. The strands and the
score are optional. Genomes count from 1 in the header, and from 0 in the code.
"""

import re

import numpy as np

from fragchain.native.arrays import Indexes
from fragchain.readers.collecting.multi_table import MultiTableBuilder
from fragchain.readers.collecting.table import TableBuilder
from fragchain.readers.text.fields import Field
from fragchain.readers.text.lines import Lines

_COLUMN = re.compile(r"(?:seq|start|end|strand)(?P<genome>[1-9][0-9]{0,8})")
#: So many K-way columns make a header. It need not be complete, so an error can name the rest.
_MIN_COLUMNS = 3


def is_header(names: list[str]) -> bool:
    """Return whether these column names are those of a K-way table, and not of a pairwise one."""
    found = sum(bool(_COLUMN.fullmatch(name)) for name in names)
    return "qstart" not in names and found >= _MIN_COLUMNS


def count_genomes(names: list[str]) -> int:
    """Return K, which is the highest number of a genome in these column names."""
    return max(int(found["genome"]) for name in names if (found := _COLUMN.fullmatch(name)))


def list_columns(genome_count: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the names of the required columns, and of the optional ones, for so many genomes."""
    numbers = range(1, genome_count + 1)
    required = (f"{kind}{number}" for number in numbers for kind in ("seq", "start", "end"))
    return tuple(required), ("score", *(f"strand{number}" for number in numbers))


def add_rows(rows: Lines, place_of: dict[str, int], table: TableBuilder) -> None:
    """Add rows to the K-way table. `place_of` gives each column's index by its name."""
    genomes = range(table.multi.genome_count)
    shape = len(rows), len(genomes)
    # Each of these holds the K fields of the first row, then those of the second, and so on.
    seq, start, end = (
        rows.fields([place_of[f"{kind}{genome + 1}"] for genome in genomes])
        for kind in ("seq", "start", "end")
    )
    reverse = np.zeros(shape, np.bool_)
    if stranded := [genome for genome in genomes if f"strand{genome + 1}" in place_of]:
        strands = rows.fields([place_of[f"strand{genome + 1}"] for genome in stranded])
        reverse[:, stranded] = strands.minus_strand().reshape(len(rows), len(stranded))
    table.tracker.outline.mark("record", rows)
    table.multi.add(
        rows,
        _encode_names(seq, table.multi).reshape(shape),
        start.integers("a start").reshape(shape),
        end.integers("an end").reshape(shape),
        reverse,
        rows.field(place_of["score"]).reals("the score") if "score" in place_of else None,
    )


def _encode_names(names: Field, table: MultiTableBuilder) -> Indexes:
    """Return the table's code for each sequence name. `names` holds K names for each row.

    One name means different sequences in different genomes. So each distinct pair of a name and a
    genome is registered, once, in order of first appearance.
    """
    genome_count = table.genome_count
    name_index, distinct = names.names("a sequence's name")
    # Pack each pair into one number.
    pairs = name_index.astype(np.int64).reshape(-1, genome_count) * genome_count
    pairs += np.arange(genome_count)
    found, first_seen, inverse = np.unique(pairs.ravel(), return_index=True, return_inverse=True)
    codes = np.empty(len(found), np.int32)
    for at in np.argsort(first_seen).tolist():
        index, genome = divmod(int(found[at]), genome_count)
        codes[at] = table.register(genome, distinct[index])
    return codes[inverse]

"""UCSC chain files, which lift positions from the target to the query. They have no header.

    chain 49 t 200 + 50 110 q 100 + 10 65 1
    10  2  0
    20  8  5
    20

The first line has the score, then the name, length, strand, start and end of the target and of the
query, and then the chain's number. Each further line is a gapless block: its size, and the gap
after it on the target and on the query. An empty line ends the chain.
"""

import numpy as np

from fragchain.native.arrays import Ints
from fragchain.native.jit import kernel
from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Column, Texts, constant_column
from fragchain.writers.digits import print_field
from fragchain.writers.liftover import trace_liftable_rows
from fragchain.writers.paths import Paths, allocate_texts, find_ends, join_blocks
from fragchain.writers.render import Header, Sheet
from fragchain.writers.rows.records import Records

_TAB, _NEWLINE = b"\t\n"


def format_records(records: Records, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with a chain for each record. Its last column holds all the further lines."""
    paths, rows = trace_liftable_rows(records, anchors, "chain")
    place = records.place.take(rows)
    query_start, query_end, target_start, target_end = find_ends(paths, rows)
    query_length = anchors.query_lengths[place.query]
    # On the minus strand the format counts along the query's reverse complement.
    query_head = np.where(place.reverse, query_length - place.qend, place.qstart)
    columns = [
        constant_column("chain", len(rows)),
        Column(np.rint(records.values["score"].values[rows].astype(np.float64))),
        Column(place.target, anchors.target_names),
        Column(anchors.target_lengths[place.target]),
        constant_column("+", len(rows)),
        Column(place.tstart + target_start),
        Column(place.tstart + target_end),
        Column(place.query, anchors.query_names),
        Column(query_length),
        Column(place.reverse, "+-"),
        Column(query_head + query_start),
        Column(query_head + query_end),
        Column(rows, _format_bodies(paths)),
    ]
    return Sheet(columns, separator=b" ")


def _format_bodies(paths: Paths) -> Texts:
    """Return a text for each row: its number, and then the lines of its blocks."""
    has_blocks = np.diff(paths.offsets) > 0  # A row with no block is not written, nor numbered.
    numbers = np.cumsum(has_blocks, dtype=np.int64)
    block_ends = np.maximum(paths.query, paths.target) + paths.size
    texts = allocate_texts(paths, largest=block_ends.max(initial=len(numbers)))
    _print_bodies(paths, numbers, texts)
    return texts.trim()


@kernel
def _print_bodies(paths: Paths, numbers: Ints, out: Texts) -> None:
    """Fill `out` with each row's number and the lines of its blocks, joining blocks that touch."""
    at = 0
    for row in range(len(numbers)):
        block, stop = paths.offsets[row], paths.offsets[row + 1]
        at = print_field(numbers[row], _NEWLINE, out.data, at)
        while block < stop:
            size, after = join_blocks(paths, block, stop, False)
            at = print_field(size, _TAB if after < stop else _NEWLINE, out.data, at)
            if after < stop:
                target_gap = paths.target[after] - paths.target[block] - size
                query_gap = paths.query[after] - paths.query[block] - size
                at = print_field(target_gap, _TAB, out.data, at)
                at = print_field(query_gap, _NEWLINE, out.data, at)
            block = after
        out.offsets[row + 1] = at

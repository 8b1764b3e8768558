"""The rows of chains among K genomes, which have four columns of position for each genome."""

import numpy as np

from fragchain.native.arrays import Indexes, Ints
from fragchain.tables.frames import Table, k_way_position_columns
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.writers.rows.values import arrange_columns, list_values


def tabulate_k_way(chains: MultiChainTable, emit: str) -> Table:
    """Return the TSV's columns for `--emit anchors`, `chains` or `backtrace`."""
    anchors = chains.anchors
    rows, start, end = find_spans(chains, emit)
    seq, reverse = anchors.seq[rows], anchors.reverse[rows]
    positions = k_way_position_columns(seq, start, end, reverse, anchors.names)
    return arrange_columns(positions, list_values(chains, emit))


def find_spans(chains: MultiChainTable, emit: str) -> tuple[Indexes | slice, Ints, Ints]:
    """Return three things for each row of output: an anchor, the row's starts and its ends.

    The anchor is an index into the table, and has the row's sequences and strands. Starts and ends
    have a column for each genome.
    """
    members = chains.members
    if emit == "backtrace":
        return slice(None), chains.anchors.start, chains.anchors.end
    if emit == "anchors":
        return members.anchor, members.start, members.end
    # On the minus strand a chain runs downwards, so either of its two ends may be the lower.
    first, last = chains.offsets[:-1], chains.offsets[1:] - 1
    start = np.minimum(members.start[first], members.start[last])
    end = np.maximum(members.end[first], members.end[last])
    return members.anchor[first], start, end

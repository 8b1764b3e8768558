"""The rows of K-way chains, with four columns for each genome."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fragchain.native.arrays import Indexes, Ints
from fragchain.tables.frames import Table, arranged, k_way_positions
from fragchain.tables.rows.pairwise import values_of

if TYPE_CHECKING:
    from fragchain.tables.multi_chains import MultiChainTable


def spans_of(chains: MultiChainTable, emit: str) -> tuple[Indexes | slice, Ints, Ints]:
    """For each row of the output, an anchor with its sequences and strands, and its spans."""
    members = chains.members
    if emit == "backtrace":
        return slice(None), chains.anchors.start, chains.anchors.end
    if emit == "anchors":
        return members.anchor, members.start, members.end
    first, last = chains.offsets[:-1], chains.offsets[1:] - 1
    start = np.minimum(members.start[first], members.start[last])
    return members.anchor[first], start, np.maximum(members.end[first], members.end[last])


def table_of(chains: MultiChainTable, emit: str) -> Table:
    a, (rows, start, end) = chains.anchors, spans_of(chains, emit)
    places = k_way_positions(a.seq[rows], start, end, a.reverse[rows], a.names)
    return arranged(places, values_of(chains, emit))

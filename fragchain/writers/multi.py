"""K-way chains as PAF against genome 1."""

import numpy as np

from fragchain.native.arrays import Ints
from fragchain.tables.anchors import NO_MAPQ
from fragchain.tables.frames import Column, Place
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.rows.k_way import spans_of
from fragchain.tables.rows.pairwise import Alignment, Records, values_of
from fragchain.writers import paf
from fragchain.writers.render import Sheet


def as_paf(chains: MultiChainTable, emit: str) -> Sheet:
    """Each row of the TSV gives a record for genome 2, one for genome 3, and so on."""
    table, others = chains.anchors, chains.anchors.genomes - 1
    rows, start, end = spans_of(chains, emit)
    seq = table.seq[rows]
    on_query = (columns[:, 1:].ravel() for columns in (seq, start, end, table.reverse[rows]))
    on_target = (columns[:, 0].repeat(others) for columns in (seq, start, end))
    values = {
        name: column._replace(values=column.values.repeat(others))
        for name, column in values_of(chains, emit).items()
    }
    values["genome"] = Column(np.tile(np.arange(2, others + 2), len(seq)))
    matches, columns = table.matches[rows], _longer(end - start)
    if emit == "chains":
        members, first = chains.members, chains.offsets[:-1]
        steps = members.end - members.start
        gaps = np.zeros_like(steps)
        gaps[1:] = np.maximum(
            members.start[1:] - members.end[:-1], members.start[:-1] - members.end[1:]
        )
        gaps[first] = 0
        matches = np.add.reduceat(table.matches[members.anchor], first)
        columns = np.add.reduceat(_longer(steps) + _longer(gaps), first)
    alignment = Alignment(matches.repeat(others), columns.ravel(), np.full(columns.size, NO_MAPQ))
    lengths = paf.stand_in_lengths(table.lengths, table.seq.ravel(), table.end.ravel())
    records = Records(Place._make([*on_query, *on_target]), values, lambda: alignment)
    sequences = paf.Sequences(table.names, table.lengths, lengths)
    return paf.format_rows(records, sequences, sequences)


def _longer(spans: Ints) -> Ints:
    """The alignment columns of each other genome against the first."""
    return np.maximum(spans[:, 1:], spans[:, :1])

"""K-way chains: as TSV with four columns for each genome, or as PAF against genome 1."""

import numpy as np

from fragchain.native.arrays import Indexes, Ints
from fragchain.tables.anchors import NO_MAPQ
from fragchain.tables.multi_chains import MultiChains
from fragchain.writers import paf, tsv
from fragchain.writers.records import Alignment, Place, Records, values_of
from fragchain.writers.render import Column, Sheet


def _spans(chains: MultiChains, emit: str) -> tuple[Indexes | slice, Ints, Ints]:
    """For each row of the output, an anchor with its sequences and strands, and its spans."""
    members = chains.members
    if emit == "backtrace":
        return slice(None), chains.anchors.start, chains.anchors.end
    if emit == "anchors":
        return members.anchor, members.start, members.end
    first, last = chains.offsets[:-1], chains.offsets[1:] - 1
    start = np.minimum(members.start[first], members.start[last])
    return members.anchor[first], start, np.maximum(members.end[first], members.end[last])


def as_tsv(chains: MultiChains, emit: str, header: bool) -> Sheet:
    table = chains.anchors
    rows, start, end = _spans(chains, emit)
    positions = {}
    for genome in range(table.genomes):
        positions[f"seq{genome + 1}"] = Column(table.seq[rows, genome], table.names)
        positions[f"start{genome + 1}"] = Column(start[:, genome])
        positions[f"end{genome + 1}"] = Column(end[:, genome])
        positions[f"strand{genome + 1}"] = Column(table.reverse[rows, genome], "+-")
    return tsv.format_table(positions, values_of(chains, emit), header)


def as_paf(chains: MultiChains, emit: str) -> Sheet:
    """Each row of the TSV gives a record for genome 2, one for genome 3, and so on."""
    table, others = chains.anchors, chains.anchors.genomes - 1
    rows, start, end = _spans(chains, emit)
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

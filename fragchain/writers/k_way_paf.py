"""Chains among K genomes as PAF. Genome 1 is the target, and each other genome is a query.

A row of the TSV gives K - 1 lines, whose tag `gn` numbers the genome:

    b  900  10  40  -  a  800  50  80  30  30  255  cn:i:1 ... gn:i:2  tp:A:P  NM:i:0
    c  700  25  55  +  a  800  50  80  30  30  255  cn:i:1 ... gn:i:3  tp:A:P  NM:i:0
"""

import numpy as np

from fragchain.native.arrays import Ints
from fragchain.tables.anchors import NO_MAPQ
from fragchain.tables.frames import Column, Place
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.writers.paf import (
    Catalog,
    fill_in_lengths,
    list_fixed_columns,
    list_tags,
    warn_of_unknown_lengths,
)
from fragchain.writers.render import Sheet
from fragchain.writers.rows.k_way import find_spans
from fragchain.writers.rows.pairwise import measure_gaps
from fragchain.writers.rows.records import Counts
from fragchain.writers.rows.values import list_values


def format_chains(chains: MultiChainTable, emit: str) -> Sheet:
    """Return the columns of PAF, ready to print, for `--emit anchors`, `chains` or `backtrace`."""
    anchors, others = chains.anchors, chains.anchors.genomes - 1
    rows, start, end = find_spans(chains, emit)
    seq = anchors.seq[rows]
    place = Place(
        query=seq[:, 1:].ravel(),
        qstart=start[:, 1:].ravel(),
        qend=end[:, 1:].ravel(),
        reverse=anchors.reverse[rows][:, 1:].ravel(),
        target=seq[:, 0].repeat(others),
        tstart=start[:, 0].repeat(others),
        tend=end[:, 0].repeat(others),
    )
    tags = {
        name: column._replace(values=column.values.repeat(others))
        for name, column in list_values(chains, emit).items()
    }
    tags["genome"] = Column(np.tile(np.arange(2, anchors.genomes + 1), len(seq)))

    if emit == "chains":  # Add up each chain's members, and the gaps between them.
        members, first = chains.members, chains.offsets[:-1]
        in_members = _count_columns(members.end - members.start)
        in_gaps = _count_columns(measure_gaps(members.start, members.end, first))
        matches = np.add.reduceat(anchors.matches[members.anchor], first)
        columns = np.add.reduceat(in_members + in_gaps, first)
    else:
        matches, columns = anchors.matches[rows], _count_columns(end - start)
    counts = Counts(matches.repeat(others), columns.ravel(), np.full(columns.size, NO_MAPQ))

    warn_of_unknown_lengths(place, anchors.lengths, anchors.lengths)
    lengths = fill_in_lengths(anchors.lengths, anchors.seq.ravel(), anchors.end.ravel())
    catalog = Catalog(anchors.names, lengths)
    return Sheet(list_fixed_columns(place, counts, catalog, catalog) + list_tags(tags, counts))


def _count_columns(lengths: Ints) -> Ints:
    """Return the alignment columns of each other genome against the first: the longer length.

    `lengths` has a column for each genome, and the result one for each genome but the first.
    """
    return np.maximum(lengths[:, 1:], lengths[:, :1])

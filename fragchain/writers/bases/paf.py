"""PAF with the tags that minimap2 gives."""

from collections.abc import Iterator

import numpy as np

from fragchain.native.arrays import Ints
from fragchain.tables.frames import Column
from fragchain.tables.genome_alignment import AlignmentTable
from fragchain.writers.bases.operations import operations
from fragchain.writers.render import Sheet, render


def tags(alignment: AlignmentTable, rows: Ints, with_cs: bool, threads: int) -> list[Column]:
    """`de` counts a gap as one difference, whatever its length."""
    a, changes = alignment.anchors, (alignment.mismatches + alignment.gaps)[rows]
    columns = [
        Column(np.zeros(len(rows), np.int8), "P", prefix="tp:A:"),
        Column((a.columns - a.matches)[rows], prefix="NM:i:"),
        Column(a.score[rows], prefix="AS:i:"),
        Column(np.round(changes / (changes + a.matches[rows]), 4), prefix="de:f:"),
    ]
    if with_cs:
        columns.append(
            Column(np.arange(len(rows)), operations(alignment, rows, True, threads), prefix="cs:Z:")
        )
    return columns


def write(
    alignment: AlignmentTable, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[memoryview]:
    a = alignment.anchors
    query, target, (qstart, qend, tstart, tend) = (
        a.query[rows],
        a.target[rows],
        a.positions.take(rows),
    )
    others = tags(alignment, rows, with_cs, threads)
    others.insert(
        4, Column(np.arange(len(rows)), operations(alignment, rows, False, threads), prefix="cg:Z:")
    )
    columns = [
        Column(query, a.query_names),
        *map(Column, (a.query_lengths[query], qstart, qend)),
        Column(a.reverse[rows], "+-"),
        Column(target, a.target_names),
        *map(Column, (a.target_lengths[target], tstart, tend)),
        *(Column(column[rows]) for column in (a.matches, a.columns, a.mapq)),
    ]
    return render(Sheet(columns + others), threads)

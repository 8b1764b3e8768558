"""PAF with the tags that minimap2 gives. It has no header.

q  100  10  18  +  t  200  50  59  6  10  60  tp:A:P  NM:i:4  AS:i:3  de:f:0.3333  cg:Z:3=2D...
"""

from collections.abc import Iterator

import numpy as np

from fragchain.native.arrays import Ints
from fragchain.tables.frames import Column, constant_column, text_column
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.writers.bases.operations import format_cigars, format_cs_strings
from fragchain.writers.paf import Catalog, list_fixed_columns, mark_primary
from fragchain.writers.render import Sheet, render
from fragchain.writers.rows.pairwise import place_anchors
from fragchain.writers.rows.records import Counts


def write(
    alignment: AlignedBatch, rows: Ints, header: bool, with_cs: bool, threads: int
) -> Iterator[memoryview]:
    """Return the bytes of a line for each block in `rows`."""
    blocks = alignment.anchors
    columns = list_fixed_columns(
        place_anchors(blocks).take(rows),
        Counts(blocks.matches[rows], blocks.columns[rows], blocks.mapq[rows]),
        Catalog(blocks.query_names, blocks.query_lengths),
        Catalog(blocks.target_names, blocks.target_lengths),
    )
    columns += list_score_tags(alignment, rows)
    columns.append(text_column(format_cigars(alignment, rows, threads), prefix="cg:Z:"))
    if with_cs:
        columns.append(text_column(format_cs_strings(alignment, rows, threads), prefix="cs:Z:"))
    columns.append(mark_primary(np.ones(len(rows), np.bool_)))
    return render(Sheet(columns), threads)


def list_score_tags(alignment: AlignedBatch, rows: Ints) -> list[Column]:
    """Return the tags that PAF and SAM share: type, edit distance, score and divergence.

    The divergence counts a gap as one difference, whatever its length.
    """
    blocks, differences = alignment.anchors, (alignment.mismatches + alignment.gaps)[rows]
    divergence = differences / (differences + blocks.matches[rows])
    return [
        constant_column("P", len(rows), prefix="tp:A:"),
        Column((blocks.columns - blocks.matches)[rows], prefix="NM:i:"),
        Column(blocks.score[rows], prefix="AS:i:"),
        Column(np.round(divergence, 4), prefix="de:f:"),
    ]

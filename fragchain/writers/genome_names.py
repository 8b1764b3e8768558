"""Marks rows with the name of their genome, for an output that holds several genomes."""

from dataclasses import replace

from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import constant_column
from fragchain.tables.genome_alignment import AlignedBatch
from fragchain.writers.render import Sheet

#: This stands between the names of a genome and of its sequence, as in the tools for pangenomes.
_SEPARATOR = "#"


def add_column(sheet: Sheet, genome: str) -> Sheet:
    """Return a sheet of TSV or BED with one more column, which has the genome's name."""
    column = constant_column(genome, len(sheet.columns[0].values))
    header = sheet.header.replace(b"\n", b"\tgenome\n")
    return sheet._replace(columns=[*sheet.columns, column], header=header)


def prefix_queries(blocks: Anchors, genome: str) -> Anchors:
    """Return the blocks with each query called "genome#query", unless it already starts so."""
    prefix = genome + _SEPARATOR
    new_name = {name: prefix + name.removeprefix(prefix) for name in blocks.query_names}
    if len(set(new_name.values())) < len(new_name):  # The genome has both "a" and "genome#a".
        new_name = {name: prefix + name for name in blocks.query_names}
    return replace(
        blocks,
        query_names=list(new_name.values()),
        unanchored={new_name[name]: length for name, length in blocks.unanchored.items()},
        query_unknown={new_name[name]: runs for name, runs in blocks.query_unknown.items()},
    )


def prefix_batch(batch: AlignedBatch, genome: str) -> AlignedBatch:
    """Return a batch whose queries are renamed as by `prefix_queries`."""
    blocks = prefix_queries(batch.anchors, genome)
    return replace(batch, anchors=blocks, queries=replace(batch.queries, names=blocks.query_names))

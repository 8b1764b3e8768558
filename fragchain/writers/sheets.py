"""Picks the rows and the format that the options ask for, and returns the `Sheet` to print.

A sheet holds the header and the columns of an output, which `render.py` turns into text.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from fragchain.model.output import Output
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import BlockColumns, ChainTable
from fragchain.tables.events import Events
from fragchain.tables.frames import Column, Table, k_way_position_columns
from fragchain.writers.render import Header, Sheet
from fragchain.writers.rows.k_way import tabulate_k_way
from fragchain.writers.rows.pairwise import list_anchors, list_blocks, list_rows
from fragchain.writers.tsv import format_table

if TYPE_CHECKING:
    from fragchain.tables.multi_anchors import MultiAnchors
    from fragchain.tables.multi_chains import MultiChainTable
    from fragchain.tables.variants import VariantTable


def sheet_of_chains(chains: ChainTable, output: Output, genomes: tuple[str, ...] = ()) -> Sheet:
    """Return the sheet of `--emit anchors`, `chains`, `backtrace` or `support`.

    `genomes` holds the paths of the target and the query, if they are known.
    """
    records = list_rows(chains, _choose_rows(output))
    header = Header(output.header, genomes)
    return _load_format(output.to).format_records(records, chains.anchors, header)


def needs_blocks(chains: ChainTable, output: Output) -> bool:
    """Tell whether the output has a row for each colinear block, so needs `sheet_of_blocks`.

    A glocal or tile chain may change its strand or sequence. Only TSV can show that in one row,
    so the other formats get its blocks instead.
    """
    rows = _choose_rows(output)
    return rows == "blocks" or (rows == "chains" and output.to != "tsv" and bool(chains.along))


def sheet_of_blocks(
    chains: ChainTable, blocks: BlockColumns, output: Output, genomes: tuple[str, ...]
) -> Sheet:
    """Return a sheet with a row for each block that is as long as `--min-block`."""
    records = list_blocks(chains, blocks, output.min_block)
    header = Header(output.header, genomes)
    return _load_format(output.to).format_records(records, chains.anchors, header)


def sheet_of_events(events: Events, chains: ChainTable, output: Output) -> Sheet:
    """Return the sheet of `--emit events`, which were read from these chains."""
    header, format = Header(output.header), _load_format(output.to)
    if output.to == "vcf":
        from fragchain.tables.genome_alignment import AlignmentTable

        targets = chains.targets if isinstance(chains, AlignmentTable) else None
        return format.format_events(events, chains.anchors, header, targets)
    return format.format_events(events, chains.anchors, header)


def sheet_of_variants(variants: VariantTable, output: Output, is_first: bool) -> Sheet:
    """Return the sheet of a part of `--emit variants`, as VCF or TSV. The first has the header."""
    has_header = output.header and is_first
    if output.to == "vcf":
        return _load_format("vcf").format_variants(variants, Header(has_header))
    return format_table(variants.table(), has_header)


def sheet_of_k_way_anchors(anchors: MultiAnchors, output: Output) -> Sheet:
    """Return a sheet of K-way anchors that have not been chained, with their scores."""
    positions = anchors.seq, anchors.start, anchors.end, anchors.reverse
    table = k_way_position_columns(*positions, anchors.names)
    return format_table({**table, "score": Column(anchors.score)}, output.header)


def sheet_of_table(table: Table, output: Output) -> Sheet:
    """Return the sheet of a plain table. As BED it has the same columns, and no header."""
    return format_table(table, output.header and output.to == "tsv")


def sheet_of_k_way(chains: MultiChainTable, output: Output) -> Sheet:
    """Return the sheet of chains among K genomes, which only PAF and TSV can hold."""
    if output.to == "paf":
        return _load_format("k_way_paf").format_chains(chains, output.emit)
    return format_table(tabulate_k_way(chains, output.emit), output.header)


def sheet_of_anchors(anchors: Anchors, output: Output) -> Sheet:
    """Return a sheet of anchors that have not been chained, with their scores."""
    records = list_anchors(anchors, {"score": Column(anchors.score)})
    return _load_format(output.to).format_records(records, anchors, Header(output.header))


def _choose_rows(output: Output) -> str:
    """Return the value of `--emit` to use. A UCSC chain file has whole chains, not anchors."""
    return "chains" if output.to == "chain" and output.emit == "anchors" else output.emit


def _load_format(name: str) -> ModuleType:
    """Import and return the module of a format. A run loads only the format that it writes."""
    return import_module(f"{__package__}.{name}")

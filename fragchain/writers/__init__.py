"""Chains to bytes. A format is a module with `format_records(records, anchors, header)`."""

from importlib import import_module

from fragchain.model.output import Output
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import BlockColumns, ChainTable
from fragchain.tables.events import Events
from fragchain.tables.frames import Column
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.rows import pairwise
from fragchain.writers import tsv
from fragchain.writers.render import Sheet


def sheet_of(chains: ChainTable, output: Output, genomes: tuple[str, ...] = ()) -> Sheet:
    """Return the rows that `--emit` names. `genomes` are the paths of the target and the query."""
    emit = "chains" if output.to == "chain" and output.emit == "anchors" else output.emit
    return _format(getattr(pairwise, emit)(chains), chains.anchors, output, genomes)


def needs_blocks(chains: ChainTable, output: Output) -> bool:
    """Tell whether the output is a row for each block. Only a table can hold a chain that turns."""
    wants_chains = output.emit == "chains" or (output.emit == "anchors" and output.to == "chain")
    return output.emit == "blocks" or (wants_chains and output.to != "tsv" and bool(chains.along))


def sheet_of_blocks(
    chains: ChainTable, blocks: BlockColumns, output: Output, genomes: tuple[str, ...]
) -> Sheet:
    rows = pairwise.blocks(chains, blocks, output.min_block)
    return _format(rows, chains.anchors, output, genomes)


def sheet_of_events(events: Events, anchors: Anchors, output: Output) -> Sheet:
    if output.to == "tsv":
        return tsv.format_table(events.table(), output.header)
    events = events.cut_at_origins(anchors.target_lengths)
    return import_module(f"{__name__}.{output.to}").format_events(events, anchors, output.header)


def sheet_of_k_way(chains: MultiChainTable, output: Output) -> Sheet:
    from fragchain.tables.rows import k_way
    from fragchain.writers import multi

    if output.to == "paf":
        return multi.as_paf(chains, output.emit)
    return tsv.format_table(k_way.table_of(chains, output.emit), output.header)


def sheet_of_anchors(anchors: Anchors, output: Output) -> Sheet:
    rows = pairwise.unchained(anchors, {"score": Column(anchors.score)})
    return _format(rows, anchors, output, ())


def _format(
    rows: pairwise.Records, anchors: Anchors, output: Output, genomes: tuple[str, ...]
) -> Sheet:
    more = (genomes,) if output.to == "delta" and genomes else ()
    writer = import_module(f"{__name__}.{output.to}")
    return writer.format_records(rows, anchors, output.header, *more)

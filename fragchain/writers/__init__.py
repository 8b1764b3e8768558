"""Chains to bytes. A format is a module with `format_records(records, anchors, header)`."""

from importlib import import_module

from fragchain.model.output import Output
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import Chains
from fragchain.tables.frames import Column
from fragchain.tables.multi_chains import MultiChains
from fragchain.tables.rows import pairwise
from fragchain.writers import tsv
from fragchain.writers.render import Sheet


def sheet_of(chains: Chains | MultiChains, output: Output, genomes: tuple[str, ...] = ()) -> Sheet:
    """`genomes` are the paths of the target and the query, if known."""
    emit, to, header = output.emit, output.to, output.header
    if isinstance(chains, MultiChains):
        from fragchain.tables.rows import k_way
        from fragchain.writers import multi

        return (
            multi.as_paf(chains, emit)
            if to == "paf"
            else tsv.format_table(k_way.table_of(chains, emit), header)
        )
    if emit in ("events", "summary"):
        found = getattr(chains, emit)(output.min_event)
        if to == "tsv":
            return tsv.format_table(found.table(), header)
        return import_module(f"{__name__}.{to}").format_events(found, chains.anchors, header)
    emit = "chains" if to == "chain" and emit == "anchors" else emit
    if emit == "blocks" or (emit == "chains" and to != "tsv" and chains.along):
        # Only a table can hold a chain that turns.
        rows = pairwise.blocks(chains, output.min_event, output.min_block)
    else:
        rows = getattr(pairwise, emit)(chains)
    more = (genomes,) if to == "delta" and genomes else ()
    return import_module(f"{__name__}.{to}").format_records(rows, chains.anchors, header, *more)


def sheet_of_anchors(anchors: Anchors, output: Output) -> Sheet:
    rows = pairwise.unchained(anchors, {"score": Column(anchors.score)})
    return import_module(f"{__name__}.{output.to}").format_records(rows, anchors, output.header)

"""Chains to bytes. A format is a module with `format_records(records, anchors, header)`."""

from importlib import import_module

from fragchain.model.output import Output
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import Chains
from fragchain.tables.multi_chains import MultiChains
from fragchain.writers import records
from fragchain.writers.render import Column, Sheet


def sheet_of(chains: Chains | MultiChains, output: Output, genomes: tuple[str, ...] = ()) -> Sheet:
    """`genomes` are the paths of the target and the query, if known."""
    emit, to, header = output.emit, output.to, output.header
    if isinstance(chains, MultiChains):
        from fragchain.writers import multi

        return multi.as_paf(chains, emit) if to == "paf" else multi.as_tsv(chains, emit, header)
    if emit in ("events", "summary"):
        from fragchain.writers import events

        if emit == "summary":
            return events.summary_as_tsv(chains.summary(output.min_event), chains.anchors, header)
        return getattr(events, f"as_{to}")(chains.events(output.min_event), chains.anchors, header)
    emit = "chains" if to == "chain" and emit == "anchors" else emit
    if emit == "blocks" or (emit == "chains" and to != "tsv" and chains.along):
        # Only a table can hold a chain that turns.
        rows = records.blocks(chains, output.min_event, output.min_block)
    else:
        rows = getattr(records, emit)(chains)
    more = (genomes,) if to == "delta" and genomes else ()
    return import_module(f"{__name__}.{to}").format_records(rows, chains.anchors, header, *more)


def sheet_of_anchors(anchors: Anchors, output: Output) -> Sheet:
    rows = records.unchained(anchors, {"score": Column(anchors.score)})
    return import_module(f"{__name__}.{output.to}").format_records(rows, anchors, output.header)

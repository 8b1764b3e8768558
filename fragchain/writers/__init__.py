"""Chains to bytes. A format is a module with `format_records(records, anchors, header)`."""

from importlib import import_module

from fragchain.tables.chains import Chains
from fragchain.tables.multi_chains import MultiChains
from fragchain.writers import records
from fragchain.writers.render import Sheet


def sheet_of(chains: Chains | MultiChains, emit: str, to: str, header: bool) -> Sheet:
    if isinstance(chains, MultiChains):
        from fragchain.writers import multi

        return multi.as_paf(chains, emit) if to == "paf" else multi.as_tsv(chains, emit, header)
    emit = "chains" if to == "chain" and emit == "anchors" else emit
    if emit == "chains" and to != "tsv" and chains.along:
        emit = "blocks"  # only a table can hold a chain that turns
    rows = getattr(records, emit)(chains)
    return import_module(f"{__name__}.{to}").format_records(rows, chains.anchors, header)

"""Chains to bytes. A format is a module with `format_records(records, anchors, header)`."""

from importlib import import_module
from typing import IO

from fragchain.multi.results import MultiChains
from fragchain.results import Chains
from fragchain.writers import multi, records


def write(
    chains: Chains | MultiChains, stream: IO[bytes], emit: str, to: str, header: bool
) -> None:
    if isinstance(chains, MultiChains):
        blocks = multi.as_paf(chains, emit) if to == "paf" else multi.as_tsv(chains, emit, header)
    else:
        emit = "chains" if to == "chain" and emit == "anchors" else emit
        if emit == "chains" and to != "tsv" and chains.along:
            emit = "blocks"  # only a table can hold a chain that turns
        rows = getattr(records, emit)(chains)
        blocks = import_module(f"{__name__}.{to}").format_records(rows, chains.anchors, header)
    for block in blocks:
        stream.write(block)

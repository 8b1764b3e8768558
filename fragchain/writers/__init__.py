"""Chains to bytes. A format is a module with `format_records(records, anchors, header)`."""

from importlib import import_module
from typing import IO

from fragchain.results import Chains
from fragchain.writers import records


def write(chains: Chains, stream: IO[bytes], emit: str, to: str, header: bool) -> None:
    rows = getattr(records, emit)(chains)
    for block in import_module(f"{__name__}.{to}").format_records(rows, chains.anchors, header):
        stream.write(block)

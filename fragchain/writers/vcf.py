"""Events as VCF 4.3 with symbolic alleles, placed on the target."""

import re
from urllib.parse import quote

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE
from fragchain.tables import events as kinds
from fragchain.tables.anchors import Anchors
from fragchain.tables.events import Events
from fragchain.tables.frames import Column
from fragchain.writers.render import Sheet

_ALLELES = {
    kinds.INVERSION: ("INV", "Inversion"),
    kinds.MOVE: ("TRA", "Translocation: these bases lie elsewhere in the query"),
    kinds.INVERTED_MOVE: ("INVTR", "Inverted translocation"),
    kinds.DUPLICATION: ("DUP", "Duplication: the query has a further copy of these bases"),
    kinds.INSERTION: ("INS", "Insertion"),
    kinds.DELETION: ("DEL", "Deletion"),
    kinds.REPLACEMENT: ("REPL", "Replacement by other sequence of about the same length"),
}
_INFO = {
    "SVTYPE": ("String", "Kind of event"),
    "END": ("Integer", "Last base of the event on the target"),
    "SVLEN": ("Integer", "Length of the event, negative for a deletion"),
    "QNAME": ("String", "Query sequence"),
    "QSTART": ("Integer", "Start on the query, 0-based"),
    "QEND": ("Integer", "End on the query, exclusive"),
    "QSTRAND": ("String", "Strand of the query"),
}
_COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


def format_events(events: Events, anchors: Anchors, header: bool) -> Sheet:
    """POS is the base before the event, or the first base if there is none. REF is N."""
    lines = []
    order = np.lexsort((events.tend, events.tstart, events.target))
    for row in np.array([events.event, *events.place(), events.length], np.int64)[
        :, order
    ].T.tolist():
        kind, query, qstart, qend, reverse, target, tstart, tend, length = row
        allele, size = _ALLELES[kind][0], -length if kind == kinds.DELETION else length
        name = quote(anchors.query_names[query], "|/#+@!$&*()[]", errors="surrogateescape")
        values = allele, max(tend, 1), size, name, qstart, qend, "+-"[reverse]
        info = ";".join(f"{key}={value}" for key, value in zip(_INFO, values, strict=True))
        place = f"{anchors.target_names[target]}\t{max(tstart, 1)}"
        lines.append(f"{place}\t.\tN\t<{allele}>\t.\tPASS\t{info}")
    text = _header(anchors).encode(errors="surrogateescape")
    return Sheet([Column(np.arange(len(lines)), lines)], text * header)


def _header(anchors: Anchors) -> str:
    lines = ["fileformat=VCFv4.3", "source=fragchain"]
    for name, length in zip(anchors.target_names, anchors.target_lengths.tolist(), strict=True):
        if bad := re.search(r"[\s,<>]", name):
            raise DataError(
                f"the target name {name!r} has {bad[0]!r}, which VCF cannot hold; "
                "rename it, or use --to bed"
            )
        lines.append(f"contig=<ID={name}{f',length={length}' * (length != NONE)}>")
    lines += [f'ALT=<ID={name},Description="{text}">' for name, text in _ALLELES.values()]
    lines += [
        f'INFO=<ID={name},Number=1,Type={kind},Description="{text}">'
        for name, (kind, text) in _INFO.items()
    ]
    return "".join(f"##{line}\n" for line in lines) + _COLUMNS

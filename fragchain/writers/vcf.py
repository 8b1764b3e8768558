"""Events as VCF 4.3 with symbolic alleles, placed on the target.

    #CHROM  POS  ID  REF  ALT    QUAL  FILTER  INFO
    t       500  .   N    <DEL>  .     PASS    SVTYPE=DEL;END=553;SVLEN=-53;QNAME=q;QSTART=480;...

POS counts from 1 and is the base before the event, or the first base if there is none before it.
REF is always N, since the bases may not be at hand.
"""

import re
from urllib.parse import quote

import numpy as np

from fragchain.errors import DataError
from fragchain.native.arrays import NONE
from fragchain.tables import events as kinds
from fragchain.tables.anchors import Anchors
from fragchain.tables.events import Events
from fragchain.tables.frames import text_column
from fragchain.writers.render import Header, Sheet

#: Each kind of event has a symbolic allele, and a description for the header.
_ALLELES = {
    kinds.INVERSION: ("INV", "Inversion"),
    kinds.MOVE: ("TRA", "Translocation: these bases lie elsewhere in the query"),
    kinds.INVERTED_MOVE: ("INVTR", "Inverted translocation"),
    kinds.DUPLICATION: ("DUP", "Duplication: the query has a further copy of these bases"),
    kinds.INSERTION: ("INS", "Insertion"),
    kinds.DELETION: ("DEL", "Deletion"),
    kinds.REPLACEMENT: ("REPL", "Replacement by other sequence of about the same length"),
}
#: Each key of the INFO column has a type and a description.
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
#: These marks stay as they are in a query's name. Others, such as ";", are percent-encoded.
_SAFE_IN_INFO = "|/#+@!$&*()[]"


def format_events(events: Events, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with a line for each event, sorted along the target."""
    events = events.cut_at_origins(anchors.target_lengths)
    order = np.lexsort((events.tend, events.tstart, events.target))
    table = np.array([events.event, *events.place(), events.length], np.int64).T[order]
    lines = []
    for kind, query, qstart, qend, reverse, target, tstart, tend, length in table.tolist():
        allele, _ = _ALLELES[kind]
        info = {
            "SVTYPE": allele,
            "END": max(tend, 1),
            "SVLEN": -length if kind == kinds.DELETION else length,
            "QNAME": quote(anchors.query_names[query], _SAFE_IN_INFO, errors="surrogateescape"),
            "QSTART": qstart,
            "QEND": qend,
            "QSTRAND": "-" if reverse else "+",
        }
        info_text = ";".join(f"{key}={value}" for key, value in info.items())
        place = f"{anchors.target_names[target]}\t{max(tstart, 1)}"
        lines.append(f"{place}\t.\tN\t<{allele}>\t.\tPASS\t{info_text}")
    # The header is made even if it is not wanted, because that checks the targets' names.
    header_text = _format_header(anchors).encode(errors="surrogateescape")
    return Sheet([text_column(lines)], header_text if header.is_wanted else b"")


def _format_header(anchors: Anchors) -> str:
    """Return the header's lines, or raise `DataError` for a target name that VCF cannot hold."""
    lines = ["fileformat=VCFv4.3", "source=fragchain"]
    for name, length in zip(anchors.target_names, anchors.target_lengths.tolist(), strict=True):
        if bad := re.search(r"[\s,<>]", name):
            raise DataError(
                f"the target name {name!r} has {bad[0]!r}, which VCF cannot hold; "
                "rename it, or use --to bed"
            )
        length_field = "" if length == NONE else f",length={length}"
        lines.append(f"contig=<ID={name}{length_field}>")
    lines += [f'ALT=<ID={name},Description="{text}">' for name, text in _ALLELES.values()]
    lines += [
        f'INFO=<ID={name},Number=1,Type={kind},Description="{text}">'
        for name, (kind, text) in _INFO.items()
    ]
    return "".join(f"##{line}\n" for line in lines) + _COLUMNS

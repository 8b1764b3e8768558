"""Events as VCF 4.3 with symbolic alleles, placed on the target.

    #CHROM  POS  ID  REF  ALT    QUAL  FILTER  INFO
    t       500  .   G    <DEL>  .     PASS    SVTYPE=DEL;END=553;SVLEN=-53;QNAME=q;QSTART=480;...

POS counts from 1 and is the base before the event, or the first base if there is none before it.
REF is that base, or N if the target's bases are not at hand. SVLEN is the length on the target,
from which htslib works out where a record ends. Only an insertion has its length on the query.
"""

import numpy as np

from fragchain.tables import events as kinds
from fragchain.tables.anchors import Anchors
from fragchain.tables.events import Events
from fragchain.tables.frames import text_column
from fragchain.tables.packed_sequences import PackedSequences
from fragchain.tables.sequences import BASES
from fragchain.writers.render import Header, Sheet
from fragchain.writers.vcf.header import define_info, escape, format_header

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
    "SVLEN": ("Integer", "Length on the target, negative for a deletion, or inserted length"),
    "QNAME": ("String", "Query sequence"),
    "QSTART": ("Integer", "Start on the query, 0-based"),
    "QEND": ("Integer", "End on the query, exclusive"),
    "QSTRAND": ("String", "Strand of the query"),
}


def format_events(
    events: Events, anchors: Anchors, header: Header, targets: PackedSequences | None
) -> Sheet:
    """Return a sheet with a line for each event, sorted along the target.

    `targets` has the target's bases, if they are known.
    """
    events = events.cut_at_origins(anchors.target_lengths)
    order = np.lexsort((events.tend, events.tstart, events.target))
    table = np.array([events.event, *events.place(), events.length], np.int64).T[order]
    lines = []
    for kind, query, qstart, qend, reverse, target, tstart, tend, length in table.tolist():
        allele, _ = _ALLELES[kind]
        position, end = max(tstart, 1), max(tend, 1)
        size = length if kind == kinds.INSERTION else end - position
        info = {
            "SVTYPE": allele,
            "END": end,
            "SVLEN": -size if kind == kinds.DELETION else size,
            "QNAME": escape(anchors.query_names[query]),
            "QSTART": qstart,
            "QEND": qend,
            "QSTRAND": "-" if reverse else "+",
        }
        info_text = ";".join(f"{key}={value}" for key, value in info.items())
        ref = "N"
        if targets is not None:
            (code,) = targets.take(targets.start[[target]] + position - 1)
            ref = "ACGTN"[min(code, BASES)]
        place = f"{anchors.target_names[target]}\t{position}"
        lines.append(f"{place}\t.\t{ref}\t<{allele}>\t.\tPASS\t{info_text}")
    definitions = [f'ALT=<ID={name},Description="{text}">' for name, text in _ALLELES.values()]
    definitions += [define_info(key, "1", kind, text) for key, (kind, text) in _INFO.items()]
    # The header is made even if it is not wanted, because that checks the targets' names.
    text = format_header(anchors.target_names, anchors.target_lengths, definitions)
    return Sheet([text_column(lines)], text if header.is_wanted else b"")

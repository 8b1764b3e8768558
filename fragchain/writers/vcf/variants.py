"""Variants as VCF 4.3, with their alleles spelled out.

#CHROM  POS  ID  REF      ALT    QUAL  FILTER  INFO                                 FORMAT  q
t       101  .   G        T      .     PASS    .                                    GT      1
t       500  .   ACG...T  A      .     PASS    SVTYPE=DEL;SVLEN=-53;KIND=deletion   GT      1
t       900  .   C        <INV>  .     PASS    SVTYPE=INV;SVLEN=600;END=1500;...    GT      1
"""

import numpy as np
from numpy import uint64

from fragchain.native.arrays import NONE, Shorts2D
from fragchain.native.jit import kernel
from fragchain.tables.frames import Column, Texts, constant_column, text_column
from fragchain.tables.variants import VariantTable
from fragchain.writers.digits import print_field
from fragchain.writers.render import Header, Sheet
from fragchain.writers.vcf.header import define_info, escape, format_header

_TAB, _POINT, _ZERO = b"\t.0"
_LAST_DIGIT = 9
_DEFINITIONS = (
    'FILTER=<ID=PASS,Description="All filters passed">',
    'FILTER=<ID=conflict,Description="Contigs disagree, so no genome has a call of ALT">',
    'ALT=<ID=INV,Description="Inversion, to be applied after the records inside it">',
    define_info("SVTYPE", "1", "String", "INS, DEL, REPL (both alike in length), INV or BND"),
    define_info("SVLEN", "A", "Integer", "Length of ALT less that of REF, or of an inversion"),
    define_info("END", "1", "Integer", "Last base of an inversion"),
    define_info("KIND", ".", "String", "Kinds of the events that the record spells out"),
    define_info("SOURCE", ".", "String", "Where bases were copied or moved from, as name:from-to"),
    define_info("MATEID", ".", "String", "The breakend that this one is joined to"),
    define_info("SVINSSEQ", ".", "String", "Bases between this breakend and its mate"),
    'FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
)


def format_variants(variants: VariantTable, header: Header) -> Sheet:
    """Return a sheet with a line for each record."""
    count, structures = len(variants), variants.structures
    # Only the structural records have an ID or INFO. The others show their missing value, ".".
    structure_of_row = np.full(count, NONE)
    structure_of_row[list(structures)] = np.arange(len(structures))
    infos = [_format_info(variants, row) for row in structures]
    columns = [
        Column(variants.target, variants.target_names),
        Column(variants.tstart + 1),
        Column(structure_of_row, [structure.id or "." for structure in structures.values()]),
        text_column(variants.ref),
        text_column(variants.alt),
        constant_column(".", count),
        Column(variants.genotypes.max(axis=1) > 0, ["conflict", "PASS"]),
        Column(structure_of_row, infos),
        constant_column("GT", count),
        text_column(_format_genotypes(variants.genotypes)),
    ]
    if not header.is_wanted:
        return Sheet(columns)
    text = format_header(
        variants.target_names, variants.target_lengths, _DEFINITIONS, variants.genomes
    )
    return Sheet(columns, text)


def _format_genotypes(genotypes: Shorts2D) -> Texts:
    """Return the genotypes of each record as one text, with tabs between them."""
    width = len(str(genotypes.max(initial=0))) + 1
    texts = Texts(
        np.empty(width * genotypes.size, np.uint8), np.zeros(len(genotypes) + 1, np.int64)
    )
    _print_genotypes(genotypes, texts)
    return texts.trim()


@kernel
def _print_genotypes(genotypes: Shorts2D, out: Texts) -> None:
    """Fill `out` with a text for each row of genotypes."""
    at = 0
    for row in range(len(genotypes)):
        for genotype in genotypes[row]:
            if genotype > _LAST_DIGIT:
                at = print_field(genotype, _TAB, out.data, at)
            else:
                out.data[uint64(at)] = _POINT if genotype == NONE else _ZERO + genotype
                out.data[uint64(at + 1)] = _TAB
                at += 2
        at -= 1  # The last genotype needs no tab.
        out.offsets[row + 1] = at


def _format_info(variants: VariantTable, row: int) -> str:
    """Return the INFO of the structural record in this row."""
    svtype, svlen, kinds, sources, _, mate_id, inserted = variants.structures[row]
    position = int(variants.tstart[row]) + 1
    # SVLEN has a value for each ALT. It is known for the first, and grows with the ALT's length.
    alt_sizes = [len(alt) for alt in variants.alt.read(row).split(b",")]
    svlens = [] if svlen is None else [svlen + size - alt_sizes[0] for size in alt_sizes]
    values = {
        "SVTYPE": svtype,
        "SVLEN": ",".join(map(str, svlens)),
        "END": position + (svlen or 0) if svtype == "INV" else None,
        "KIND": ",".join(kind.replace(" ", "_") for kind in kinds),
        "SOURCE": ",".join(f"{escape(name)}:{start + 1}-{end}" for name, start, end in sources),
        "MATEID": mate_id,
        "SVINSSEQ": inserted,
    }
    return ";".join(f"{key}={value}" for key, value in values.items() if value not in (None, ""))

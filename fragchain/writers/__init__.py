"""Turns results into bytes, in three steps:

    chains ── rows/ ──▶ Records ── a format ──▶ Sheet ── render.py ──▶ bytes

`--emit` chooses the rows, and `--to` the format. A format is the module that `--to` names. It has
`format_records(records, anchors, header)`, or `format_events(events, anchors, header)`, or both,
and they return a `Sheet`. To add a format, copy `bed.py` and name the new one in the table of
formats in `model/`.

    tsv.py  paf.py  bed.py  chain.py  delta.py  vcf/       the formats
    k_way_paf.py   PAF for chains among K genomes
    trees.py       TSV for chains between trees
    bases/         PAF, SAM and MAF of `fragchain align`, which show the bases themselves
    plot/          dot plots and ribbons

    sheets.py      picks the rows and the format that the options ask for
    rows/          lays chains out as rows, whatever the format
    paths.py       works out which bases of a row pair up, for PAF, chain and delta
    liftover.py    checks what chain and delta files need
    names.py       checks the names of sequences for SAM and VCF
    genome_names.py  marks the rows of one genome among several
    bgzf.py        compresses what other tools will index
    render.py      prints a `Sheet`
    digits.py      prints numbers inside kernels
"""

from fragchain.writers.sheets import (
    needs_blocks,
    sheet_of_anchors,
    sheet_of_blocks,
    sheet_of_chains,
    sheet_of_events,
    sheet_of_k_way,
    sheet_of_k_way_anchors,
    sheet_of_table,
    sheet_of_variants,
)

__all__ = [
    "needs_blocks",
    "sheet_of_anchors",
    "sheet_of_blocks",
    "sheet_of_chains",
    "sheet_of_events",
    "sheet_of_k_way",
    "sheet_of_k_way_anchors",
    "sheet_of_table",
    "sheet_of_variants",
]

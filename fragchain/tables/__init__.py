"""The data that passes between the stages, stored as parallel arrays.

A table checks itself and gives views of its own columns. The stages that compute the tables live
in the folders above this one.

What the readers make:

    anchors.py           anchors between two genomes
    alignments.py        the gapless blocks inside those anchors, from CIGARs and the like
    axes.py              the anchors as seen from the query or from the target
    multi_anchors.py     anchors among K genomes
    sequences.py         DNA as an array of codes
    packed_sequences.py  a target, in half a byte for each base
    stored_sequences.py  queries whose bases wait in a stream
    trees.py             ordered trees
    seeds.py             seeds between two trees, and chains of them

What the chainers, the aligner and `differences` make:

    chains.py            chains between two genomes
    members.py           the anchors that those chains are made of
    multi_chains.py      chains among K genomes
    genome_alignment.py  chains that are aligned base by base
    columns.py           the bases behind such an alignment
    events.py            inversions, translocations, insertions and so on
    summary.py           where each query lies
    variants.py          the records of a VCF, and the stretches that have a call
    genomes.py           the counts of each genome's differences

What the tables share:

    checks.py            checks of the arrays that a caller gives
    frames.py            named columns, ready to be printed or handed to pandas
"""

"""Reads files of sequences, either for their bases or only for their lengths.

    genomes.py       reads and checks a genome, from a file or from a caller's own objects
    genome_lists.py  names and checks the genomes of a run that has several
    lengths.py       reads the lengths of sequences, also from `.fai` and `.sizes` files
    formats.py       opens a file, and tells its format from its first bytes
    fasta.py         reads FASTA
    genbank.py       reads GenBank

A new format is a module with `read(pieces, file, line)`, and an entry in the table of formats.py.
"""

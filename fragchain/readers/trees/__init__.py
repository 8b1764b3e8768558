"""Reads ordered trees, RNA structures as trees, and the seeds that a user gives between trees.

    formats.py       tells a file's format from its first lines, and calls that format's reader
    newick.py        reads Newick
    nexus.py         reads the Newick trees inside a NEXUS file
    dot_bracket.py   reads RNA structures as RNAfold writes them
    stockholm.py     reads RNA alignments that have a consensus structure
    rna.py           turns RNA structures into trees, for the two formats above
    seeds.py         reads the table of `--seeds`

A new format is a module with `read(lines, file)`, and a rule in formats.py that recognises it.
"""

from fragchain.readers.trees.formats import read as read

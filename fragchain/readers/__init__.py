"""The readers turn files into tables, and say in which file and line an input is wrong.

    anchors/          reads anchors, with one file for each format: PAF, delta, BLAST and so on
    trees/            reads trees and RNA structures, and the seeds between them
    glocal_costs.py   reads the table of `--glocal-costs`
    collecting/       checks the rows that a format of anchors has read, and gathers them
    sequences/        reads genomes, or only the lengths of their sequences
    text/             turns bytes into lines, fields and numbers, for all of the above

Each part imports only from those below it in this list.
"""

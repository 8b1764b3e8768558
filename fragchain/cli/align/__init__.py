"""`fragchain align` aligns one genome or many to a target.

command.py       declares the options and the help, and checks them
one_genome.py    runs the alignment of one genome
many_genomes.py  runs that of several, and joins their outputs
formatting.py    turns alignments, variants and the core into bytes, for both
"""

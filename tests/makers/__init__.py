"""Makes the inputs of the tests and benchmarks from a seed, and judges results against the truth.

alignments   random gapped alignments, written in each aligner's format
cases        random anchors and rules, and the check of their chains against the twin
dialects     anchors as each tool writes them, and as spreadsheets save them again
mutations    a valid input for every reader, and damage to it
dna          short random DNA as text
simulate     long genomes as arrays, evolved with the origin of every base on record
history      a genome with planted events, and how well an alignment recovers them
clade        draft genomes that descend from one ancestor along a tree
eukaryote    a pair of genomes with transposons, tandem repeats and biased stretches
faults       counts of misaligned and misplaced blocks
rearranging  queries made of exact pieces of a target, with events nested in one another

Tests and published benchmarks rely on the data that a seed gives, so keep the order of the draws.
"""

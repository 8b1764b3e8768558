"""States each model of the package again in plain Python, for the tests to compare with.

A *twin* follows a definition step by step, and shares no algorithm with the package. It is slow, so
it suits only small inputs.

colinear    chains of two sequences, and the conversion of anchors to and from the package's tables
rearranged  glocal and tile chains
multi       chains of K genomes, and the join of pairwise files
filter      the rules of delta-filter
trees       seeds and their chains in ordered trees
aligner     base-level alignment, exact matches, and the check of a PAF record against the bases
"""

"""The chainers turn a table of anchors into chains.

Each family of algorithms has a folder, and no family imports another:

- `colinear/` finds chains that keep the order of both sequences.
- `multi/` does the same for three or more genomes.
- `rearranged/` finds chains that keep the order of only one sequence.
- `filter/` keeps the alignments that MUMmer's delta-filter would keep.
- `trees/` chains seeds between ordered trees.
- `overlap_estimate.py` estimates what a run loses by not allowing anchors to overlap.

The families stand on two shared folders:

- `batches/` groups the anchors, runs a chainer on threads, and ranks the chains that it finds.
- `structures/` holds the data structures of the sweeps and searches.
"""

"""These data structures serve the sweeps and searches of every family of chainers.

Each one is a named tuple of arrays. Python code allocates it, and kernels use it through the
helpers of its module.

Four files answer the question "which is the best item at or below this key?":

- `staircase.py` explains the idea. Its keys are small integers, with a slot for each.
- `steps.py` is for millions of such keys, of which few are in use at one time.
- `btree.py` takes any integers as keys, so that coordinates need not be ranked first.
- `prefix_max.py` gives only the best value, and is the fastest for that.

Linear gap costs need four more:

- `planes.py` decides which of two chains is the better predecessor.
- `wedges.py` finds the best predecessor among those whose link is longer on x than on y.
- `lookahead.py` recognises chains that are too weak to be extended.
- `envelope.py` bounds from above what any chain can bring an anchor.

The rest are general:

- `bitset.py` is an ordered set of small integers.
- `buckets.py` is an ordered index of records, on which `steps` and `wedges` are built.
- `heap.py` is a priority queue.
- `kdtree.py` lays points out as a k-d tree, and has the stack that a search of one needs.
"""

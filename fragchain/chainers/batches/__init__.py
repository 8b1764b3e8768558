"""This folder runs any family's chainer over a whole table of anchors.

These words are used throughout the chainers:

- A "group" is a set of anchors that may be chained together, such as those of one query, target
  and strand. A "batch" is one or more whole groups, and is the unit of work for the threads.
- A "box" is an anchor as a chainer sees it: a rectangle in a plane, numbered within its batch.
- A "link" is the step from one box of a chain to the next. The earlier box is the "predecessor".
- A "chainer" is a function that takes a batch and returns its "trace", which gives the best chain
  that ends in each box.

Start reading at `solving.py`, which drives the rest:

- `grouping.py` defines groups and cuts them into batches.
- `trace.py` defines the trace, and reads the best chains out of it.
- `further.py` finds the second and later chains for `--top`.
- `repairing.py` brings a trace up to date after a chain has been taken out of it.
- `winners.py` chooses among the chains of competing groups, and orders the output.
- `forecast.py` estimates how far a slow run has come.

The families also share these parts:

- `passes.py` reads a large group forwards and backwards, to drop anchors before it is chained.
- `corridor.py` uses those passes to drop the anchors that lie far from the best chain.
- `naive.py` is the quadratic chainer against which the others are checked.
- `borders.py` orders the starts and ends of boxes for a sweep.
- `terms.py` scales costs to whole numbers, and scores a trimmed anchor.
"""

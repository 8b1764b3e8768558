"""Colinear chains keep the order of both sequences, and stay on one strand.

A chainer sees each anchor as a "box" in a plane, with x along the query and y along the target.
Start reading with these files:

- `driver.py` chains a whole table. It also says how to add a chainer.
- `groups.py` groups the anchors, and turns them into boxes.
- `link.py` says when one box may follow another, and what that costs.

Each value of `--algo` has a module of its name:

- `naive.py` tries every pair of boxes.
- `dp.py` fills a dynamic programming table.
- `sweep.py` passes a line over the boxes.
- `hybrid.py` switches between the table and the sweep.
- `gapcost/` charges for gaps, and handles `--overlap` and `--max-gap`.

The chainers rely on these:

- `view.py` lets kernels read and sort boxes straight in the table, without copying columns.
- `bands.py` lets several threads share the sweep of one group.
- `grid.py` numbers the rows and columns of the table for `dp` and `hybrid`.
- `kdtree.py` searches for a box's best predecessor under any costs.

These work on the chainers' results:

- `members.py` gives the trimmed coordinates and the scores of the anchors in the chosen chains.
- `repair.py` plugs this family into the shared code for `--top`.
- `peeling.py` finds many further chains where gaps are free, by sweeping a `shortlist.py`.
- `support.py` measures how near each anchor is to an optimal chain.
- `unavoidable.py` finds the anchors that are in every optimal chain.
"""

from fragchain.chainers.colinear.driver import chain_colinear

__all__ = ["chain_colinear"]

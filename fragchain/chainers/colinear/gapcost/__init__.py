"""`--algo gapcost` finds optimal chains when links have a cost, a longest gap, or overlaps.

- `choice.py` picks the fastest exact method for the costs in hand.
- `separable.py` is the method for one rate on both sequences.
- `linear.py` is Myers and Miller's method, for any `mismatch`, `indel` and `open`.
- `reach.py` spares that method the search for most chance matches.
- `strips.py` adds `--overlap` to that method.

All other costs are left to the search in `colinear/kdtree.py`. If only the best chain of a large
group is wanted, `batches/corridor.py` first drops most of its anchors.
"""

from fragchain.chainers.colinear.gapcost.choice import chain, find_best_chains

__all__ = ["chain", "find_best_chains"]

"""This gives the shared code for `--top` the link rule and the k-d tree of colinear chains.

`batches.solving.repairer` imports this module by name, when a run first needs a repair.
"""

from fragchain.chainers.batches.further import peeler
from fragchain.chainers.colinear import kdtree, link

take_chains = peeler(link, kdtree, link.start_alone)

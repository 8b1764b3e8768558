"""This gives the shared code for `--top` the link rule and the k-d tree of colinear chains.

`batches.solving.load_chain_taker` imports this module by name, when a run first needs a repair.
"""

from fragchain.chainers.batches.further import make_chain_taker
from fragchain.chainers.colinear import kdtree, link

take_chains = make_chain_taker(link, kdtree, link.start_alone)

"""Finds the further chains of `--top`, using the k-d tree to repair the scores after each one."""

from fragchain.chainers.batches.further import make_chain_taker
from fragchain.chainers.batches.trace import start_alone
from fragchain.chainers.multi import kdtree, link

take_chains = make_chain_taker(link, kdtree, start_alone)

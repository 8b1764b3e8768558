"""Finds the further chains of `--top`, using the k-d tree to repair the scores after each one."""

from fragchain.chainers.batches.further import peeler
from fragchain.chainers.batches.trace import start_alone
from fragchain.chainers.multi import kdtree, link

take_chains = peeler(link, kdtree, start_alone)

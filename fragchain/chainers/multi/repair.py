"""Further chains, repaired with this family's tree. Only `--top` imports it."""

from fragchain.chainers.batches.further import peeler
from fragchain.chainers.batches.trace import start_alone
from fragchain.chainers.multi import kdtree, link

take_chains = peeler(link, kdtree, start_alone)

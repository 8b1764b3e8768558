"""Further chains, repaired with this family's tree. Only `--top` imports it."""

from fragchain.chainers.batches.further import peeler
from fragchain.chainers.colinear import kdtree, link

take_chains = peeler(link, kdtree, link.start_alone)

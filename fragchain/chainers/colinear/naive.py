"""`--algo naive` tries every pair of anchors, in O(k²) time. It honours every option."""

from fragchain.chainers.batches.naive import naive_chainer
from fragchain.chainers.colinear import link

chain = naive_chainer(link, link.start_alone)

"""`--algo naive` tries every pair of anchors, in O(k²) time. It honours every option."""

from fragchain.chainers.batches.naive import make_naive_chainer
from fragchain.chainers.colinear import link

chain = make_naive_chainer(link, link.start_alone)

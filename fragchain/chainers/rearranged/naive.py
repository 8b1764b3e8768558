"""Runs `--algo naive`, which tries every pair of anchors as a check on glocal and tile."""

from fragchain.chainers.batches.naive import make_naive_chainer
from fragchain.chainers.batches.trace import start_alone
from fragchain.chainers.rearranged import link

chain = make_naive_chainer(link, start_alone)

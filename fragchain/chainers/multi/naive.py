"""Runs `--algo naive`, which tries every pair of K-way anchors as a check on the engines."""

from fragchain.chainers.batches.naive import make_naive_chainer
from fragchain.chainers.batches.trace import start_alone
from fragchain.chainers.multi import link

chain = make_naive_chainer(link, start_alone)

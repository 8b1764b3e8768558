"""`--algo naive`. It checks both engines."""

from fragchain.chainers.batches.naive import naive_chainer
from fragchain.chainers.batches.trace import start_alone
from fragchain.chainers.multi import link

chain = naive_chainer(link, start_alone)

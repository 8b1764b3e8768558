"""Groups to traces. An algorithm is a module with `chain(batch, link)`."""

from collections.abc import Callable
from importlib import import_module

from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.link import Link

Chainer = Callable[[Batch, Link], Trace]


def load(algo: str) -> Chainer:
    return import_module(f"{__name__}.{algo}").chain

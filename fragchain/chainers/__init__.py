"""Groups to traces. An algorithm is a module with `chain(batch)`; see `batch` for the types."""

from collections.abc import Callable
from importlib import import_module

from fragchain.chainers.batch import Batch, Trace

Chainer = Callable[[Batch], Trace]


def load(algo: str) -> Chainer:
    return import_module(f"{__name__}.{algo}").chain

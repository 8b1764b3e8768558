"""Groups to traces. An algorithm is a module with `chain(batch, link)`."""

from collections.abc import Callable
from importlib import import_module

from fragchain.chainers.batch import Trace


def load(module: str) -> Callable[..., Trace]:
    return import_module(f"{__name__}.{module}").chain

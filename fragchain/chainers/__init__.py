"""Groups to traces. An algorithm is a module with `chain(batch, link)`."""

from collections.abc import Callable
from importlib import import_module

from fragchain.chainers.batch import Trace


def load(module: str) -> Callable[..., Trace]:
    return import_module(f"{__name__}.{module}").chain


def repairer(module: str, link: object) -> Callable[..., tuple[int, int]]:
    """The module's `take_chains`, imported on first use, as only `--top` needs it."""
    return lambda *arguments: import_module(f"{__name__}.{module}").take_chains(link, *arguments)

"""Shortens a command's first run, by compiling its kernels in two processes."""

from contextlib import AbstractContextManager

from fragchain.cli.common.signals import cleaning_up
from fragchain.model.options import resolve_threads
from fragchain.native import first_run


def compiling_ahead(run: str, threads: int | None) -> AbstractContextManager[None]:
    """Return a context in which a missing kernel makes a worker compile this run's later ones."""
    first_run.plan_worker(run, resolve_threads(threads))
    return cleaning_up(first_run.stop_worker)

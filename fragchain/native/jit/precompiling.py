"""Compiles kernels into the store ahead of their first use.

An entry of the store is the object code of one kernel for one combination of array types. numba
holds the GIL while it compiles, so the workers are processes and not threads.
"""

import pkgutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module

from fragchain.errors import DataError
from fragchain.native.first_run import start_worker
from fragchain.native.jit.kernels import KERNELS
from fragchain.native.jit.machine import list_levels
from fragchain.native.jit.store import NOT_WRITABLE, PORTABLE_STORE, Entry, find_store

#: The kernels that these packages define or import are compiled.
_PACKAGES = [
    f"fragchain.{name}"
    for name in ("readers", "chainers", "writers", "aligner", "differences", "api")
]
#: Progress is checked this often.
_POLL_SECONDS = 0.2


def _list_entries(portable: bool) -> list[Entry]:
    """Import every module that may have kernels, and return the entries of all kernels."""
    for package in _PACKAGES:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            with suppress(ModuleNotFoundError):  # The plots need matplotlib, which is optional.
                import_module(module.name)
    entries = []
    for kernel in KERNELS:
        for variant in kernel.signature.list_variants():
            if portable:
                entries += [kernel.make_portable_entry(variant, level) for level in list_levels()]
            else:
                entries.append(kernel.choose_entry(variant))
    return entries


def compile_all(portable: bool, start_share: float) -> None:
    """Compile each missing entry that no other process is compiling. This runs in a worker.

    The worker goes once round the list, starting at `start_share` (0 to 1) of its length. Workers
    start far apart, because neighbouring kernels share helpers that each worker compiles once.
    """
    entries = _list_entries(portable)
    start = int(start_share * len(entries))
    for entry in entries[start:] + entries[:start]:
        entry.compile_if_unclaimed()


def compile_modules(modules: Sequence[str]) -> None:
    """Compile the usual variant of each kernel of these modules. This runs in a worker."""
    for module in modules:
        import_module(module)
        for kernel in [each for each in KERNELS if each.function.__module__ == module]:
            usual_variant = next(kernel.signature.list_variants())
            kernel.choose_entry(usual_variant).compile_if_unclaimed()


class Precompiler:
    """Runs the worker processes that fill the store."""

    def __init__(self, portable: bool, processes: int) -> None:
        """Start up to `processes` workers. Always call `stop` later.

        With `portable`, they fill the store that a wheel carries, and not this machine's.
        """
        self.store = PORTABLE_STORE if portable else find_store()
        self._refusal = f"cannot write {self.store.folders[0]}" if portable else NOT_WRITABLE
        self.entries = _list_entries(portable)
        #: These entries were not in the store at the start.
        self.missing = [entry for entry in self.entries if entry.read() is None]
        if self.missing and not self.store.writable:
            raise DataError(self._refusal)
        count = min(processes, len(self.missing))
        self._workers = [
            start_worker("compile_all", portable, worker / count) for worker in range(count)
        ]

    def watch_progress(self) -> Iterator[int]:
        """Wait for the workers, and meanwhile keep yielding how many entries they have stored."""
        left = self.missing
        for worker in self._workers:
            while worker.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    worker.wait(_POLL_SECONDS)
                left = [entry for entry in left if entry.read() is None]
                yield len(self.missing) - len(left)
        # An entry is left if its worker failed, or if another run has its lock. `load` shows the
        # worker's error, or waits for the other run.
        for entry in left:
            entry.load()
            if entry.read() is None:
                raise DataError(self._refusal)

    def stop(self) -> None:
        """Kill the workers that are still running."""
        for worker in self._workers:
            worker.kill()

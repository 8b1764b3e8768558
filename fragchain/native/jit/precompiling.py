"""Compiles all kernels into the store ahead of their first use.

An entry of the store is the object code of one kernel for one combination of array types. numba
holds the GIL while it compiles, so the workers are processes and not threads.
"""

import pkgutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module

from fragchain.errors import DataError
from fragchain.native.jit.kernels import KERNELS
from fragchain.native.jit.store import NOT_WRITABLE, Entry, find_folders

#: Progress is checked this often.
_POLL_SECONDS = 0.2


def _list_entries(packages: Sequence[str]) -> list[Entry]:
    """Import every module of the packages, and return the entries of all kernels known by then."""
    for package in packages:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            with suppress(ModuleNotFoundError):  # The plots need matplotlib, which is optional.
                import_module(module.name)
    return [
        kernel.make_entry(variant)
        for kernel in KERNELS
        for variant in kernel.signature.list_variants()
    ]


def _start_worker(packages: Sequence[str], start_share: float) -> subprocess.Popen[bytes]:
    """Start and return a process that calls `_compile_entries` with these arguments.

    The worker has a session of its own, so Ctrl-C reaches only this process, which then stops it.
    """
    code = (
        f"import sys; sys.path[:] = {sys.path}; from {__name__} import _compile_entries; "
        f"_compile_entries({packages}, {start_share})"
    )
    command = [sys.executable, "-c", code]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)


def _compile_entries(packages: Sequence[str], start_share: float) -> None:
    """Compile each missing entry that no other process is compiling. This runs in a worker.

    The worker goes once round the list, starting at `start_share` (0 to 1) of its length. Workers
    start far apart, because neighbouring kernels share helpers that each worker compiles once.
    """
    entries = _list_entries(packages)
    start = int(start_share * len(entries))
    for entry in entries[start:] + entries[:start]:
        entry.compile_if_unclaimed()


class Precompiler:
    """Runs the worker processes that fill the store."""

    def __init__(self, packages: Sequence[str], processes: int) -> None:
        """Start up to `processes` workers on the packages' kernels. Always call `stop` later."""
        self.entries = _list_entries(packages)
        #: These entries were not in the store at the start.
        self.missing = [entry for entry in self.entries if entry.read() is None]
        if self.missing and not find_folders().writable:
            raise DataError(NOT_WRITABLE)
        count = min(processes, len(self.missing))
        self._workers = [_start_worker(packages, worker / count) for worker in range(count)]

    def watch_progress(self) -> Iterator[int]:
        """Wait for the workers, and meanwhile keep yielding how many entries they have stored."""
        left = self.missing
        for worker in self._workers:
            while worker.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    worker.wait(_POLL_SECONDS)
                left = [entry for entry in left if entry.read() is None]
                yield len(self.missing) - len(left)
        # An entry is left if the disk is full, or if another run has its lock. `load` waits for it.
        for entry in left:
            entry.load()
            if entry.read() is None:
                raise DataError(NOT_WRITABLE)

    def stop(self) -> None:
        """Kill the workers that are still running."""
        for worker in self._workers:
            worker.kill()

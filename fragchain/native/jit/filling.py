"""Fills the store ahead of use. numba holds the GIL while it compiles, so workers are processes."""

import pkgutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module

from fragchain.errors import DataError
from fragchain.native.jit import KERNELS, store

_WORKER = f"import sys; sys.path[:] = {{}}; from {__name__} import _work; _work(*{{}})"
_POLL_SECONDS = 0.2


def entries(packages: Sequence[str]) -> list[store.Entry]:
    """Each variant of each kernel that the packages define or import."""
    for package in packages:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            with suppress(ModuleNotFoundError):  # matplotlib is optional
                import_module(module.name)
    return [kernel.entry(variant) for kernel in KERNELS for variant in kernel.signature.variants()]


def _work(packages: Sequence[str], share: float) -> None:
    """Go round all entries. Workers start far apart, as neighbours share their helpers."""
    found = entries(packages)
    start = int(share * len(found))
    for entry in found[start:] + found[:start]:
        entry.fill()


class Filling:
    """Starts the workers. Call `stop` in the end, whatever that is."""

    def __init__(self, packages: Sequence[str], processes: int) -> None:
        self.entries = entries(packages)
        self.missing = [entry for entry in self.entries if entry.read() is None]
        if self.missing and not store.folders()[1]:
            raise DataError(store.NOT_WRITABLE)
        count = min(processes, len(self.missing))
        codes = (_WORKER.format(sys.path, (packages, worker / count)) for worker in range(count))
        self._workers = [
            subprocess.Popen(
                [sys.executable, "-c", code], stdin=subprocess.DEVNULL, start_new_session=True
            )
            for code in codes
        ]

    def progress(self) -> Iterator[int]:
        """The count of entries done, again and again until the end."""
        left = self.missing
        for worker in self._workers:
            while worker.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    worker.wait(_POLL_SECONDS)
                left = [entry for entry in left if entry.read() is None]
                yield len(self.missing) - len(left)
        for entry in left:  # another run has its lock, or the disk is full
            entry.load()
            if entry.read() is None:
                raise DataError(store.NOT_WRITABLE)

    def stop(self) -> None:
        for worker in self._workers:
            worker.kill()

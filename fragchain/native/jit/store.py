"""Keeps each kernel's object code in a file, named by a hash of all that the code depends on.

Several processes may need a kernel at once, as under `make -j`. One of them takes its lock and
compiles it, while the others wait and then load it. A file ends in a checksum, and a damaged one
is compiled again. If no folder can be written, every run compiles its kernels in memory.
"""

import fcntl
import hashlib
import logging
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fragchain.native.jit.machine import describe_toolchain, link

NOT_WRITABLE = "cannot write the kernel store; set NUMBA_CACHE_DIR to a writable folder"
_CHECKSUM_BYTES = 4

_log = logging.getLogger(__name__)


class Folders(NamedTuple):
    """Says where the store is."""

    #: Object code is looked for in these folders, in order.
    readable: list[Path]
    #: New code goes here. It is the last of the readable folders, or None if none can be written.
    writable: Path | None


def _is_writable(folder: Path) -> bool:
    """Create the folder if it is missing, and return True if files can be written in it."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK | os.X_OK)
    return False


@cache
def find_folders() -> Folders:
    """Return the folders of the store.

    The candidates are NUMBA_CACHE_DIR, the package's own `__pycache__` and the user's cache, in
    that order. The first that can be written ends the list. Those before it are still read, as a
    shared install may have been compiled by its administrator.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    candidates = [Path(chosen, "fragchain")] if chosen else []
    candidates.append(Path(__file__).parents[2] / "__pycache__/kernels")
    if os.path.isabs(user_cache):  # "~" is not expanded for a user who has no home.
        candidates.append(Path(user_cache, "fragchain"))
    for count, folder in enumerate(candidates, 1):
        if _is_writable(folder):
            return Folders(candidates[:count], folder)
    return Folders(candidates, None)


class Entry:
    """Reads, compiles and stores the object code of one kernel for one set of argument types."""

    def __init__(self, name: str, key: str, build: Callable[[str], bytes]) -> None:
        """Work out the file's name, without touching the disk.

        `name` only makes the file recognisable. `key` identifies the kernel's source and types.
        `build` compiles the kernel: given a symbol, it returns object code that defines it.
        """
        self._symbol = "k" + hashlib.sha256(describe_toolchain() + key.encode()).hexdigest()[:32]
        self._file = f"{name}-{self._symbol}.o"
        self._build = build

    def load(self) -> Callable[..., int]:
        """Return the kernel as a function to call, compiling and storing it first if need be."""
        code = self.read()
        if code is None:
            with self._hold_lock(wait=True):
                code = self.read()  # Another process may have stored it during the wait.
                if code is None:
                    _log_once(logging.INFO, "compiling the kernels that this run needs, just once")
                    code = self._build(self._symbol)
                    if not self._write(code):
                        _log_once(logging.WARNING, f"{NOT_WRITABLE}, or every run compiles again")
        return link(code, self._symbol)

    def compile_if_unclaimed(self) -> None:
        """Compile and store the code, unless it is stored or another process is compiling it."""
        with self._hold_lock(wait=False) as may_compile:
            if may_compile and self.read() is None:
                self._write(self._build(self._symbol))

    def read(self) -> bytes | None:
        """Return the stored object code, or None if no folder has an undamaged copy."""
        for folder in find_folders().readable:
            with suppress(OSError):
                data = (folder / self._file).read_bytes()
                code, checksum = data[:-_CHECKSUM_BYTES], data[-_CHECKSUM_BYTES:]
                if checksum == self._compute_checksum(code):
                    return code
        return None

    def _compute_checksum(self, code: bytes) -> bytes:
        """Return the CRC-32 of the symbol and the code, which another kernel's file would fail."""
        return zlib.crc32(code, zlib.crc32(self._symbol.encode())).to_bytes(_CHECKSUM_BYTES)

    def _write(self, code: bytes) -> bool:
        """Store the code, and return True on success. No reader ever sees half of the file."""
        if folder := find_folders().writable:
            unfinished = folder / f".{os.urandom(8).hex()}.tmp"
            with suppress(OSError):
                try:
                    unfinished.write_bytes(code + self._compute_checksum(code))
                    unfinished.replace(folder / self._file)
                    return True
                finally:
                    unfinished.unlink(missing_ok=True)
        return False

    @contextmanager
    def _hold_lock(self, wait: bool) -> Iterator[bool]:
        """Lock this entry against other processes for the block, and yield whether to go ahead.

        The answer is False only if `wait` is false and another process has the lock. Where locks
        do not work, as on some network file systems, the block runs without one.
        """
        with ExitStack() as stack:
            may_go_ahead = True
            try:
                if folder := find_folders().writable:
                    lock_file = stack.enter_context(open(folder / f".{self._symbol}", "ab"))
                    fcntl.flock(lock_file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                may_go_ahead = not isinstance(error, BlockingIOError)
            yield may_go_ahead


@cache
def _log_once(level: int, message: str) -> None:
    """Log the message. The cache makes any later call with the same arguments do nothing."""
    _log.log(level, message)

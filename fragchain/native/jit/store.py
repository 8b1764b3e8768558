"""Keeps each kernel's object code in a file, named by a hash of all that the code depends on.

Several processes may need a kernel at once, as under `make -j`. One of them takes its lock and
compiles it, while the others wait and then load it. A file ends in a checksum, and a damaged one
is compiled again. If no folder can be written, every run compiles its kernels in memory.

A wheel carries a second, portable store inside the package. Its code is compiled for each level of
processor, and serves every version of Python and of the libraries.
"""

import fcntl
import hashlib
import logging
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path

from fragchain.native import first_run
from fragchain.native.jit.machine import checks_bounds, describe_compiler, link

NOT_WRITABLE = "cannot write the kernel store; set NUMBA_CACHE_DIR to a writable folder"
_CHECKSUM_BYTES = 4
_PACKAGE = Path(__file__).parents[2]

_log = logging.getLogger(__name__)


class Store:
    """Knows the folders of a store. All are read, and the first that allows it is written."""

    def __init__(self, folders: list[Path]) -> None:
        """Keep the folders, in order, without touching the disk."""
        self.folders = folders

    @cached_property
    def writable(self) -> Path | None:
        """Return the first folder that can be written, creating it if need be, or else None."""
        for folder in self.folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK | os.X_OK):
                    return folder
        return None


#: `make wheel` fills this store. No run writes to it.
PORTABLE_STORE = Store([_PACKAGE / "portable-kernels"])


@cache
def find_store() -> Store:
    """Return the store in NUMBA_CACHE_DIR, the package's own `__pycache__` and the user's cache."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folders = [Path(chosen, "fragchain")] if chosen else []
    folders.append(_PACKAGE / "__pycache__/kernels")
    if os.path.isabs(user_cache):  # "~" is not expanded for a user who has no home.
        folders.append(Path(user_cache, "fragchain"))
    return Store(folders)


class Entry:
    """Reads, compiles and stores the object code of one kernel for one set of argument types."""

    def __init__(self, store: Store, name: str, key: str, build: Callable[[str], bytes]) -> None:
        """Work out the file's name, without touching the disk.

        `name` only makes the file recognisable. `key` identifies the source, the types and the
        processor. `build` compiles the kernel: it returns object code that defines a given symbol.
        """
        whole_key = f"{describe_compiler()} {checks_bounds()} {key}"
        self._store = store
        self._symbol = "k" + hashlib.sha256(whole_key.encode()).hexdigest()[:32]
        self._file = f"{name}-{self._symbol}.o"
        self._build = build

    def load(self) -> Callable[..., int]:
        """Return the kernel as a function to call, compiling and storing it first if need be."""
        code = self.read()
        if code is None:
            if self._store.writable:
                first_run.start_planned_worker()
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
        for folder in self._store.folders:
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
        if folder := self._store.writable:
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
                if folder := self._store.writable:
                    lock_file = stack.enter_context(open(folder / f".{self._symbol}", "ab"))
                    fcntl.flock(lock_file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                may_go_ahead = not isinstance(error, BlockingIOError)
            yield may_go_ahead


@cache
def _log_once(level: int, message: str) -> None:
    """Log the message. The cache makes any later call with the same arguments do nothing."""
    _log.log(level, message)

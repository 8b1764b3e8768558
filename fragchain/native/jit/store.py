"""The kernel store: a file of object code for each kernel, named by all that it depends on.

Under `make -j` one process compiles while the others wait for its lock, and then load. A file has
a checksum, and is compiled again if that fails. With nowhere to write, we compile in memory.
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

from fragchain.native.jit import machine

NOT_WRITABLE = "cannot write the kernel store; set NUMBA_CACHE_DIR to a writable folder"

_log = logging.getLogger(__name__)


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK | os.X_OK)
    return False


@cache
def folders() -> tuple[list[Path], Path | None]:
    """Those to read, and the last of them if it can be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    places = [Path(chosen, "fragchain")] if chosen else []
    places.append(Path(__file__).parents[2] / "__pycache__/kernels")
    places += [Path(home, "fragchain")] if os.path.isabs(home) else []
    for count, folder in enumerate(places, 1):
        if _is_writable(folder):
            return places[:count], folder
    return places, None


class Entry:
    """`build` gives the object code that defines a symbol."""

    def __init__(self, name: str, key: str, build: Callable[[str], bytes]) -> None:
        self._symbol = "k" + hashlib.sha256(machine.identity() + key.encode()).hexdigest()[:32]
        self._file = f"{name}-{self._symbol}.o"
        self._build = build

    def load(self) -> Callable[..., int]:
        code = self.read()
        if code is None:
            with self._locked(fcntl.LOCK_EX):
                code = self.read()
                if code is None:
                    _say_once(logging.INFO, "compiling the kernels that this run needs, just once")
                    code = self._build(self._symbol)
                    if not self._write(code):
                        _say_once(logging.WARNING, f"{NOT_WRITABLE}, or every run compiles again")
        return machine.link(code, self._symbol)

    def fill(self) -> None:
        """Store it, unless it is there or another process is at work on it."""
        with self._locked(fcntl.LOCK_EX | fcntl.LOCK_NB) as is_ours:
            if is_ours and self.read() is None:
                self._write(self._build(self._symbol))

    def read(self) -> bytes | None:
        for folder in folders()[0]:
            with suppress(OSError):
                data = (folder / self._file).read_bytes()
                if data[-4:] == self._checksum(data[:-4]):
                    return data[:-4]
        return None

    def _checksum(self, code: bytes) -> bytes:
        return zlib.crc32(code, zlib.crc32(self._symbol.encode())).to_bytes(4)

    def _write(self, code: bytes) -> bool:
        if folder := folders()[1]:
            unfinished = folder / f".{os.urandom(8).hex()}.tmp"
            with suppress(OSError):
                try:
                    unfinished.write_bytes(code + self._checksum(code))
                    unfinished.replace(folder / self._file)
                    return True
                finally:
                    unfinished.unlink(missing_ok=True)
        return False

    @contextmanager
    def _locked(self, how: int) -> Iterator[bool]:
        """False if another process has the lock. Some network file systems have no locks."""
        with ExitStack() as stack:
            is_ours = True
            try:
                if folder := folders()[1]:
                    fcntl.flock(stack.enter_context(open(folder / f".{self._symbol}", "ab")), how)
            except OSError as error:
                is_ours = not isinstance(error, BlockingIOError)
            yield is_ours


@cache
def _say_once(level: int, message: str) -> None:
    _log.log(level, message)

"""Where the data goes: standard output, or a file that appears only when it is complete."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any

from fragchain.cli.common.stopping import cleaning_up
from fragchain.errors import UsageError
from fragchain.model.output import suffixes

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def refuse_if_input(path: str, inputs: Iterable[str]) -> None:
    if path == "-" or not os.path.isfile(path):
        return
    for name in inputs:
        with suppress(OSError):  # the reader reports an input that is missing
            if os.path.samestat(os.stat(path), os.fstat(0) if name == "-" else os.stat(name)):
                raise UsageError(f"the output {path} is also an input; choose another name")


@contextmanager
def open_output(path: str) -> Iterator[IO[bytes]]:
    """Open it before the work, so that a bad path is reported at once."""
    if path == "-":
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with _open_file(path) as file:
        if compression := suffixes(path)[1]:
            from xopen import xopen

            with xopen(file, "wb", threads=0, format=compression) as compressed:
                yield compressed
        else:
            yield file


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror}", path) from None


class _File(io.FileIO):
    """Its errors name the output that it is for."""

    def __init__(self, file: str, mode: str, output: str) -> None:
        self._output = output
        with _blaming(output):
            super().__init__(file, mode)

    def write(self, data: Any, /) -> int:
        with _blaming(self._output):
            return super().write(data)

    def close(self) -> None:
        with _blaming(self._output):
            super().close()


@contextmanager
def _open_file(path: str) -> Iterator[IO[bytes]]:
    if path.startswith(_DESCRIPTORS) or (os.path.exists(path) and not os.path.isfile(path)):
        with io.BufferedWriter(_File(path, "ab", path)) as device:  # it cannot be replaced
            yield device
        return
    final = os.path.realpath(path)
    unfinished = os.path.join(os.path.dirname(final), f".fragchain-{os.urandom(6).hex()}.tmp")
    with cleaning_up(partial(_discard, unfinished)):
        with io.BufferedWriter(_File(unfinished, "xb", path)) as file:
            with suppress(OSError):
                os.chmod(unfinished, stat.S_IMODE(os.stat(final).st_mode))
            yield file
        with _blaming(path):
            os.replace(unfinished, final)


def _discard(path: str) -> None:
    with suppress(OSError):
        os.unlink(path)

"""Where the data goes: standard output, or a file that appears only when it is complete."""

import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from fragchain.errors import UsageError
from fragchain.options import OUTPUTS

_COMPRESSIONS = ("gz", "bz2", "xz", "zst")
_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def suffixes(path: str) -> tuple[str | None, str | None]:
    """The format and the compression that a name such as `chains.paf.gz` asks for."""
    parts = os.path.basename(path).lower().split(".")[1:]
    compression = parts.pop() if parts and parts[-1] in _COMPRESSIONS else None
    return (parts[-1] if parts and parts[-1] in OUTPUTS else None), compression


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
    try:
        with _open_file(path) as file:
            if compression := suffixes(path)[1]:
                from xopen import xopen

                with xopen(file, "wb", threads=0, format=compression) as compressed:
                    yield compressed
            else:
                yield file
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror}", path) from None


@contextmanager
def _open_file(path: str) -> Iterator[IO[bytes]]:
    if path.startswith(_DESCRIPTORS) or (os.path.exists(path) and not os.path.isfile(path)):
        with open(path, "ab") as device:  # a pipe or a device cannot be replaced
            yield device
        return
    final = os.path.realpath(path)
    unfinished = os.path.join(os.path.dirname(final), f".fragchain-{os.urandom(6).hex()}.tmp")
    try:
        with open(unfinished, "xb") as file:
            with suppress(OSError):
                os.chmod(unfinished, stat.S_IMODE(os.stat(final).st_mode))
            yield file
        os.replace(unfinished, final)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(unfinished)

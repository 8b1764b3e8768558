"""Opens outputs: standard output, a device, or a file that appears only when it is complete.

A pipeline must never mistake half a file for a result. A file is therefore written under a
temporary name, and renamed if the run succeeds.
"""

import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any

from fragchain.cli.common.signals import cleaning_up
from fragchain.errors import UsageError
from fragchain.model.output import Output, infer_compression

Pieces = Iterable[bytes | memoryview]
#: A writer adds pieces to an output. It returns False if nobody reads that output any more.
Writer = Callable[[Pieces], bool]

#: Paths that start like this stand for files that the shell has already opened.
_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def refuse_if_input(path: str, inputs: Iterable[str | None]) -> None:
    """Raise `UsageError` if the output `path` is the same file as one of the inputs.

    An input may be "-" for standard input, or None for an option that was not given.
    """
    if path == "-" or not os.path.isfile(path):
        return
    for name in filter(None, inputs):
        with suppress(OSError):  # A missing input is left for its reader to report.
            if os.path.samestat(os.stat(path), os.fstat(0) if name == "-" else os.stat(name)):
                raise UsageError(f"the output {path} is also an input; choose another name")


@contextmanager
def open_writer(output: Output, threads: int) -> Iterator[Writer]:
    """Yield a function that adds pieces of bytes to an output.

    If a reader such as `head` closes the pipe, the rest of this output is dropped without a word,
    and the run's other files are still written.
    """
    opened = _open_file(output.path) if output.is_bgzf else open_output(output.path)
    with suppress(BrokenPipeError), opened as file:

        def write(pieces: Pieces) -> bool:
            """Write the pieces, compressing them first if the output is BGZF."""
            with suppress(BrokenPipeError):
                file.writelines(bgzf.compress(pieces, threads) if output.is_bgzf else pieces)
                return True
            return False

        if output.is_bgzf:
            from fragchain.writers import bgzf
        yield write
        if output.is_bgzf:
            file.write(bgzf.end_of_file())


@contextmanager
def open_output(path: str) -> Iterator[IO[bytes]]:
    """Yield a stream that writes to `path`, compressed if its suffix says so.

    The path "-" stands for standard output. Call this before the work, so that a bad path is
    reported at once.
    """
    if path == "-":
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with _open_file(path) as file:
        if compression := infer_compression(path):
            from xopen import xopen

            with xopen(file, "wb", threads=0, format=compression) as compressed:
                yield compressed
        else:
            yield file


@contextmanager
def _naming_in_errors(path: str) -> Iterator[None]:
    """Make any `OSError` in the block say that `path` cannot be written."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror}", path) from None


class _OutputFile(io.FileIO):
    """Writes a file, and reports errors under the name that the user gave, not a temporary one."""

    def __init__(self, file: str, mode: str, output: str) -> None:
        """Open `file` in this mode. Errors will name `output`."""
        self._output = output
        with _naming_in_errors(output):
            super().__init__(file, mode)

    def write(self, data: Any, /) -> int:
        """Write the data, and return the number of bytes written."""
        with _naming_in_errors(self._output):
            return super().write(data)

    def close(self) -> None:
        """Close the file. Some file systems report a full disk only at this point."""
        with _naming_in_errors(self._output):
            super().close()


@contextmanager
def _open_file(path: str) -> Iterator[IO[bytes]]:
    """Yield a temporary file that replaces `path` if the block succeeds, and is removed if not.

    A device, a pipe or an open descriptor cannot be replaced, so it is written directly.
    """
    if path.startswith(_DESCRIPTORS) or (os.path.exists(path) and not os.path.isfile(path)):
        with io.BufferedWriter(_OutputFile(path, "ab", path)) as device:
            yield device
        return
    final = os.path.realpath(path)
    unfinished = os.path.join(os.path.dirname(final), f".fragchain-{os.urandom(6).hex()}.tmp")
    with cleaning_up(partial(_discard, unfinished)):
        with io.BufferedWriter(_OutputFile(unfinished, "xb", path)) as file:
            with suppress(OSError):  # If a file is being replaced, keep its permissions.
                os.chmod(unfinished, stat.S_IMODE(os.stat(final).st_mode))
            yield file
        with _naming_in_errors(path):
            os.replace(unfinished, final)


def _discard(path: str) -> None:
    """Remove the file, if it is still there."""
    with suppress(OSError):
        os.unlink(path)

"""Starts the `fragchain` command, and turns every kind of error into a message and a status."""

import errno
import gc
import math
import os
import sys
from contextlib import suppress
from typing import NoReturn

import click

from fragchain import __version__
from fragchain.cli.align.command import align
from fragchain.cli.anchors import anchors
from fragchain.cli.chain.command import chain
from fragchain.cli.common.signals import run_until_signal
from fragchain.cli.common.terminal import escape_unprintable
from fragchain.cli.compile import compile_
from fragchain.cli.filter import filter_
from fragchain.cli.tree import tree
from fragchain.errors import FragchainError, UsageError
from fragchain.native import allocator
from fragchain.native.memory import find_ulimit

#: These are the exit statuses for bad input or a failing system, and for bad options.
BAD_DATA = 1
BAD_USAGE = 2

#: Below this many bytes of address space, numpy's libraries end the process while they load,
#: before fragchain can explain why.
_LEAST_MEMORY = 200 << 20
_TOO_LITTLE_MEMORY = (
    "too little memory to run; allow 500 MB or more, in ulimit -v or the job's request"
)
#: A shell sets this environment variable to ask for completions.
_COMPLETION = "_FRAGCHAIN_COMPLETE"
_EXAMPLES = """\b
Examples:
  fragchain align ref.fa assembly.fa --emit events
  fragchain chain --emit events out.delta
  fragchain filter -1 out.delta > one-to-one.delta
  fragchain tree query.dbn families.sto
"""


@click.group(
    commands=[align, anchors, chain, filter_, tree, compile_],
    epilog=_EXAMPLES,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="fragchain")
def fragchain() -> None:
    """Compare genomes: align them, chain their anchors exactly, and list what sets them apart."""


def run(args: list[str] | None = None) -> int:
    """Run the command with `args`, or else with `sys.argv`, and return its exit status.

    Expected errors become a message on standard error. Any other exception is a bug, and is raised.
    """
    try:
        if request := os.environ.get(_COMPLETION):
            from click.shell_completion import shell_complete

            return shell_complete(fragchain, {}, "fragchain", _COMPLETION, request)
        with fragchain.make_context("fragchain", sys.argv[1:] if args is None else args) as context:
            fragchain.invoke(context)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_USAGE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "fragchain"
        return _fail(f"{error.format_message()}\nSee '{command} --help'.", BAD_USAGE)
    except FragchainError as error:
        return _fail(str(error), BAD_USAGE if isinstance(error, UsageError) else BAD_DATA)
    except BrokenPipeError:  # A reader such as `head` has all that it wants.
        return 0
    except (OSError, ImportError, RuntimeError, SystemError) as error:
        if _is_lack_of_memory(error):
            return _fail(_TOO_LITTLE_MEMORY, BAD_DATA)
        if not isinstance(error, OSError):
            raise
        return _fail(f"{error.filename or 'standard output'}: {error.strerror or error}", BAD_DATA)
    except MemoryError:
        return _fail("out of memory; try --threads 1, or split the input by query", BAD_DATA)
    return 0


def _is_lack_of_memory(error: Exception) -> bool:
    """Return True if a lack of memory is the likely cause of the error.

    Python raises no `MemoryError` when a library cannot be loaded or a thread cannot start. Such
    errors carry no error number, so they are blamed on memory whenever memory is limited.
    """
    if isinstance(error, OSError) and error.errno:
        return error.errno == errno.ENOMEM
    return find_ulimit() < math.inf and not isinstance(error, ModuleNotFoundError)


def _fail(message: str, status: int) -> int:
    """Print an error message, if standard error can still be written, and return `status`."""
    with suppress(OSError):
        click.echo(f"fragchain: error: {escape_unprintable(message)}", err=True)
    return status


def main() -> NoReturn:
    """Tune the process for speed, run the command, and exit with its status."""
    # fragchain makes almost no cyclic garbage, and imports would trigger many collections.
    gc.set_threshold(1_000_000)
    # fragchain calls no BLAS routine, so the threads of BLAS would only waste processor time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # numpy asks for huge pages. They gain little here, and a busy machine is slow to supply them.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    allocator.share_among_threads()
    has_memory = find_ulimit() >= _LEAST_MEMORY
    status = run_until_signal(run) if has_memory else _fail(_TOO_LITTLE_MEMORY, BAD_DATA)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):  # A stream that was closed at the start is None.
            stream.flush()
    # A normal exit would wait for kernels that are still running, and then unload LLVM slowly.
    os._exit(status)

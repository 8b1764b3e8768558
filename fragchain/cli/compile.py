"""Defines `fragchain compile`, which compiles every kernel ahead of its first use."""

import click

from fragchain.cli.common import parameters
from fragchain.cli.common.signals import cleaning_up
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.model.options import resolve_threads

_EXAMPLES = """\b
Examples:
  fragchain compile
  NUMBA_CPU_NAME=generic fragchain compile    # for any processor; set it for the runs too
"""


@click.command("compile", cls=parameters.SectionedCommand, epilog=_EXAMPLES)
@parameters.threads
@parameters.quiet
def compile_(threads: int | None, quiet: bool) -> None:
    """Compile the kernels of every command now, so that no later run has to.

    Use it in a container image or a shared install. The code is stored in NUMBA_CACHE_DIR if that
    is set, else beside the package, else in your cache folder. It serves one kind of processor.
    """
    processes = resolve_threads(threads)
    with Terminal(quiet) as terminal:
        from fragchain.native.jit.precompiling import Precompiler

        precompiler = Precompiler(portable=False, processes=processes)
        with cleaning_up(precompiler.stop):
            for done in precompiler.watch_progress():
                terminal.show_progress("compiling", done, len(precompiler.missing))
        total = format_count(len(precompiler.entries), "kernel")
        place = f", in {precompiler.store.writable}" if precompiler.missing else ""
        terminal.summarise(f"compiled {len(precompiler.missing)} of {total}{place}")

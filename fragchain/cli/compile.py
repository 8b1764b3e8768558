"""Defines `fragchain compile`, which compiles every kernel ahead of its first use."""

import click

from fragchain.cli.common import parameters
from fragchain.cli.common.signals import cleaning_up
from fragchain.cli.common.terminal import Terminal, format_count
from fragchain.model.options import thread_count

#: The kernels that these packages define or import are compiled.
_PACKAGES = [f"fragchain.{name}" for name in ("readers", "chainers", "writers", "aligner", "api")]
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
    processes = thread_count(threads)
    with Terminal(quiet) as terminal:
        from fragchain.native.jit import store
        from fragchain.native.jit.filling import Filling

        filling = Filling(_PACKAGES, processes)
        with cleaning_up(filling.stop):
            for done in filling.progress():
                terminal.show_progress("compiling", done, len(filling.missing))
        total, (*_, folder) = format_count(len(filling.entries), "kernel"), store.folders()[0]
        terminal.summarise(f"compiled {len(filling.missing)} of {total}, in {folder}")

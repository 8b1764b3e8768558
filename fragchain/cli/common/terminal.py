"""Shows the package's log and a progress bar on standard error.

Warnings are always shown, and notes unless --quiet is given. The progress bar and the closing
summary also need standard error to be a terminal.
"""

from __future__ import annotations

import logging
import re
import sys
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from fragchain.cli.common.signals import cleaning_up
from fragchain.native.pace import NOTE

if TYPE_CHECKING:
    from rich.progress import Progress

#: This matches control characters other than tab and newline, and the surrogates that stand for
#: bytes that are not valid UTF-8.
_UNPRINTABLE = r"[^\t\n -~\xa0-\ud7ff\ue000-\U0010ffff]"
#: The time left comes from the pace of this many seconds, which take in several chromosomes.
_SECONDS_OF_PACE = 600


class Terminal(logging.Handler):
    """Shows the package's log and progress for the length of a `with` block."""

    def __init__(self, quiet: bool) -> None:
        """Choose how much to show, and start the clock for the summary."""
        #: This is true if somebody is watching, and so gets progress and a summary.
        self.is_interactive = not quiet and sys.stderr is not None and sys.stderr.isatty()
        level = logging.INFO if self.is_interactive else NOTE
        super().__init__(logging.WARNING if quiet else level)
        #: The warnings shown so far are kept for --stats.
        self.warnings: list[str] = []
        self._logger = logging.getLogger("fragchain")
        self._bar: Progress | None = None
        #: The bar shows this stage.
        self._stage = ""
        self._exits = ExitStack()
        self._started = time.perf_counter()

    def __enter__(self) -> Self:
        """Start to show the log, and return this terminal."""
        # The bar hides the cursor, so it has to be removed even if a signal ends the run.
        self._exits.enter_context(cleaning_up(self._remove_bar))
        self._logger.addHandler(self)
        self._logger.setLevel(self.level)
        return self

    def __exit__(self, *_: object) -> None:
        """Remove the progress bar, and stop showing the log."""
        self._exits.close()
        self._logger.removeHandler(self)
        self._logger.setLevel(logging.NOTSET)

    def emit(self, record: logging.LogRecord) -> None:
        """Print one message of the log, above the progress bar if there is one."""
        label = "note: " if record.levelno == NOTE else ""
        if record.levelno >= logging.WARNING:
            label = "warning: "
            self.warnings.append(record.getMessage())
        line = f"fragchain: {label}{escape_unprintable(record.getMessage())}"
        if self._bar:
            self._bar.console.out(line, highlight=False)
        elif sys.stderr is not None:
            print(line, file=sys.stderr)

    def show_progress(self, stage: str, done: int = 0, total: int | None = None) -> None:
        """Show that `done` of `total` steps of a stage are done. Without a total, the bar pulses.

        There is only one bar, so a new stage replaces the one before.
        """
        if not self.is_interactive:
            return
        bar = self._bar = self._bar or _start_bar()
        if stage != self._stage:
            self._stage = stage
            for task in bar.task_ids:
                bar.remove_task(task)
            bar.add_task(escape_unprintable(stage), total=total)
        bar.update(bar.task_ids[0], completed=done, total=total)

    def show_bases(self, stage: str, done: int, total: int | None) -> None:
        """Show how many bases of a query are aligned, and the time left if the total is known.

        The bar goes on through all stages once the first base is being aligned.
        """
        if not self.is_interactive:
            return
        self.show_progress(stage if stage in ("reading", "indexing") else "aligning", done, total)
        if self._bar and self._stage == "aligning":
            of_total = "" if total is None else f" of {total / 1e6:,.1f}"
            text = f"{done / 1e6:,.1f}{of_total} Mb: {stage}"
            self._bar.update(self._bar.task_ids[0], description=text)

    def show_reading(self, name: str, done: int, size: int | None) -> None:
        """Show that `done` bytes of an input have been read, out of `size` if that is known."""
        self.show_progress(f"reading {name}", done, size)

    def show_writing(self, output: str) -> None:
        """Show that a file is being written, or remove the bar if `output` is standard output."""
        if output == "-":  # The data may be going to this terminal too.
            self._remove_bar()
        else:
            self.show_progress(f"writing {output}")

    def summarise(self, outcome: str, *findings: str) -> None:
        """Replace the bar by the outcome and the time taken, and a line for each finding."""
        self._remove_bar()
        self._logger.info("%s, in %.1f s", outcome, time.perf_counter() - self._started)
        for line in findings:
            self._logger.info("%s", line)

    def _remove_bar(self) -> None:
        """Erase the progress bar, if there is one, and show the cursor again."""
        if self._bar:
            self._bar.stop()
            self._bar, self._stage = None, ""


def escape_unprintable(text: str) -> str:
    """Return the text with each unprintable character written as a backslash escape.

    Messages quote the input, and a control character from there must not reach the terminal.
    """
    return re.sub(_UNPRINTABLE, lambda match: ascii(match[0]).strip("'"), text)


def format_count(number: int, noun: str) -> str:
    """Return a count with its noun, such as "1 chain" or "2,500 chains"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def _start_bar() -> Progress:
    """Start and return a progress display on standard error, which vanishes when it is stopped."""
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
        TimeRemainingColumn,
    )

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TimeRemainingColumn(),
        speed_estimate_period=_SECONDS_OF_PACE,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.start()
    return bar

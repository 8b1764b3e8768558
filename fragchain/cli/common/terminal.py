"""Standard error: warnings always, notes unless quiet, progress and summary on a terminal."""

from __future__ import annotations

import logging
import re
import sys
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from fragchain.cli.common.stopping import cleaning_up
from fragchain.native.pace import NOTE

if TYPE_CHECKING:
    from rich.progress import Progress


class Terminal(logging.Handler):
    """Shows the package's log for as long as it is open."""

    def __init__(self, quiet: bool) -> None:
        self.is_chatty = not quiet and sys.stderr is not None and sys.stderr.isatty()
        super().__init__(logging.INFO if self.is_chatty else logging.WARNING if quiet else NOTE)
        self._logger = logging.getLogger("fragchain")
        self._progress: Progress | None = None
        self._exits = ExitStack()
        self.warnings: list[str] = []
        self._stage = ""
        self._started = time.perf_counter()

    def __enter__(self) -> Self:
        self._exits.enter_context(cleaning_up(self.end_progress))  # which shows the cursor again
        self._logger.addHandler(self)
        self._logger.setLevel(self.level)
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()
        self._logger.removeHandler(self)
        self._logger.setLevel(logging.NOTSET)

    def emit(self, record: logging.LogRecord) -> None:
        is_warning = record.levelno >= logging.WARNING
        label = "warning: " if is_warning else "note: " * (record.levelno == NOTE)
        line = f"fragchain: {label}{printable(record.getMessage())}"
        if is_warning:
            self.warnings.append(record.getMessage())
        if self._progress:
            self._progress.console.out(line, highlight=False)
        elif sys.stderr is not None:
            print(line, file=sys.stderr)

    def progress(self, stage: str, done: int = 0, total: int | None = None) -> None:
        """One bar, for the stage in hand. Without a `total` it pulses."""
        if not self.is_chatty:
            return
        bar = self._progress = self._progress or _start_progress()
        if stage != self._stage:
            self._stage = stage
            for task in bar.task_ids:
                bar.remove_task(task)
            bar.add_task(printable(stage), total=total)
        bar.update(bar.task_ids[0], completed=done, total=total)

    def end_progress(self) -> None:
        if self._progress:
            self._progress.stop()
            self._progress, self._stage = None, ""

    def summarise(self, outcome: str, *findings: str) -> None:
        self.end_progress()
        self._logger.info("%s, in %.1f s", outcome, time.perf_counter() - self._started)
        for line in findings:
            self._logger.info("%s", line)

    def writing(self, output: str) -> None:
        if output == "-":  # the data may be going to this terminal too
            self.end_progress()
        else:
            self.progress(f"writing {output}")

    def reading(self, name: str, done: int, size: int | None) -> None:
        self.progress(f"reading {name}", done, size)


def printable(text: str) -> str:
    """Names come from the input, and a control character in one must not drive the terminal."""
    return re.sub(r"[^\t\n -~\xa0-\ud7ff\ue000-\U0010ffff]", lambda c: ascii(c[0])[1:-1], text)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _start_progress() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    progress = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    progress.start()
    return progress

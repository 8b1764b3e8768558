"""Ends the process promptly on a signal, whatever it is doing.

Python runs a signal's handler only on the main thread, and only between two bytecode instructions.
One call of a compiled kernel or a sort can take minutes. The command therefore runs on another
thread, while the main thread only waits.
"""

import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

#: The main thread wakes this often, because the system may deliver a signal to another thread.
_POLL_SECONDS = 0.2
#: These actions are due if a signal ends the process. The newest is last.
_clean_ups: list[Callable[[], object]] = []


@contextmanager
def cleaning_up(action: Callable[[], object]) -> Iterator[None]:
    """Call `action` when the block ends, even if a signal ends the whole process."""
    _clean_ups.append(action)
    try:
        yield
    finally:
        action()
        _clean_ups.remove(action)


def _exit_on_signal(number: int, frame: FrameType | None) -> NoReturn:
    """Run the pending clean-ups, and exit with the status that shells use for this signal."""
    for action in reversed(_clean_ups):
        with suppress(Exception):
            action()
    os._exit(128 + number)


def run_until_signal(command: Callable[[], int]) -> int:
    """Run `command` on another thread and return its result, unless a signal ends the process.

    A signal that was already ignored, as under `nohup`, stays ignored.
    """
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _exit_on_signal)
    running = ThreadPoolExecutor(1).submit(command)
    while not wait([running], timeout=_POLL_SECONDS).done:
        pass
    return running.result()

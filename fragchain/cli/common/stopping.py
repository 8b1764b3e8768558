"""Ends the process promptly on a signal, whatever it is doing.

Python runs a signal's handler only on the main thread, and only between two of its steps, which a
kernel or a sort can keep minutes apart. So the command runs on another thread.
"""

import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

_clean_ups: list[Callable[[], object]] = []


@contextmanager
def cleaning_up(action: Callable[[], object]) -> Iterator[None]:
    """Call `action` at the end, also if that is a signal."""
    _clean_ups.append(action)
    try:
        yield
    finally:
        action()
        _clean_ups.remove(action)


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    for action in reversed(_clean_ups):
        with suppress(Exception):
            action()
    os._exit(128 + number)


def stoppable(command: Callable[[], int]) -> int:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    running = ThreadPoolExecutor(1).submit(command)
    while not wait([running], timeout=0.2).done:  # the signal may have woken another thread
        pass
    return running.result()

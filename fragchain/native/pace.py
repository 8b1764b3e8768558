"""Tells the user of work that is slow, while it runs."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: A level for what is no warning, but belongs in a log file too.
NOTE = 25
#: Work gets a note if it has taken so many seconds, and needs as many more.
PATIENCE = 4.0

_excuses: list[None] = []
_log = logging.getLogger(__name__)


@contextmanager
def excused() -> Iterator[None]:
    """Stops every watch's clock, as compiling says nothing of the work's own pace."""
    _excuses.append(None)
    try:
        yield
    finally:
        _excuses.pop()


@contextmanager
def watched(work: str, remedy: str, share_done: Callable[[], float]) -> Iterator[None]:
    """`share_done` is called from another thread."""
    is_over = threading.Event()
    if _log.isEnabledFor(NOTE):
        threading.Thread(
            target=_watch, args=(work, remedy, share_done, is_over), daemon=True
        ).start()
    try:
        yield
    finally:
        is_over.set()


def _watch(work: str, remedy: str, share: Callable[[], float], is_over: threading.Event) -> None:
    spent, due, done = 0.0, PATIENCE, 0.0
    while not is_over.wait(PATIENCE / 8):
        done = max(done, share())
        spent += 0 if _excuses or not done else PATIENCE / 8
        if done and spent >= due and (left := spent * (1 - done) / done) >= PATIENCE:
            note_slow(work, left, remedy)
            due = 10 * spent


def note_slow(work: str, seconds: float, remedy: str) -> None:
    unit, name = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 90 else (1, "s")
    rounded = float(f"{seconds / unit:.1g}")
    _log.log(NOTE, "%s is slow, and may take another %.0f %s; %s", work, rounded, name, remedy)

"""Tells the user, while work is running, that it is slow and how much longer it may take."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: This logging level lies between INFO and WARNING. Its messages belong in a log file too.
NOTE = 25
#: Work counts as slow once it has run for this many seconds and needs at least as many more.
PATIENCE = 4.0
#: Progress is checked this many times in every `PATIENCE` seconds.
_CHECKS = 8
#: A further note is due when the work has run this many times as long as at the last note.
_BACKOFF = 10

#: This holds one item for each `pause_clocks` block that is open. Unlike a counter, a list can be
#: changed from several threads without a lock.
_pauses: list[None] = []
_log = logging.getLogger(__name__)


@contextmanager
def pause_clocks() -> Iterator[None]:
    """Keep the block's time out of all estimates. Compiling, say, tells nothing about the work."""
    _pauses.append(None)
    try:
        yield
    finally:
        _pauses.pop()


@contextmanager
def note_if_slow(work: str, remedy: str, share_done: Callable[[], float]) -> Iterator[None]:
    """Log a note with the time left if the block turns out to be slow.

    The note names the `work` and ends with the `remedy`. `share_done` returns the progress as a
    number from 0 to 1, and is called from another thread.
    """
    is_over = threading.Event()
    if _log.isEnabledFor(NOTE):
        threading.Thread(
            target=_watch_progress, args=(work, remedy, share_done, is_over), daemon=True
        ).start()
    try:
        yield
    finally:
        is_over.set()


def _watch_progress(
    work: str, remedy: str, share_done: Callable[[], float], is_over: threading.Event
) -> None:
    """Check the progress until `is_over` is set, and log a note whenever one is due.

    The clock starts with the first progress. The estimate assumes that the pace stays the same.
    """
    interval = PATIENCE / _CHECKS
    seconds_spent, next_note_at, done = 0.0, PATIENCE, 0.0
    while not is_over.wait(interval):
        done = max(done, share_done())
        if done and not _pauses:
            seconds_spent += interval
        if seconds_spent >= next_note_at:
            seconds_left = seconds_spent * (1 - done) / done
            if seconds_left >= PATIENCE:
                note_slow(work, seconds_left, remedy)
                next_note_at = _BACKOFF * seconds_spent


def note_slow(work: str, seconds: float, remedy: str) -> None:
    """Log that the work may take `seconds` more, rounded to one digit in a fitting unit."""
    size, unit = (3600, "h") if seconds > 2 * 3600 else (60, "min") if seconds > 90 else (1, "s")
    rounded = float(f"{seconds / size:.1g}")
    _log.log(NOTE, "%s is slow, and may take another %.0f %s; %s", work, rounded, unit, remedy)

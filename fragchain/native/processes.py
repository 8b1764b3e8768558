"""Runs work in forked processes, for work that is so much Python that threads would not help.

A forked process shares its parent's memory until it writes to it. So the work may use large data,
such as an index, and only its messages are copied back.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from fragchain.errors import DataError
from fragchain.native import allocator

Message = TypeVar("Message")

#: The processes run at most this many tasks each ahead of the oldest unfinished task. That bounds
#: the memory of waiting messages, and still keeps them busy if one task is slow.
_LEAD_PER_PROCESS = 4
#: A process keeps this much freed memory for reuse, which is more than one small genome needs.
_MEMORY_KEPT = 256 << 20

#: In a forked process, this is the function that does a task.
_work: Callable[[int, Callable[[Any], None]], None]


def run_tasks(
    work: Callable[[int, Callable[[Message], None]], None],
    count: int,
    receive: Callable[[Message], None],
    processes: int,
) -> None:
    """Call `work(task, send)` for each task in `range(count)`, on up to so many processes.

    Each message that the work sends must be fit to pickle. It reaches `receive` in this process, in
    the order of the tasks. With one process nothing is forked, and each message arrives at once.
    """
    # The worker of a caller's own `multiprocessing.Pool` is not allowed to have children.
    if processes == 1 or multiprocessing.current_process().daemon:
        for task in range(count):
            work(task, receive)
        return
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(processes, context, initializer=_set_up, initargs=(work,))
    running: deque[Future[list[Message]]] = deque()
    try:
        for task in range(count):
            running.append(pool.submit(_do_task, task))
            is_last = task == count - 1
            while len(running) > (0 if is_last else _LEAD_PER_PROCESS * processes):
                for message in running.popleft().result():
                    receive(message)
    except BrokenProcessPool:
        cause = "a worker was killed, most likely for lack of memory; try fewer --threads"
        raise DataError(cause) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _set_up(work: Callable[[int, Callable[[Any], None]], None]) -> None:
    """Prepare a newly forked process. Signals and the terminal are left to its parent."""
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in signal.SIGTERM, signal.SIGHUP:
        if callable(signal.getsignal(number)):  # The parent's handler would run its clean-ups.
            signal.signal(number, signal.SIG_DFL)
    # Another thread of the parent may have held the lock of either stream at the fork.
    sys.stdout = sys.stderr = None
    allocator.keep_freed(_MEMORY_KEPT)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """Wait until the parent has ended, for whatever reason, and then end this process."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _do_task(task: int) -> list[Any]:
    """Do one task in a forked process, and return the messages that it sent."""
    messages: list[Any] = []
    _work(task, messages.append)
    return messages

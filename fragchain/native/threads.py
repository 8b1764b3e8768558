"""Runs work on threads, and hands back the results in the order of the input.

The main thread hands the work to a pool even if only one thread is asked for. Python cannot act on
Ctrl-C while that thread is inside compiled code, so it should only wait.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, pairwise, takewhile
from threading import Event
from typing import Any, TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Each thread gets about this many batches, so that all threads finish at about the same time.
_BATCHES_PER_THREAD = 4
#: A batch needs enough items to be worth a call from Python, and few enough to use little memory.
_LEAST_BATCH, _MOST_BATCH = 32, 1024


def map_in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int, lead: int | None = None
) -> Iterator[Result]:
    """Yield `work(item)` for each item in order, computing the results on several threads.

    The threads run at most `lead` items ahead of the caller, which bounds the memory that waiting
    results take. The default is two items for each thread.
    """
    if threads == 1 and threading.current_thread() is not threading.main_thread():
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > (lead or 2 * threads):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        # Do not wait for the threads, because one may be blocked on reading a pipe.
        pool.shutdown(wait=False, cancel_futures=True)


def run_both(
    one: Callable[[], Item], other: Callable[[], Result], threads: int
) -> tuple[Item, Result]:
    """Return the results of two tasks, which run side by side if there is more than one thread."""
    tasks: list[Callable[[], Any]] = [one, other]
    first, second = map_in_order(lambda task: task(), tasks, threads)
    return first, second


def map_in_batches(
    work: Callable[[tuple[int, int]], Result], count: int, threads: int
) -> list[Result]:
    """Cut `range(count)` into batches, and return the list of `work((first, stop))` for them."""
    size = -(-count // (_BATCHES_PER_THREAD * threads))  # This divides and rounds up.
    size = min(max(size, _LEAST_BATCH), _MOST_BATCH)
    ranges = [(first, min(first + size, count)) for first in range(0, count, size)]
    return list(map_in_order(work, ranges, threads, lead=len(ranges)))


def map_ahead(
    items: Iterator[Item], finish: Callable[[Item], Result], threads: int
) -> Iterator[Result]:
    """Yield `finish(item)` for each item in order, while other threads prepare the next ones.

    Unlike in `map_in_order`, the threads take turns to draw the items from the iterator. A thread
    thus finishes an item that is still in its own processor's cache. No item or result may be None.
    """

    def draw_and_finish(turns: tuple[Event, Event]) -> Result | None:
        """Draw an item when it is this task's turn, and return it finished, or None at the end."""
        own_turn, next_turn = turns
        own_turn.wait()
        try:
            item = next(items, None)
        finally:
            next_turn.set()
        return None if item is None else finish(item)

    # In an endless series of events, task i waits for event i and then sets event i + 1.
    first_turn = Event()
    first_turn.set()
    turns = pairwise(chain([first_turn], iter(Event, None)))
    results = map_in_order(draw_and_finish, turns, threads, lead=threads)
    return cast(Iterator[Result], takewhile(lambda result: result is not None, results))

"""Work on threads. Even one thread is a worker, as only a waiting main thread sees an interrupt."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, pairwise, takewhile
from threading import Event
from typing import TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Several batches for each thread even out their work. A batch of small items must be worth a call
#: from Python, and yet keep its memory small.
_BATCHES_PER_THREAD, _LEAST_BATCH, _MOST_BATCH = 4, 32, 1024


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int, lead: int | None = None
) -> Iterator[Result]:
    """The result for each item. The threads run at most `lead` items ahead of the caller."""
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
        pool.shutdown(wait=False, cancel_futures=True)  # one may be waiting on a pipe


def in_batches(work: Callable[[tuple[int, int]], Result], count: int, threads: int) -> list[Result]:
    """Cut the numbers up to `count` into ranges, and return the work's result for each range."""
    size = -(-count // (_BATCHES_PER_THREAD * threads))
    size = min(max(size, _LEAST_BATCH), _MOST_BATCH)
    ranges = [(first, min(first + size, count)) for first in range(0, count, size)]
    return list(in_order(work, ranges, threads, len(ranges)))


def ahead(
    items: Iterator[Item], finish: Callable[[Item], Result], threads: int
) -> Iterator[Result]:
    """Each item, finished on another thread while the caller works on those before.

    The threads take turns to draw an item, so each finishes what is still in its own cache.
    """

    def work(turns: tuple[Event, Event]) -> Result | None:
        turns[0].wait()
        try:
            item = next(items, None)
        finally:
            turns[1].set()
        return None if item is None else finish(item)

    first = Event()
    first.set()
    made = in_order(work, pairwise(chain([first], iter(Event, None))), threads, threads)
    return cast(Iterator[Result], takewhile(lambda result: result is not None, made))

"""Work on threads. Even one thread is a worker, as only a waiting main thread sees an interrupt."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import repeat, takewhile
from typing import TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")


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


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, made on another thread while the caller works on those before."""
    made = in_order(lambda _: next(items, None), repeat(None), 1)
    return cast(Iterator[Item], takewhile(lambda item: item is not None, made))

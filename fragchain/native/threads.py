"""Runs work on threads, and hands back the results in the order of the input.

The main thread hands the work to a pool even if only one thread is asked for. Python cannot act on
Ctrl-C while that thread is inside compiled code, so it should only wait.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import chain, pairwise, takewhile
from threading import Event
from typing import Any, TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Each thread gets about this many batches, so that all threads finish at about the same time.
_BATCHES_PER_THREAD = 4
#: A batch needs enough items to be worth a call from Python, and few enough to use little memory.
_LEAST_BATCH, _MOST_BATCH = 32, 1024
#: Each stage of a pipeline holds at most this many items, so that it seldom has to wait for one.
ITEMS_PER_STAGE = 4
#: `map_ahead` queues this many more tasks than it has threads, to keep them busy meanwhile.
_SPARE_TASKS = 2


def map_in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int, lead: int | None = None
) -> Iterator[Result]:
    """Yield `work(item)` for each item in order, computing the results on several threads.

    The threads run at most `lead` items ahead of the caller, which bounds the memory that waiting
    results take. The default is two items for each thread.
    """
    if threads == 1 and threading.current_thread() is not threading.main_thread():
        return map(work, items)
    return _map_on_pool(work, items, threads, lead or 2 * threads)


def _map_on_pool(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int, lead: int
) -> Iterator[Result]:
    """Do as `map_in_order` does, and never on the caller's thread."""
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > lead:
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


def cut_range(count: int, pieces: int) -> list[tuple[int, int]]:
    """Cut `range(count)` into about equal pieces, and return the first and the stop of each.

    No piece is empty, so there may be fewer than asked for. 10 and 3 give (0, 3), (3, 6), (6, 10).
    """
    return list(pairwise(sorted({count * piece // pieces for piece in range(pieces + 1)})))


def map_in_batches(
    work: Callable[[tuple[int, int]], Result], count: int, threads: int
) -> list[Result]:
    """Cut `range(count)` into batches, and return the list of `work((first, stop))` for them."""
    size = -(-count // (_BATCHES_PER_THREAD * threads))  # This divides and rounds up.
    size = min(max(size, _LEAST_BATCH), _MOST_BATCH)
    ranges = [(first, min(first + size, count)) for first in range(0, count, size)]
    return list(map_in_order(work, ranges, threads, lead=len(ranges)))


def run_pipeline(stages: Sequence[Callable[[Item], None]], items: Iterable[Item]) -> None:
    """Pass each item through all stages in order. Each stage has a thread to itself.

    A stage gets the items in order, each after the stage before has finished with it. No stage is
    more than `ITEMS_PER_STAGE` items for each stage ahead of the last one.
    """

    def pass_on(stage: Callable[[Item], None], item: Item) -> Item:
        """Run a stage on an item, and return the item for the next stage."""
        stage(item)
        return item

    for stage in stages:
        work = partial(pass_on, stage)
        if len(stages) == 1:
            items = map(work, items)
        else:
            items = _map_on_pool(work, items, threads=1, lead=ITEMS_PER_STAGE - 1)
    deque(items, maxlen=0)  # This draws all items through the stages.


def map_ahead(
    items: Iterator[Item], finish: Callable[[Item], Result], threads: int
) -> Iterator[Result]:
    """Yield `finish(item)` for each item in order, while other threads prepare the next ones.

    Unlike in `map_in_order`, the threads take turns to draw the items from the iterator. A thread
    thus finishes an item that is still in its own processor's cache. No item or result may be None.

    The caller has work to do on each result, so it counts as one of the `threads`, which must be
    two or more. Rather than wait for a result, it draws and finishes a later item itself.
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
    results = _run_and_help((partial(draw_and_finish, pair) for pair in turns), threads)
    return cast(Iterator[Result], takewhile(lambda result: result is not None, results))


def _run_and_help(tasks: Iterable[Callable[[], Result]], threads: int) -> Iterator[Result]:
    """Yield the results of an endless series of tasks, in order.

    The tasks run on a pool of `threads` - 1. While the next result is not ready, the caller's
    thread takes over the earliest task that has not started.
    """
    pool = ThreadPoolExecutor(threads - 1)
    queue: deque[tuple[Callable[[], Result], Future[Result]]] = deque()
    try:
        for new_task in tasks:
            queue.append((new_task, pool.submit(new_task)))
            if len(queue) < threads + _SPARE_TASKS:
                continue
            for place in range(len(queue)):
                if queue[0][1].done():
                    break
                task = queue[place][0]
                if queue[place][1].cancel():
                    queue[place] = task, _run_here(task)
            yield queue.popleft()[1].result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _run_here(task: Callable[[], Result]) -> Future[Result]:
    """Run a task on this thread, and return a future that holds its result or its exception."""
    future: Future[Result] = Future()
    try:
        future.set_result(task())
    except Exception as error:
        future.set_exception(error)
    return future

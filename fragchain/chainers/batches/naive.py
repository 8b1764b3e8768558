"""The quadratic recurrence, for any family: each box tries every box before it."""

from collections.abc import Callable
from typing import Any

from fragchain.chainers.batches.trace import Trace, unlinked
from fragchain.native.jit import kernel


def naive_chainer(family: Any, start_alone: Callable[..., None]) -> Callable[..., Trace]:
    """`family` is a `link` module."""

    def try_all_pairs(link: Any, boxes: Any, trace: Trace) -> None:
        for group in range(len(boxes.bounds) - 1):
            for box in range(boxes.bounds[group], boxes.bounds[group + 1]):
                start_alone(link, boxes, trace, box)
                for before in range(box - 1, boxes.bounds[group] - 1, -1):
                    family.offer(link, boxes, trace, box, before)

    run = kernel(try_all_pairs, link=family.Link, boxes=family.Boxes)

    def chain(batch: Any, link: Any) -> Trace:
        boxes = family.boxes_of(batch, link)
        trace = unlinked(boxes.score.copy())
        run(link, boxes, trace)
        return trace

    return chain

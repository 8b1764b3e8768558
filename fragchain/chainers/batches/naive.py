"""The naive chainer lets each box (anchor) try every earlier box of its group as predecessor.

It takes O(k²) time for k boxes. A "family" is a folder of chainers with one rule for a link:
`colinear`, `rearranged` or `multi`. The naive chainer uses nothing but that rule, so it is the
reference against which the family's faster chainers are checked.
"""

from collections.abc import Callable
from typing import Any

from fragchain.chainers.batches.trace import Trace
from fragchain.native.jit import kernel


def make_naive_chainer(family: Any, start_alone: Callable[..., None]) -> Callable[..., Trace]:
    """Return the naive chainer of a family, as a function `chain(batch, link)`.

    `family` is the family's module `link`. It defines the types `Link` and `Boxes`, the function
    `boxes_of`, and the helper `offer`, which links two boxes if that improves the later one's
    chain. The helper `start_alone` enters a box in the trace as a chain of its own.
    """

    def try_all_pairs(link: Any, boxes: Any, trace: Trace) -> None:
        """Fill the trace. Of equally good predecessors the latest is tried first, and wins."""
        for group in range(len(boxes.bounds) - 1):
            for box in range(boxes.bounds[group], boxes.bounds[group + 1]):
                start_alone(link, boxes, trace, box)
                for before in range(box - 1, boxes.bounds[group] - 1, -1):
                    family.offer(link, boxes, trace, box, before)

    compiled = kernel(try_all_pairs, link=family.Link, boxes=family.Boxes)

    def chain(batch: Any, link: Any) -> Trace:
        """Return the best chain that ends in each box of the batch.

        `batch` holds one or more sorted groups, and `link` holds the rules and costs of the run.
        """
        boxes = family.boxes_of(batch, link)
        trace = batch.start_trace(boxes.score.copy())
        compiled(link, boxes, trace)
        return trace

    return chain
